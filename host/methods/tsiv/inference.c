/* From an estimator to effects, standard errors, and the set that survives a weak instrument. */
#include "host/inference/variance.h"
#include "host/methods/tsiv/stages.h"

#include <cblas.h>
#include <gsl/gsl_poly.h>

void ul_tsiv_effects(const ul_tsiv_equations *equations, double *effects) {
    const ul_design *modifiers = &equations->study->lists[UL_TSIV_MODIFIERS].design;
    for (size_t j = 0; j < modifiers->q.columns; j++)
        effects[j] = equations->study->effect_scale * equations->solution.added[j];
    ul_to_raw_coefficients(modifiers, effects);
}

unlurk_status ul_tsiv_std_errors(unlurk_context *ctx, const ul_tsiv_equations *equations,
                                 double *std_errors) {
    const ul_tsiv_study *study = equations->study;
    const ul_design *modifiers = &study->lists[UL_TSIV_MODIFIERS].design;
    const size_t size = ul_tsiv_size(study);
    UL_TEMPORARY(ctx, inverse, size * size, double);
    UL_TEMPORARY(ctx, load, size, double);
    UL_TEMPORARY(ctx, influence, study->rows, double);
    memcpy(inverse, equations->solution.inverse, size * size * sizeof *inverse);
    for (size_t j = 0; j < size; j++)
        ul_to_raw_coefficients(modifiers, inverse + j * size);
    for (size_t j = 0; j < modifiers->q.columns; j++) {
        cblas_dcopy((int)size, inverse + j, (int)size, load, 1);
        UL_TRY(ul_tsiv_influence(ctx, equations, load, equations->solution.added, influence));
        std_errors[j] = study->effect_scale *
                        sqrt(ul_variance_of(ctx, &study->survey->sampling.plan, influence));
    }
    return UNLURK_OK;
}

unlurk_status ul_tsiv_find_robust_set(unlurk_context *ctx, const ul_tsiv_equations *equations,
                                      double confidence, ul_robust_set *set) {
    const ul_tsiv_study *study = equations->study;
    const size_t size = ul_tsiv_size(study);
    const double *tau = equations->solution.added, *inverse = equations->solution.inverse;
    UL_TEMPORARY(ctx, load, size, double);
    UL_TEMPORARY(ctx, moved, size, double);
    UL_TEMPORARY(ctx, r, study->rows, double);
    UL_TEMPORARY(ctx, q, study->rows, double);
    /* Along the first column of J's inverse, beta moves and eta's equations stay solved. */
    for (size_t j = 0; j < size; j++) {
        load[j] = inverse[j * size];
        moved[j] = tau[j] + inverse[j] / inverse[0];
    }
    UL_TRY(ul_tsiv_influence(ctx, equations, load, tau, r));
    UL_TRY(ul_tsiv_influence(ctx, equations, load, moved, q));
    for (size_t i = 0; i < study->rows; i++)
        q[i] = r[i] - q[i] - 1.0 / (double)study->rows;

    const ul_variance_plan plan = ul_independent_rows(study->rows, NULL);
    const double critical = pow(ul_interval_quantile(confidence, INFINITY), 2.0),
                 qq = ul_variance_of(ctx, &plan, q), rr = ul_variance_of(ctx, &plan, r);
    cblas_daxpy((int)study->rows, 1.0, q, 1, r, 1);
    const double twice_rq = ul_variance_of(ctx, &plan, r) - rr - qq;
    double low = NAN, high = NAN;
    const int roots = gsl_poly_solve_quadratic(1.0 - critical * qq, critical * twice_rq,
                                               -critical * rr, &low, &high);
    *set = (ul_robust_set){1.0 / qq,
                           critical * qq < 1.0 ? "interval"
                           : roots             ? "two_rays"
                                               : "whole_line",
                           study->effect_scale * (*tau + low), study->effect_scale * (*tau + high)};
    return UNLURK_OK;
}

unlurk_status ul_tsiv_solve(ul_tsiv_sample *sample, ul_arena *arena, ul_tsiv_estimator estimator,
                            ul_tsiv_equations *equations) {
    UL_TRY(ul_tsiv_solve_plain(sample, arena, estimator, equations));
    if (estimator < UL_TSIV_DR_EFF)
        return UNLURK_OK;
    if (equations->e && equations->h->certain)
        return UL_FAIL(sample->ctx, UNLURK_ERR_NUMERIC,
                       "it needs the treatment's model at every value of the instrument, and that "
                       "is certain in some rows; use dr_eff");
    UL_TRY(ul_tsiv_make_efficient(sample, arena, equations));
    return ul_tsiv_solve_linear(sample, arena, equations);
}
