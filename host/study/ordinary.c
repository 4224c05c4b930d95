#include "host/study/ordinary.h"
#include "host/fit/separation.h"
#include "host/ranks/ranks.h"
#include "host/study/offset_check.h"
#include "host/study/steps.h"

unlurk_status ul_fit_outcomes(ul_study *study, ul_family family) {
    if (study->outcomes[family])
        return UNLURK_OK;
    UL_NEW(study->ctx, &study->arena, study->outcomes[family], study->count);
    for (size_t m = 0; m < study->count; m++) {
        UL_TRY(ul_progress(study->ctx, "the ordinary regression", m, study->count));
        UL_TRY(ul_fit_outcome(study->ctx, &study->arena, &study->datasets[m], family,
                              &study->outcomes[family][m]));
    }
    return ul_check_offset(study->ctx, study->options, study->outcomes[family]);
}

unlurk_status ul_fit_null_outcomes(ul_study *study) {
    const ul_family family = ul_in_odds(study->spec.families[0]);
    if (study->without_treatment)
        return UNLURK_OK;
    UL_TRY(ul_fit_outcomes(study, family));
    UL_NEW(study->ctx, &study->arena, study->without_treatment, study->count);
    for (size_t m = 0; m < study->count; m++) {
        ul_outcome_model *model = &study->without_treatment[m];
        UL_TRY(ul_progress(study->ctx, "the fit without the treatment", m, study->count));
        UL_TRY(ul_fit_without_treatment(study->ctx, &study->arena, &study->outcomes[family][m],
                                        model));
        if (model->fit.state != UL_FIT_CONVERGED)
            return ul_refuse_separation(study->ctx, model->dataset, false);
    }
    return UNLURK_OK;
}

unlurk_status ul_fit_treatments(ul_study *study, ul_family family) {
    if (study->treatments[family])
        return UNLURK_OK;
    UL_NEW(study->ctx, &study->arena, study->treatments[family], study->count);
    for (size_t m = 0; m < study->count; m++) {
        const ul_dataset *own = &study->datasets[m];

        UL_TRY(ul_progress(study->ctx, "the treatment's model", m, study->count));
        study->treatments[family][m] = own->projections.z;
        if (!ul_has_scale(family))
            UL_TRY(ul_fit_treatment(study->ctx, &study->arena, own->populations[UL_AS_SAMPLED],
                                    family, &study->treatments[family][m]));
    }
    return UNLURK_OK;
}

/* The arm of a binary treatment in which the outcome is always 0 or always 1, or -1. */
static int arm_with_one_outcome(const unlurk_context *ctx, const ul_sample *sample) {
    double rows[2][2] = {{0.0}}; /* by arm, and by whether the outcome is above 0 */
    if (!ul_is_binary(sample->treatment) || ul_has_scale(sample->outcome))
        return -1;
    for (size_t i = 0; i < sample->rows; i++)
        rows[sample->z[i] > 0.0][sample->y[i] > 0.0]++;
    ul_sum_shards(ctx, (double *)rows, 4);
    for (int arm = 1; arm >= 0; arm--)
        if (rows[arm][1] == 0.0 || (rows[arm][0] == 0.0 && ul_is_binary(sample->outcome)))
            return arm;
    return -1;
}

unlurk_status ul_refuse_separation(unlurk_context *ctx, const ul_dataset *dataset,
                                   bool in_treatment) {
    const ul_response *y = &dataset->outcome.response, *z = &dataset->treatment.response;
    const int arm = arm_with_one_outcome(ctx, &dataset->sample);
    if (arm >= 0)
        return UL_BAD_DATA(
            ctx,
            "the treatment decides the outcome: '%s' never varies among the rows where '%s' "
            "is %s, so the effect is infinite (separation); it needs both outcomes in each arm",
            y->label, z->label, z->levels[arm]);
    return UL_BAD_DATA(ctx,
                       "the ordinary regression has no finite fit: the %s decide the %s '%s' in "
                       "some or all rows (separation); %s",
                       in_treatment ? "covariates" : "treatment and covariates",
                       in_treatment ? "treatment" : "outcome", in_treatment ? z->label : y->label,
                       in_treatment ? UL_IF_TREATMENT_IS_DECIDED
                                    : "take out or coarsen the covariates that do");
}

unlurk_status ul_check_effect(unlurk_context *ctx, const ul_outcome_model *model) {
    const bool converged = model->fit.state == UL_FIT_CONVERGED;
    if (ul_has_effect(model))
        return UNLURK_OK;
    if (model->dataset->survival.events)
        return UL_BAD_DATA(
            ctx,
            "Cox's model has no finite fit: one arm has no events while both are at risk, or the "
            "covariates or baseline strata decide the treatment or the order of the events; "
            "take out or coarsen those that do, or give a factor of small levels as "
            "--baseline-strata");
    if (model->treated == 1)
        return converged && !model->dataset->sample.separated_y
                   ? ul_refuse_decided_treatment(ctx, model->dataset)
                   : ul_refuse_separation(ctx, model->dataset, false);
    return UL_BAD_DATA(ctx,
                       "with --modifiers the regression has no finite fit: at some of their values "
                       "%s; merge levels, or give fewer modifiers",
                       converged ? "only one treatment occurs"
                                 : "the outcome never varies within an arm");
}
