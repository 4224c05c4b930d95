/* The check of the worst case's one assumption: the same estimate from a regression with the square
 * and cube of each covariate column that has many values. */
#include "host/methods/bound/summaries.h"

#include "host/core/rounding.h"

enum { MOST_ADDED_COLUMNS = 200 };

static const char *reason_to_skip(const ul_bound_target *target, size_t columns) {
    if (!target->models)
        return "no regression was fitted here";
    if (2 * columns > MOST_ADDED_COLUMNS)
        return "it would add over 200 columns";
    return (double)(2 * columns + target->models->treated) > ul_residual_df(target->study->datasets)
               ? "there are too few rows for it"
               : NULL;
}

static void warn_of_move(const ul_bound_target *target, ul_wald flexible) {
    const ul_wald plain = ul_unbiased(target, target->headline);
    const bool is_coefficient = target->headline == UL_COEFFICIENT;
    if (fabs(flexible.estimate - plain.estimate) > plain.std_error)
        ul_warn(target->ctx,
                "with squares and cubes of the covariates the %s moves from %s to %s, by more than "
                "its standard error; the regression misses a curve, and the bias can then pass the "
                "worst case, so add such terms to the covariates",
                is_coefficient ? target->effect : "average effect", ul_brief(plain.estimate).text,
                ul_brief(flexible.estimate).text);
}

unlurk_status ul_check_flexible(const ul_bound_target *target, ul_flexible *found) {
    size_t columns = 0;
    for (size_t m = 0; target->models && m < target->study->count; m++)
        columns = ul_larger(columns, ul_polynomial_columns(&target->study->datasets[m]));
    *found = (ul_flexible){reason_to_skip(target, columns), columns, UL_NO_WALD, NAN};
    if (found->skipped)
        return UNLURK_OK;
    ul_study *study = target->study;
    UL_SCRATCH(scratch);
    ul_bound_target flexible = *target;
    double bias = NAN;
    UL_TEMPORARY(target->ctx, models, study->count, ul_outcome_model);
    flexible.models = models;
    for (size_t m = 0; m < study->count; m++) {
        UL_TRY(ul_progress(target->ctx, "the flexible fit", m, study->count));
        UL_TRY(ul_fit_flexible(target->ctx, &scratch, &target->models[m], &models[m]));
        if (!ul_has_effect(&models[m])) {
            found->skipped = "that regression has no finite fit";
            return UNLURK_OK;
        }
    }
    if (flexible.headline == UL_COEFFICIENT)
        UL_TRY(ul_pool_coefficient(&flexible));
    else
        UL_TRY(ul_open_effects(study, &scratch, flexible.models, flexible.rule.unit.delta,
                               &flexible.effects));
    UL_TRY(ul_overturning_bias(&flexible, flexible.headline, true, &bias));
    found->estimate = ul_unbiased(&flexible, flexible.headline);
    found->significance = ul_strength_for(&flexible.rule, bias);
    warn_of_move(target, found->estimate);
    return UNLURK_OK;
}
