#include "host/study/arms.h"
#include "host/ranks/ranks.h"

/* Three treated rows reject a true null 22% of the time, and one cluster of 40 does 80%. */
static const double FEWEST_CARRIERS = 10.0 - 1e-9;

static const double ROUNDING = 1e-3;    /* of a product in a file, as a share of it */
static const double NO_ACCIDENT = 1e-6; /* a chance */

/* Kish's effective number, (sum w)^2 / sum w^2, for each arm. A dose has only the first. */
static void count_carriers(const unlurk_context *ctx, const ul_dataset *dataset,
                           const ul_variance_term *way, double effective[2]) {
    const ul_sample *sample = &dataset->sample;
    const uint32_t *start = way->units.start;
    double sums[2][2] = {{0.0}};
    for (size_t unit = 0; unit < way->units.count; unit++) {
        const double copies = start ? 1.0 : ul_weight_at(dataset->frequency, unit);
        double totals[2] = {0.0};
        for (size_t i = start ? start[unit] : unit; i < (start ? start[unit + 1] : unit + 1); i++) {
            const size_t row = way->order ? way->order[i] : i;
            totals[ul_is_binary(sample->treatment) && sample->z[row] > 0.0] += sample->weight[row];
        }
        for (size_t arm = 0; arm < 2; arm++) {
            sums[arm][0] += totals[arm];
            sums[arm][1] += totals[arm] * totals[arm] / copies;
        }
    }
    ul_sum_shards(ctx, (double *)sums, 4);
    for (size_t arm = 0; arm < 2; arm++)
        effective[arm] = fmin(effective[arm], sums[arm][0] * sums[arm][0] / sums[arm][1]);
}

void ul_warn_of_few_carriers(unlurk_context *ctx, const ul_dataset *dataset) {
    double effective[2] = {INFINITY, INFINITY};
    for (size_t way = 0; way < (dataset->clusters[1] ? 2 : 1); way++)
        count_carriers(ctx, dataset, &dataset->variance.terms[way], effective);
    const size_t arm = effective[1] < effective[0];
    if (effective[arm] < FEWEST_CARRIERS && !dataset->has_few_counts)
        ul_warn(ctx,
                "few %s carry the %s: their effective number, by their weights, is only %.2g, so "
                "the interval is likely too short",
                dataset->clusters[0] ? "clusters" : "rows",
                !ul_is_binary(dataset->sample.treatment) ? "estimate"
                : arm                                    ? "treated arm"
                                                         : "untreated arm",
                fmin(effective[arm], 9.9));
}

/* The values of a term that is a column of numbers as it stands, or NULL. */
static const double *plain_values(const ul_bound_term *bound) {
    const ul_piece *piece = bound->term->pieces;
    return bound->term->count == 1 && !piece->log && piece->power == 1 && !bound->factors->count
               ? bound->columns[0]->values
               : NULL;
}

static bool is_product(const unlurk_context *ctx, size_t rows, const double *product,
                       const double *z, const double *x) {
    size_t i = 0, changed = 0;
    for (; i < rows && fabs(product[i] - z[i] * x[i]) <= ROUNDING * fabs(product[i]); i++)
        changed += product[i] != x[i];
    return ul_shard_count(ctx, i < rows) == 0 && ul_shard_count(ctx, changed) > 0;
}

/* Whatever the other part, and however it was centred, a product with two arms is 0 in one. */
static bool varies_in_one_arm(const unlurk_context *ctx, const ul_sample *sample,
                              const double *values) {
    double counts[2][2] = {{0.0}}; /* by arm, and by whether the value is not 0 */
    for (size_t i = 0; i < sample->rows && !(counts[0][1] > 0.0 && counts[1][1] > 0.0); i++)
        counts[sample->z[i] > 0.0][values[i] != 0.0]++;
    ul_sum_shards(ctx, (double *)counts, 4);
    const double *own = counts[counts[1][1] > 0.0], *other = counts[counts[1][1] == 0.0];
    return other[1] == 0.0 && pow(own[0] / (own[0] + own[1]), other[0]) < NO_ACCIDENT &&
           pow((own[0] + own[1]) / (own[0] + own[1] + other[0]), own[1]) < NO_ACCIDENT;
}

unlurk_status ul_warn_of_own_products(unlurk_context *ctx, const ul_expansion *expansion,
                                      const ul_table *table, const ul_model_spec *spec,
                                      const ul_dataset *dataset) {
    const ul_sample *sample = &dataset->sample;
    const ul_bound_term *const terms = expansion->terms, *const end = terms + expansion->term_count;
    const bool has_arms = ul_is_binary(sample->treatment);
    const ul_column *treatment = NULL;
    UL_TRY(ul_find_column(ctx, table, spec->treatment.column, &treatment));
    const double *z = treatment->is_text || spec->treatment.log ? sample->z : treatment->values;
    for (const ul_bound_term *suspect = terms; suspect < end; suspect++) {
        const double *values = plain_values(suspect);
        const char *other = NULL;
        for (const ul_bound_term *x = terms; values && !other && x < end; x++)
            if (x != suspect && plain_values(x) &&
                is_product(ctx, table->rows, values, z, plain_values(x)))
                other = x->term->label;
        if (other || (values && has_arms && varies_in_one_arm(ctx, sample, values)))
            ul_warn(ctx,
                    "the covariate '%s' %s the treatment times %s, so the estimate is the effect "
                    "where that is 0, and not the average; take '%s' out%s",
                    suspect->term->label, other ? "is" : "is 0 throughout one arm, like",
                    other ? other : "another", suspect->term->label,
                    has_arms && !spec->is_survival
                        ? ", and give the other to `bound` as --modifiers"
                        : "");
    }
    return UNLURK_OK;
}
