#include "host/strength/prediction_test.h"

#include "host/fit/parts.h"
#include "host/ranks/ranks.h"

#include <gsl/gsl_cdf.h>

static double deviance(ul_family family, double z, double index) {
    const ul_density density = ul_family_density(family, z, index, 1.0);
    return ul_has_scale(family) ? (z - index) * (z - index)
                                : -2.0 * (density.exponent + log(density.factor));
}

/* Twice the gain in log likelihood over a constant. Weights count as Kish's effective number of
 * people. */
static double likelihood_ratio(const unlurk_context *ctx, const ul_population *of, ul_family family,
                               const double *index, double events) {
    enum { DEVIANCE, SUM, SQUARES, WEIGHT_SQUARES, SUMS };
    const double rows = (double)of->design.q.all_rows;
    double sums[SUMS] = {0.0};
    for (size_t i = 0; i < of->design.q.rows; i++) {
        const double share = of->weight[i] / rows;
        sums[DEVIANCE] += share * deviance(family, of->z[i], index[i]);
        sums[SUM] += share * of->z[i];
        sums[SQUARES] += share * of->z[i] * of->z[i];
        sums[WEIGHT_SQUARES] += share * share / ul_weight_at(of->frequency, i);
    }
    ul_sum_shards(ctx, sums, SUMS);
    const double people = fmax(1.0 / sums[WEIGHT_SQUARES], events), mean = sums[SUM];
    return people *
           (ul_has_scale(family)
                ? log((sums[SQUARES] - mean * mean) / sums[DEVIANCE])
                : -2.0 * (mean * log(mean) + (1.0 - mean) * log1p(-mean)) - sums[DEVIANCE]);
}

static unlurk_status refit(unlurk_context *ctx, const ul_population *of, ul_family family,
                           const double *coefficients, const bool *left_out, double *index,
                           size_t *width) {
    UL_SCRATCH(scratch);
    ul_reduced_design reduced;
    ul_fit fit;
    UL_TRY(ul_design_without(ctx, &scratch, &of->design, coefficients, left_out, &reduced));
    const ul_glm glm = ul_glm_on(&reduced.q, family, of->z, of->weight, NULL);
    UL_TRY(ul_start_glm(ctx, &scratch, &glm, &fit));
    UL_TRY(ul_fit_glm(ctx, &glm, &fit));
    memcpy(index, fit.index, glm.rows * sizeof *index);
    *width = ul_width(&reduced.q);
    return UNLURK_OK;
}

unlurk_status ul_test_prediction(unlurk_context *ctx, const ul_population *of, ul_family family,
                                 const double *coefficients, double events, double *p_value) {
    const ul_design *design = &of->design;
    size_t width = ul_width(&design->q);
    bool has_fixed_effects = false;
    UL_TEMPORARY(ctx, is_fixed_effect, design->term_count, bool);
    UL_TEMPORARY(ctx, index, design->q.rows, double);
    for (size_t t = 0; t < design->term_count; t++)
        has_fixed_effects |= is_fixed_effect[t] = of->terms[t].is_fixed_effect;
    if (has_fixed_effects) {
        UL_TRY(refit(ctx, of, family, coefficients, is_fixed_effect, index, &width));
    } else {
        ul_predict(ctx, &design->q, coefficients, 1, index);
        for (size_t i = 0; of->separated && i < design->q.rows; i++)
            index[i] = of->separated[i] != 0.0 ? of->separated[i] : index[i];
    }
    const double df = (double)width - (double)design->wants_intercept;
    *p_value =
        df > 0.0 ? gsl_cdf_chisq_Q(fmax(likelihood_ratio(ctx, of, family, index, events), 0.0), df)
                 : !has_fixed_effects;
    return UNLURK_OK;
}
