#include "host/methods/tsiv/equations.h"

typedef struct {
    double u, v;
} row_weights;

static row_weights weights_at(const ul_tsiv_equations *self, size_t row) {
    const double pi = self->pi ? self->pi->fitted[row] : NAN;
    if (row < self->study->primary)
        return (row_weights){self->pi ? 1.0 / pi : 1.0, 0.0};
    return (row_weights){0.0, self->pi ? 1.0 / (1.0 - pi) : self->estimator == UL_TSIV_ER};
}

static unlurk_status choose_models(ul_tsiv_sample *sample, ul_tsiv_equations *self) {
    const ul_tsiv_estimator estimator = self->estimator;
    if (estimator == UL_TSIV_TSIV)
        return ul_tsiv_need(sample, UL_TSIV_SHARE, &self->pi);
    if (estimator >= UL_TSIV_IPW)
        UL_TRY(ul_tsiv_need(sample, UL_TSIV_PI, &self->pi));
    if (estimator != UL_TSIV_IPW)
        UL_TRY(ul_tsiv_need(sample, UL_TSIV_H, &self->h));
    if (estimator == UL_TSIV_TR || estimator == UL_TSIV_TR_EFF)
        UL_TRY(ul_tsiv_need(sample, UL_TSIV_E, &self->e));
    return UNLURK_OK;
}

typedef struct {
    const ul_tsiv_equations *equations;
    ul_regression regression;
} filling;

/* J = sum G (t m, k l)', and the right-hand side is sum G u Y. */
static void fill_rows(const void *task, ul_rows block) {
    const filling *self = task;
    const ul_tsiv_equations *equations = self->equations;
    const ul_tsiv_study *study = equations->study;
    const ul_matrix *m = ul_tsiv_design(study, UL_TSIV_MODIFIERS),
                    *l = ul_tsiv_design(study, UL_TSIV_OUTCOME);
    const ul_regression *out = &self->regression;
    for (size_t i = block.first; i < block.first + block.rows; i++) {
        const row_weights by = weights_at(equations, i);
        const double h = ul_tsiv_fitted_h(equations, i), t = by.u * h + by.v * (study->a[i] - h),
                     k = equations->estimator == UL_TSIV_TSIV ? by.v : by.u, w = equations->w[i];
        out->y.x[i] = by.u * study->y[i];
        for (size_t j = 0; j < m->columns; j++) {
            ul_column_of(&out->added, j)[i] = t * ul_column_of(m, j)[i];
            ul_column_of(&out->instruments, j)[i] = w * equations->g[i] * ul_column_of(m, j)[i];
        }
        for (size_t j = 0; j < l->columns; j++) {
            ul_column_of(&out->added, m->columns + j)[i] = k * ul_column_of(l, j)[i];
            ul_column_of(&out->instruments, m->columns + j)[i] = w * ul_column_of(l, j)[i];
        }
    }
}

unlurk_status ul_tsiv_solve_linear(const ul_tsiv_sample *sample, ul_arena *arena,
                                   ul_tsiv_equations *self) {
    unlurk_context *ctx = sample->ctx;
    const ul_tsiv_study *study = self->study;
    const size_t size = ul_tsiv_size(study);
    UL_SCRATCH(scratch);
    filling task = {self, {.weight = sample->weight}};
    UL_TRY(ul_new_matrix(ctx, &scratch, study->rows, 1, &task.regression.y));
    UL_TRY(ul_new_matrix(ctx, &scratch, study->rows, size, &task.regression.added));
    UL_TRY(ul_new_matrix(ctx, &scratch, study->rows, size, &task.regression.instruments));
    UL_TRY(
        ul_run_pass(ctx, (ul_pass){.rows = study->rows, .visit = fill_rows, .task = &task}, NULL));
    UL_TRY(ul_regress(ctx, arena, task.regression, &self->solution));
    if (self->solution.state != UL_FIT_CONVERGED || !isfinite(*self->solution.added))
        return UL_BAD_DATA(ctx,
                           "the effect is not identified: beyond the outcome terms, '%s' does not "
                           "move the treatment; check --treatment-terms and --modifiers",
                           study->instrument->name);
    return UNLURK_OK;
}

