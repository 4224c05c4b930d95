#include "host/fit/newton.h"
#include "host/model/design.h"

#include <cblas.h>
#include <lapacke.h>

/* A step's rise over the scale is its mean square move of the index, by the rows' information. */
static const double SETTLED_RISE = 1e-18, LEVELLED_RISE = 1e-9;

/* A separated fit's step is longer, even for one row in the most that we take. */
static const double SHORT_STEP = 1e-6, SHORT_SHARE = 1e-9;

/* Rounding leaves about 1e-16 as an eigenvalue beside a unit diagonal, and 1e-32 of a column. */
static const double LEAST_EIGENVALUE = 1e-14, NEGLIGIBLE_SHARE = 1e-24;

/* A step is halved if the likelihood then falls this steeply, as a share of how it rose. */
static const double OVERSHOOT = 0.5;

enum { MOST_PASSES = 200 };

unlurk_status ul_start_fit(unlurk_context *ctx, ul_arena *arena, size_t columns, size_t levels,
                           ul_fit *fit) {
    *fit = (ul_fit){0};
    UL_NEW(ctx, arena, fit->coefficients, columns + levels);
    UL_NEW(ctx, arena, fit->score, columns + levels);
    UL_NEW(ctx, arena, fit->step, columns + levels);
    return ul_new_schur(ctx, arena, columns, levels, &fit->information);
}

static void add_prior(ul_fit *fit) {
    const ul_schur *h = &fit->information;
    const size_t p = h->columns;
    for (size_t j = 0; fit->precisions && j < p + h->levels; j++) {
        fit->score[j] -= fit->precisions[j] * fit->coefficients[j];
        *(j < p ? &h->within[j * p + j] : &ul_border_of(h, j - p)[p]) += fit->precisions[j];
    }
}

/* Of a factored matrix, against its `diagonal` as it was summed. It overwrites `within`. */
static bool is_above_rounding(const ul_schur *h, const double *diagonal) {
    const lapack_int p = (lapack_int)h->columns;
    double least = 1.0;
    for (size_t j = 0; j < h->columns; j++)
        for (size_t i = j * h->columns; i <= j * h->columns + j; i++)
            h->within[i] = h->factor[i] / (h->is_free[j] ? sqrt(diagonal[j]) : 1.0);
    return (p == 0 || LAPACKE_dpocon(LAPACK_COL_MAJOR, 'U', p, h->within, p, 1.0, &least) == 0) &&
           least >= LEAST_EIGENVALUE;
}

static unlurk_status factor_information(unlurk_context *ctx, const ul_likelihood *likelihood,
                                        const ul_fit *fit, bool is_first, bool *is_sound) {
    const ul_schur *h = &fit->information;
    UL_TEMPORARY(ctx, diagonal, h->columns, double);
    cblas_dcopy((int)h->columns, h->within, (int)h->columns + 1, diagonal, 1);
    if (!likelihood->solve_levels)
        UL_TRY(ul_eliminate_levels(ctx, h));
    if (is_first)
        ul_choose_columns(h, NEGLIGIBLE_SHARE * fit->scale, UL_COLLINEAR_SHARE);
    *is_sound = isfinite(fit->scale) && ul_factor_schur(h) && is_above_rounding(h, diagonal);
    return UNLURK_OK;
}

/* Returns its rise: the likelihood's slope along it. */
static double find_step(const ul_likelihood *likelihood, const ul_fit *fit, int size) {
    cblas_dcopy(size, fit->score, 1, fit->step, 1);
    ul_whiten(&fit->information, fit->step);
    if (likelihood->solve_levels)
        likelihood->solve_levels(likelihood->model, fit->step + fit->information.columns);
    ul_unwhiten(&fit->information, fit->step);
    return cblas_ddot(size, fit->score, 1, fit->step, 1);
}

static double allowed_share(const ul_likelihood *likelihood, const double *step, int size) {
    if (likelihood->longest_step == 0.0)
        return 1.0;
    return fmin(1.0, likelihood->longest_step /
                         (likelihood->length_of ? likelihood->length_of(likelihood->model, step)
                                                : cblas_dnrm2(size, step, 1)));
}

unlurk_status ul_maximise(unlurk_context *ctx, const ul_likelihood *likelihood, ul_fit *fit) {
    const int size = (int)(fit->information.columns + fit->information.levels);
    double rise = 0.0, share = 1.0; /* of the last step, and how much of it was taken */
    bool is_sound = false, has_settled = false;
    fit->state = UL_FIT_SINGULAR;
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        UL_TRY(likelihood->evaluate(ctx, likelihood->model, fit));
        add_prior(fit);
        if (pass > 0 && !has_settled && likelihood->longest_step == 0.0 &&
            !(cblas_ddot(size, fit->score, 1, fit->step, 1) >= -OVERSHOOT * rise)) {
            cblas_daxpy(size, -(share *= 0.5), fit->step, 1, fit->coefficients, 1);
            continue;
        }
        UL_TRY(factor_information(ctx, likelihood, fit, pass == 0, &is_sound));
        if (!is_sound)
            break;
        rise = find_step(likelihood, fit, size);
        share = allowed_share(likelihood, fit->step, size);
        cblas_daxpy(size, share, fit->step, 1, fit->coefficients, 1);

        const bool had_settled = has_settled,
                   is_short = cblas_dnrm2(size, fit->step, 1) <=
                              SHORT_STEP + SHORT_SHARE * cblas_dnrm2(size, fit->coefficients, 1);
        has_settled = rise <= SETTLED_RISE * fit->scale;
        fit->state = (has_settled && is_short) || fabs(rise) < likelihood->enough_rise
                         ? UL_FIT_CONVERGED
                     : rise <= LEVELLED_RISE * fit->scale ? UL_FIT_SEPARATED
                                                          : UL_FIT_DIVERGED;
        if (fit->state == UL_FIT_CONVERGED || (has_settled && had_settled) || !isfinite(rise))
            break;
    }
    return UNLURK_OK;
}

bool ul_has_limit(const ul_fit *fit, size_t column) {
    return fit->information.is_free[column] &&
           (fit->state == UL_FIT_CONVERGED ||
            (fit->state == UL_FIT_SEPARATED && fabs(fit->step[column]) <= SHORT_STEP));
}
