/* The summary of Cinelli and Hazlett, "Making Sense of Sensitivity: Extending Omitted Variable
 * Bias", for a Gaussian outcome. See "Least squares" in docs/worst-case.md. */
#include "host/methods/bound/least_squares.h"

#include "host/strength/fitted_index.h"

#include <cblas.h>

enum { Z, Y };

/* Leaving a group out moves what only it explains into the residuals. */
static unlurk_status leave_out(unlurk_context *ctx, const ul_dataset *dataset, const bool *members,
                               ul_projections *without) {
    const ul_design *design = &dataset->design;
    const ul_projections full = dataset->projections;
    const size_t p = ul_width(&design->q);
    UL_TEMPORARY(ctx, z, 2 * p, double);
    for (size_t side = 0; side < 2; side++)
        UL_TRY(ul_added_part(
            ctx, &(ul_fitted_index){.design = design, .coefficients = side ? full.y : full.z},
            members, z + side * p));
    const double *y = z + p;
    *without = (ul_projections){NULL, NULL, full.zz + cblas_ddot((int)p, z, 1, z, 1),
                                full.zy + cblas_ddot((int)p, z, 1, y, 1),
                                full.yy + cblas_ddot((int)p, y, 1, y, 1)};
    return UNLURK_OK;
}

static unlurk_status add_partial_r2(unlurk_context *ctx, const ul_dataset *dataset,
                                    const bool *members, double share, double r2[2]) {
    ul_projections without;
    UL_TRY(leave_out(ctx, dataset, members, &without));
    r2[Z] += share * (1.0 - dataset->projections.zz / without.zz);
    r2[Y] += share * fmax(0.0, 1.0 - ul_left_over(dataset->projections) / ul_left_over(without));
    return UNLURK_OK;
}

static unlurk_status add_moments(unlurk_context *ctx, const ul_dataset *dataset, double share,
                                 ul_oster_moments *mean) {
    const ul_projections full = dataset->projections;
    const double unit = ul_effect_unit(dataset), y = pow(dataset->outcome.scale, 2),
                 z = pow(dataset->treatment.scale, 2);
    ul_projections brief = full;
    UL_TEMPORARY(ctx, members, dataset->design.term_count + 1, bool);
    for (size_t t = 0; t < dataset->design.term_count; t++)
        members[t] = !dataset->populations[UL_AS_SAMPLED]->terms[t].is_fixed_effect;
    if (dataset->design.term_count > 0)
        UL_TRY(leave_out(ctx, dataset, members, &brief));
    mean->b += share * unit * full.zy / full.zz;
    mean->movement += share * unit * (brief.zy / brief.zz - full.zy / full.zz);
    mean->short_r2 += share * (1.0 - ul_left_over(brief) / brief.yy);
    mean->r2 += share * (1.0 - ul_left_over(full) / brief.yy);
    mean->outcome += share * y * brief.yy;
    mean->treatment += share * z * brief.zz;
    mean->residual += share * z * full.zz;
    return UNLURK_OK;
}

double ul_robustness(double f) {
    return 2.0 * f / (f + sqrt(f * f + 4.0));
}

static void summarise(double estimate, double null, double confidence, ul_least_squares *found) {
    const double df = found->df, scale = found->std_error * sqrt(df),
                 f = fabs(estimate - null) / scale,
                 c = ul_interval_quantile(confidence, df - 1.0) / sqrt(df - 1.0);
    found->partial_r2 = 1.0 / (1.0 + pow(scale / estimate, 2));
    found->robustness_value = ul_robustness(f);
    found->robustness_value_significance = !(f > c)       ? 0.0
                                           : f <= 1.0 / c ? ul_robustness(f - c)
                                                          : (f * f - c * c) / (1.0 + f * f);
}

static ul_r2_multiple multiple_of(const ul_least_squares *found, double estimate, double null,
                                  const double r2[2], double k) {
    const double df = found->df, on_treatment = k * r2[Z] / (1.0 - r2[Z]);
    if (!(on_treatment < 1.0))
        return (ul_r2_multiple){
            NAN, NAN, NAN, NAN,
            "it would explain all that is left of the treatment's variance, or more"};
    const double h = k * r2[Z] * r2[Z] / ((1.0 - k * r2[Z]) * (1.0 - r2[Z])),
                 on_outcome = pow(sqrt(k) + sqrt(h), 2) / (1.0 - h) * r2[Y] / (1.0 - r2[Y]);
    if (!(h < 1.0 && on_outcome < 1.0))
        return (ul_r2_multiple){
            on_treatment, NAN, NAN, NAN,
            "it would explain all that is left of the outcome's variance, or more"};
    const double bias =
        found->std_error * sqrt(df * on_outcome * on_treatment / (1.0 - on_treatment));
    return (ul_r2_multiple){
        on_treatment, on_outcome, estimate - copysign(bias, estimate - null),
        found->std_error * sqrt((1.0 - on_outcome) / (1.0 - on_treatment) * df / (df - 1.0)), NULL};
}

