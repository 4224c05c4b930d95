#include "host/inference/variance.h"
#include "host/model/matrix.h"
#include "host/ranks/ranks.h"

#include <cblas.h>

/* The one term that stands in for an estimate's sum, or the count of terms if the sum serves. */
static size_t stand_in(const ul_variance_plan *plan, const double *sums, size_t lead) {
    double parts[UL_MOST_VARIANCE_TERMS] = {0.0};
    for (size_t k = 0; k < plan->count; k++)
        parts[k] = plan->terms[k].scale * sums[k * lead];
    return plan->count == UL_MOST_VARIANCE_TERMS && parts[0] + parts[1] + parts[2] <= 0.0
               ? parts[1] > parts[0]
               : plan->count;
}

void ul_combine_terms(unlurk_context *ctx, const ul_variance_plan *plan, const double *sums,
                      size_t lead, size_t count, double *covariance) {
    for (size_t j = 0; j < count; j++) {
        const size_t own = stand_in(plan, sums + j * (count + 1), lead);
        if (own < plan->count)
            ul_warn(ctx, "a two-way clustered variance is not positive, so the larger of the two "
                         "one-way variances stands in for it");
        for (size_t i = 0, at = j * count; i < count; i++, at++) {
            const size_t alone = ul_smaller(own, stand_in(plan, sums + i * (count + 1), lead));
            covariance[at] = 0.0;
            for (size_t k = 0; k < plan->count; k++)
                if (alone == plan->count || alone == k)
                    covariance[at] += plan->terms[k].scale * sums[k * lead + at];
        }
    }
}

static double sum_of_squares(const ul_variance_term *term, const double *counts,
                             const double *influence) {
    const ul_units units = term->units;
    if (!units.start && !term->factors && !counts)
        return cblas_ddot((int)units.count, influence, 1, influence, 1);
    double squares = 0.0;
    for (size_t unit = 0, place = 0; unit < units.count; unit++) {
        double total = 0.0;
        for (; place < (units.start ? units.start[unit + 1] : unit + 1); place++) {
            const size_t row = term->order ? term->order[place] : place;
            total += influence[row] * (term->factors ? term->factors[row] : 1.0);
        }
        squares += ul_weight_at(counts, unit) * total * total;
    }
    return squares;
}

double ul_variance_of(unlurk_context *ctx, const ul_variance_plan *plan, const double *influence) {
    double sums[UL_MOST_VARIANCE_TERMS] = {0.0}, variance = NAN;
    for (size_t k = 0; k < plan->count; k++)
        sums[k] = sum_of_squares(&plan->terms[k], plan->counts, influence);
    ul_sum_shards(ctx, sums, plan->count);
    ul_combine_terms(ctx, plan, sums, 1, 1, &variance);
    return variance;
}
