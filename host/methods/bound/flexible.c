#include "host/methods/bound/flexible.h"

#include "host/core/rounding.h"

enum { MOST_ADDED_COLUMNS = 200 };

static const char *reason_to_skip(const ul_bound_basis *basis, size_t bent) {
    if (!basis->models)
        return "no regression was fitted here";
    if (2 * bent > MOST_ADDED_COLUMNS)
        return "it would add over 200 columns";
    return (double)(2 * bent + basis->models->treated) > ul_residual_df(basis->study->datasets)
               ? "there are too few rows for it"
               : NULL;
}

static void warn_of_move(const ul_bound_basis *basis, ul_wald flexible) {
    const ul_wald plain = ul_unbiased(basis, basis->headline);
    const bool is_coefficient = basis->headline == UL_COEFFICIENT;
    if (fabs(flexible.estimate - plain.estimate) > plain.std_error)
        ul_warn(basis->ctx,
                "with squares and cubes of the covariates the %s moves from %s to %s, by more than "
                "its standard error; the regression misses a curve, and the bias can then pass the "
                "worst case, so add such terms to the covariates",
                is_coefficient ? basis->effect : "average effect", ul_brief(plain.estimate).text,
                ul_brief(flexible.estimate).text);
}

unlurk_status ul_check_flexible(const ul_bound_basis *basis, ul_flexible *found) {
    size_t columns = 0;
    for (size_t m = 0; basis->models && m < basis->study->count; m++)
        columns = ul_larger(columns, ul_bent_columns(&basis->study->datasets[m]));
    *found = (ul_flexible){reason_to_skip(basis, columns), columns, UL_NO_WALD, NAN};
    if (found->skipped)
        return UNLURK_OK;
    ul_study *study = basis->study;
    UL_SCRATCH(scratch);
    ul_bound_basis bent = *basis;
    double bias = NAN;
    UL_NEW(basis->ctx, &scratch, bent.models, study->count);
    for (size_t m = 0; m < study->count; m++) {
        UL_TRY(ul_progress(basis->ctx, "the flexible fit", m, study->count));
        UL_TRY(ul_fit_flexible(basis->ctx, &scratch, &basis->models[m], &bent.models[m]));
        if (!ul_has_effect(&bent.models[m])) {
            found->skipped = "that regression has no finite fit";
            return UNLURK_OK;
        }
    }
    if (bent.headline == UL_COEFFICIENT)
        UL_TRY(ul_pooled_coefficient(study, bent.models, &bent.coefficient, &bent.steadiness));
    else
        UL_TRY(ul_open_effects(study, &scratch, bent.models, bent.rule.unit.delta, &bent.effects));
    UL_TRY(ul_overturning_bias(&bent, bent.headline, true, &bias));
    found->estimate = ul_unbiased(&bent, bent.headline);
    found->significance = ul_strength_for(&bent.rule, bias);
    warn_of_move(basis, found->estimate);
    return UNLURK_OK;
}