unlurk_status ul_find_least_squares(ul_study *study, const ul_groups *groups, ul_wald coefficient,
                                    double null, ul_least_squares *found) {
    unlurk_context *ctx = study->ctx;
    *found = (ul_least_squares){.groups = groups, .df = ul_residual_df(study->datasets)};
    UL_TEMPORARY(ctx, r2, groups->count, double[2]);
    UL_NEW(ctx, &study->arena, found->multiples, groups->count);
    UL_TEMPORARY(ctx, estimates, study->count, double);
    UL_TEMPORARY(ctx, variances, study->count, double);
    ul_oster_moments moments = {0};
    for (size_t m = 0; m < study->count; m++) {
        const ul_dataset *dataset = &study->datasets[m];
        const double unit = ul_effect_unit(dataset);
        const ul_projections fit = dataset->projections;
        estimates[m] = unit * fit.zy / fit.zz;
        variances[m] = unit * unit * ul_left_over(fit) / fit.zz / ul_residual_df(dataset);
        UL_TRY(add_moments(ctx, dataset, 1.0 / (double)study->count, &moments));
        for (size_t g = 0; g < groups->count; g++)
            UL_TRY(add_partial_r2(ctx, dataset, groups->groups[g].members,
                                  1.0 / (double)study->count, r2[g]));
    }
    const ul_wald classical = ul_pooled_wald(study, estimates, variances);
    found->std_error = classical.std_error;
    summarise(classical.estimate, null, study->confidence, found);
    if (study->datasets->clusters[0] || study->datasets->strata || study->given.keeps_interval)
        found->robustness_value_significance = ul_robustness(ul_distance_from(coefficient, null) /
                                                             (found->std_error * sqrt(found->df)));
    for (size_t g = 0; g < groups->count; g++)
        for (int k = 1; k <= UL_MULTIPLES; k++)
            found->multiples[g][k - 1] = multiple_of(found, classical.estimate, null, r2[g], k);
    return ul_find_oster(ctx, &moments, ul_option_number(study->options, UL_OPT_R_MAX), null,
                         &found->oster);
}

static void put_multiples(unlurk_context *ctx, json_t *list, const ul_r2_multiple *multiples) {
    for (size_t k = 0; k < UL_MULTIPLES; k++) {
        json_t *entry = ul_put(ctx, list, NULL, json_object());
        ul_put_count(ctx, entry, "k", k + 1);
        ul_put_number(ctx, entry, "r2_treatment", multiples[k].r2_treatment);
        ul_put_number(ctx, entry, "r2_outcome", multiples[k].r2_outcome);
        ul_put_number(ctx, entry, "estimate", multiples[k].estimate);
        ul_put_number(ctx, entry, "std_error", multiples[k].std_error);
        ul_put_text(ctx, entry, "reason", multiples[k].reason);
    }
}

void ul_put_least_squares(unlurk_context *ctx, json_t *result, const ul_least_squares *found) {
    json_t *summary =
        ul_put(ctx, result, "least_squares", found->groups ? json_object() : json_null());
    if (!found->groups)
        return;
    ul_put_number(ctx, summary, "partial_r2", found->partial_r2);
    ul_put_number(ctx, summary, "robustness_value", found->robustness_value);
    ul_put_number(ctx, summary, "robustness_value_significance",
                  found->robustness_value_significance);
    ul_put_number(ctx, summary, "std_error", found->std_error);
    ul_put_number(ctx, summary, "df", found->df);
    ul_put_oster(ctx, summary, &found->oster);
    json_t *list = ul_put(ctx, summary, "benchmarks", json_array());
    for (size_t g = 0; g < found->groups->count; g++) {
        json_t *entry = ul_put(ctx, list, NULL, json_object());
        ul_put_text(ctx, entry, "name", found->groups->groups[g].name);
        put_multiples(ctx, ul_put(ctx, entry, "multiples", json_array()), found->multiples[g]);
    }
}
