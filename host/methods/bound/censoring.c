#include "host/methods/bound/censoring.h"

#include "host/core/rounding.h"

#include <gsl/gsl_cdf.h>

static const double MATTERS = 0.5;    /* standard errors of the difference in risks */
static const double PREDICTS = 0.001; /* a p-value */
static const double SLIGHT = 0.01;    /* a variance of the log hazard */

/* The variance of the log hazard of censoring that a design explains, with a baseline for each arm.
 */
static unlurk_status explain_censoring(unlurk_context *ctx, const ul_dataset *dataset,
                                       const double *censored, const ul_survival *survival,
                                       double *variance) {
    const ul_glm glm =
        ul_glm_on(&dataset->design.q, UL_POISSON, censored, dataset->sample.weight, NULL);
    UL_SCRATCH(scratch);
    ul_fit fit;
    *variance = 0.0;
    if (glm.columns == 1)
        return UNLURK_OK;
    UL_TRY(ul_start_glm(ctx, &scratch, &glm, &fit));
    UL_TRY(ul_fit_cox(ctx, &glm, survival, &fit));
    for (size_t j = 1; j < glm.columns; j++)
        *variance += ul_has_limit(&fit, j) ? fit.coefficients[j] * fit.coefficients[j] : 0.0;
    return UNLURK_OK;
}

/* Roughly Wald's test: in an orthonormal design each event gives each column one unit of
 * information. */
static unlurk_status test_censoring(unlurk_context *ctx, const ul_dataset *dataset,
                                    double *p_value) {
    const ul_follow_up *of = &dataset->follow_up;
    const ul_sample *sample = &dataset->sample;
    double weight = 0.0, squares = 0.0, with = NAN, without = NAN;
    UL_SCRATCH(scratch);
    ul_survival survival;
    UL_ARRAY(ctx, &scratch, censored, sample->stride, double);
    for (size_t i = 0; i < sample->rows; i++) {
        censored[i] = ul_is_before(of->time[i], of->horizon) && sample->y[i] == 0.0 &&
                      (of->kinds == 1 || of->competing.response.values[i] == 0.0);
        weight += censored[i] * sample->weight[i];
        squares += censored[i] * sample->weight[i] * sample->weight[i];
    }
    const size_t added = dataset->design.q.columns - dataset->reported->design.q.columns;
    *p_value = NAN;
    if (weight == 0.0 || added == 0)
        return UNLURK_OK;
    UL_TRY(ul_order_times(ctx, &scratch,
                          (ul_times){sample->rows, of->time, of->entry, censored, of->curve},
                          &survival));
    UL_TRY(explain_censoring(ctx, dataset, censored, &survival, &with));
    UL_TRY(explain_censoring(ctx, dataset->reported, censored, &survival, &without));
    if (with - without > SLIGHT)
        *p_value = gsl_cdf_chisq_Q((with - without) * weight * weight / squares, (double)added);
    return UNLURK_OK;
}

unlurk_status ul_check_censoring(ul_bound_target *target) {
    const ul_study *study = target->study;
    if (study->spec.horizon == 0.0 || !study->reported)
        return UNLURK_OK;
    const size_t effect = ul_effect_number(ul_leading_estimand(target), UL_DIFFERENCE);
    const ul_wald reported = ul_unbiased(target, effect);
    double adjusted = 0.0, p_value = NAN;
    for (size_t m = 0; m < study->count; m++) {
        ul_horizon full = *target->effects.averaged[m].horizon;
        double own = NAN;
        full.models[0] = full.models[1];
        full.models[0].is_reported = true;
        full.count = 1;
        UL_TRY(ul_answer_at_horizon(target->ctx, &full, ul_question_of(effect, 0.0), &own, NULL));
        adjusted += own / (double)study->count;
    }
    if (fabs(adjusted - reported.estimate) > MATTERS * reported.std_error)
        UL_TRY(test_censoring(target->ctx, study->datasets, &p_value));
    if (p_value < PREDICTS)
        ul_warn(target->ctx,
                "the terms of --balance predict censoring, which the weights do not allow for: "
                "with them in the regression the difference in risks moves from %s to %s "
                "percentage points; give them to --covariates too",
                ul_brief(100.0 * reported.estimate).text, ul_brief(100.0 * adjusted).text);
    return UNLURK_OK;
}