unlurk_status ul_tsiv_solve_plain(ul_tsiv_sample *sample, ul_arena *arena,
                                  ul_tsiv_estimator estimator, ul_tsiv_equations *equations) {
    const ul_tsiv_study *study = sample->study;
    *equations = (ul_tsiv_equations){.study = study, .estimator = estimator};
    UL_TRY(choose_models(sample, equations));
    UL_NEW(sample->ctx, arena, equations->g, study->rows);
    UL_NEW(sample->ctx, arena, equations->w, study->rows);
    UL_NEW(sample->ctx, arena, equations->g_by_index, equations->e ? study->rows : 0);
    for (size_t i = 0; i < study->rows; i++) {
        equations->w[i] = 1.0;
        equations->g[i] = study->z[i] - (equations->e ? equations->e->fitted[i] : 0.0);
        if (equations->e)
            equations->g_by_index[i] = ul_tsiv_slope(equations->e, i);
    }
    return ul_tsiv_solve_linear(sample, arena, equations);
}

/* m . the first part of `tau`, and l . the rest, for each row of a block. */
static void spread(const ul_tsiv_study *study, ul_rows block, const double *tau, double *of_m,
                   double *of_l) {
    const ul_matrix *m = ul_tsiv_design(study, UL_TSIV_MODIFIERS);
    ul_predict_block(block, m, tau, 1, of_m, 0);
    ul_predict_block(block, ul_tsiv_design(study, UL_TSIV_OUTCOME), tau + m->columns, 1, of_l, 0);
}

typedef struct {
    const ul_tsiv_equations *equations;
    const double *load, *tau;
    double *terms, *by_pi, *by_h, *by_e; /* by row, with their derivatives by the three indexes */
} loading;

/* The block's one sum is of the terms' derivatives by Z's residual variance. */
static void set_terms(const void *task, ul_rows block) {
    const loading *self = task;
    const ul_tsiv_equations *equations = self->equations;
    const ul_tsiv_study *study = equations->study;
    const ul_tsiv_model *pi = equations->pi, *h = equations->h;
    const bool moved = equations->estimator == UL_TSIV_TSIV;
    double effect[UL_PASS_ROWS], omega[UL_PASS_ROWS], load_m[UL_PASS_ROWS], load_l[UL_PASS_ROWS];
    spread(study, block, self->tau, effect, omega);
    spread(study, block, self->load, load_m, load_l);
    for (size_t k = 0, i = block.first; k < block.rows; k++, i++) {
        const row_weights by = weights_at(equations, i);
        const double b = effect[k], fitted = ul_tsiv_fitted_h(equations, i),
                     p = study->y[i] - b * fitted - (moved ? 0.0 : omega[k]),
                     q = b * (study->a[i] - fitted) + (moved ? omega[k] : 0.0),
                     residual = by.u * p - by.v * q,
                     w = ul_weight_at(study->survey->weight, i) * equations->w[i],
                     on_g = w * load_m[k], loaded = on_g * equations->g[i] + w * load_l[k];
        self->terms[i] = loaded * residual;
        self->by_pi[i] =
            pi ? -loaded * (by.u * (1.0 - pi->fitted[i]) * p + by.v * pi->fitted[i] * q) : 0.0;
        self->by_h[i] = h ? loaded * (by.v - by.u) * b * ul_tsiv_slope(h, i) : 0.0;
        self->by_e[i] = equations->e ? -on_g * residual * equations->g_by_index[i] : 0.0;
        if (equations->g_by_variance)
            *block.sums -= on_g * residual * equations->g_by_variance[i];
    }
}

unlurk_status ul_tsiv_influence(unlurk_context *ctx, const ul_tsiv_equations *equations,
                                const double *load, const double *tau, double *influence) {
    const ul_tsiv_study *study = equations->study;
    const ul_tsiv_model *pi = equations->pi, *h = equations->h, *e = equations->e;
    const double *weight = study->survey->weight;
    double by_variance = 0.0;
    UL_TEMPORARY(ctx, by_pi, study->rows, double);
    UL_TEMPORARY(ctx, by_h, study->rows, double);
    UL_TEMPORARY(ctx, by_e, study->rows, double);
    const loading task = {equations, load, tau, influence, by_pi, by_h, by_e};
    UL_TRY(ul_run_pass(ctx, (ul_pass){study->rows, 1, 0, set_terms, &task}, &by_variance));
    for (size_t i = 0; e && equations->g_by_variance && i < study->rows; i++)
        influence[i] += ul_weight_at(weight, i) * by_variance *
                        (pow(study->z[i] - e->fitted[i], 2.0) - equations->variance) /
                        (double)study->rows;
    UL_TRY(pi ? ul_tsiv_allow_for(ctx, pi, weight, by_pi, influence) : UNLURK_OK);
    UL_TRY(h ? ul_tsiv_allow_for(ctx, h, weight, by_h, influence) : UNLURK_OK);
    return e ? ul_tsiv_allow_for(ctx, e, weight, by_e, influence) : UNLURK_OK;
}
