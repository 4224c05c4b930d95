/* Learning a fit from the rows that have weight. */
#include "host/core/generator.h"
#include "host/methods/mnar/stages.h"

unlurk_status ul_mnar_prepare(unlurk_context *ctx, ul_arena *arena, ul_mnar_fit *fit) {
    const ul_mnar_study *study = fit->study;
    for (size_t arm = 0; arm < 2; arm++) {
        UL_TRY(ul_mnar_moments_of(ctx, arena, study, arm, fit->weight, &fit->moments[arm]));
        if (fit->moments[arm].complete == 0.0)
            return UL_BAD_DATA(ctx,
                               "no complete row with %s=%s is left to learn from; use other "
                               "--folds, or shuffle the rows",
                               study->treatment, study->arms[arm]);
        UL_TRY(ul_mnar_basis_of(ctx, arena, &fit->moments[arm],
                                (ul_mnar_list){NULL, study->x_terms}, &fit->bases[arm]));
    }
    return UNLURK_OK;
}

static ul_matrix complete_x_terms(const ul_mnar_study *study) {
    const ul_matrix complete = ul_some_rows(&study->terms, 0, ul_mnar_complete(study));
    return ul_first_columns(&complete, study->x_terms);
}

/* m of one arm, on the complete rows of both. */
static unlurk_status fit_outcome(unlurk_context *ctx, const ul_mnar_fit *fit, size_t arm,
                                 double *means) {
    const ul_mnar_study *study = fit->study;
    const size_t first = ul_mnar_start(study, arm), size = study->terms.columns;
    const ul_matrix own = ul_mnar_arm_terms(study, arm), both = complete_x_terms(study);
    bool converged = true;
    UL_TEMPORARY(ctx, coefficients, 3 * size, double);
    if (study->binary) {
        UL_TRY(ul_mnar_logit(ctx, &own, &fit->bases[arm], study->y + first, fit->weight + first,
                             coefficients, &converged));
    } else {
        double *sums = coefficients + size, *projected = sums + size;
        ul_mnar_sum_terms(ctx, study, arm, fit->weight, study->y, sums);
        ul_mnar_project(&fit->bases[arm], sums, projected);
        ul_mnar_expand(&fit->bases[arm], projected, coefficients);
    }
    if (!converged)
        return UL_BAD_DATA(ctx,
                           "the logit fit of '%s' does not converge on the complete rows with "
                           "%s=%s; it must take both values there",
                           study->outcome, study->treatment, study->arms[arm]);
    ul_predict(ctx, &both, coefficients, 1, means);
    for (size_t i = 0; study->binary && i < both.rows; i++)
        means[i] = ul_expit(means[i]);
    return UNLURK_OK;
}

unlurk_status ul_mnar_weigh(unlurk_context *ctx, const ul_mnar_fit *fit, const double *odds,
                            double *alpha) {
    const ul_mnar_study *study = fit->study;
    const ul_matrix both = complete_x_terms(study);
    const size_t size = study->terms.columns;
    UL_SCRATCH(scratch);
    ul_mnar_moments both_arms = {.size = size,
                                 .complete = fit->moments[0].complete + fit->moments[1].complete};
    ul_mnar_basis basis;
    bool converged = false;
    UL_NEW(ctx, &scratch, both_arms.gram, size * size);
    UL_TEMPORARY(ctx, coefficients, size, double);
    for (size_t i = 0; i < size * size; i++)
        both_arms.gram[i] = fit->moments[0].gram[i] + fit->moments[1].gram[i];
    UL_TRY(
        ul_mnar_basis_of(ctx, &scratch, &both_arms, (ul_mnar_list){NULL, study->x_terms}, &basis));
    for (size_t i = 0; i < both.rows; i++)
        alpha[i] = fit->weight[i] * ul_mnar_standing(odds, i);
    UL_TRY(ul_mnar_logit(ctx, &both, &basis, study->treated, alpha, coefficients, &converged));
    if (!converged)
        return UL_BAD_DATA(
            ctx, "the logit fit of '%s' does not converge; lower --degree or use fewer covariates",
            study->treatment);
    ul_predict(ctx, &both, coefficients, 1, alpha);
    for (size_t i = 0; i < both.rows; i++) {
        const double own = ul_expit(i < study->complete[0] ? -alpha[i] : alpha[i]);
        alpha[i] = ul_mnar_standing(odds, i) / (own < study->trim         ? study->trim
                                                : own > 1.0 - study->trim ? 1.0 - study->trim
                                                                          : own);
    }
    return UNLURK_OK;
}

unlurk_status ul_mnar_learn(unlurk_context *ctx, ul_arena *arena, ul_mnar_fit *fit) {
    const ul_mnar_study *study = fit->study;
    const size_t complete = ul_mnar_complete(study);
    UL_TRY(ul_mnar_prepare(ctx, arena, fit));
    UL_NEW(ctx, arena, fit->imputed, study->rows);
    UL_NEW(ctx, arena, fit->mean, complete);
    UL_NEW(ctx, arena, fit->odds, complete);
    UL_NEW(ctx, arena, fit->correction, complete);
    UL_NEW(ctx, arena, fit->alpha, complete);
    fit->effect = fit->imputed; /* A complete row stands for its own effect. */
    UL_TRY(fit_outcome(ctx, fit, 0, fit->mean));
    UL_TRY(fit_outcome(ctx, fit, 1, fit->effect));
    for (size_t i = 0; i < complete; i++) {
        const double treated = fit->effect[i];
        fit->effect[i] = treated - fit->mean[i];
        if (i >= study->complete[0])
            fit->mean[i] = treated;
    }
    for (size_t arm = 0; arm < 2; arm++)
        UL_TRY(study->low_rank ? ul_mnar_solve_low_rank(ctx, fit, arm, fit->effect)
                               : ul_mnar_solve_series(ctx, fit, arm));
    return ul_mnar_weigh(ctx, fit, fit->odds, fit->alpha);
}
