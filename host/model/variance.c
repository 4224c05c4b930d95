#include "host/model/variance.h"
#include "host/ranks/ranks.h"

#include <cblas.h>

size_t ul_stand_in(unlurk_context *ctx, const ul_variance_plan *plan, const double *parts) {
    if (plan->count < UL_MOST_VARIANCE_TERMS || !(parts[0] + parts[1] + parts[2] <= 0.0))
        return plan->count;
    ul_warn(ctx, "a two-way clustered variance is not positive, so the larger of the two one-way "
                 "variances stands in for it");
    return parts[1] > parts[0];
}

static double sum_of_squares(const ul_variance_term *term, const double *influence) {
    const ul_units units = term->units;
    if (!units.start && !term->factors)
        return cblas_ddot((int)units.count, influence, 1, influence, 1);
    double squares = 0.0;
    for (size_t unit = 0, place = 0; unit < units.count; unit++) {
        double total = 0.0;
        for (; place < (units.start ? units.start[unit + 1] : unit + 1); place++) {
            const size_t row = term->order ? term->order[place] : place;
            total += influence[row] * (term->factors ? term->factors[row] : 1.0);
        }
        squares += total * total;
    }
    return squares;
}

double ul_variance_of(unlurk_context *ctx, const ul_variance_plan *plan, const double *influence) {
    double parts[UL_MOST_VARIANCE_TERMS] = {0.0};
    for (size_t k = 0; k < plan->count; k++)
        parts[k] = plan->terms[k].scale * sum_of_squares(&plan->terms[k], influence);
    ul_sum_shards(ctx, parts, plan->count);
    const size_t alone = ul_stand_in(ctx, plan, parts);
    return alone < plan->count ? parts[alone] : parts[0] + parts[1] + parts[2];
}
