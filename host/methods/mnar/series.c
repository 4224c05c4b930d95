/* The series route: the odds equation and the bridge equation, in polynomial bases. */
#include "host/fit/schur.h"
#include "host/methods/mnar/stages.h"

#include <cblas.h>

static const double LEAST_RESIDUAL = 1e-12; /* keeps the F statistic of an exact fit finite */

/* The two equations of one arm and pattern. They share one factorisation, since
 * ((1 - lambda) T'T + lambda I)^-1 T' = T' ((1 - lambda) TT' + lambda I)^-1. */
typedef struct {
    const ul_mnar_basis *h;
    ul_mnar_basis g;
    double *cross;       /* T */
    ul_schur ridge;      /* (1 - lambda) TT' + lambda I */
    double *in_g, *in_h; /* room for a vector in each basis */
} equations;

static unlurk_status set_up(unlurk_context *ctx, ul_arena *arena, const ul_mnar_fit *fit,
                            size_t arm, const ul_mnar_pattern *pattern, equations *self) {
    const ul_mnar_moments *moments = &fit->moments[arm];
    self->h = &fit->bases[arm];
    UL_TRY(ul_mnar_basis_of(ctx, arena, moments, pattern->with_y, &self->g));
    const size_t q = self->g.count, p = self->h->count;
    UL_NEW(ctx, arena, self->cross, q * p);
    UL_TRY(ul_new_schur(ctx, arena, q, 0, &self->ridge));
    UL_NEW(ctx, arena, self->in_g, q);
    UL_NEW(ctx, arena, self->in_h, p);
    for (size_t j = 0; j < p; j++)
        ul_mnar_project(&self->g, moments->gram + self->h->terms[j] * moments->size,
                        self->cross + j * q);
    cblas_dtrmm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, (int)q, (int)p,
                1.0, self->h->inverse, (int)p, self->cross, (int)q);
    for (size_t j = 0; j < q; j++)
        self->ridge.within[j * q + j] = fit->penalty;
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasNoTrans, (int)q, (int)p, 1.0 - fit->penalty,
                self->cross, (int)q, 1.0, self->ridge.within, (int)q);
    if (!ul_factor_schur(&self->ridge))
        return UL_FAIL(
            ctx, UNLURK_ERR_NUMERIC,
            "the integral equations cannot be solved; raise --penalty or lower --degree");
    return ul_poll(ctx);
}

/* in_h = T' in_g */
static void carry_to_h(const equations *self) {
    const int q = (int)self->g.count;
    cblas_dgemv(CblasColMajor, CblasTrans, q, (int)self->h->count, 1.0, self->cross, q, self->in_g,
                1, 0.0, self->in_h, 1);
}

/* From the sums of the terms over the pattern's rows, to xi's coefficients of the terms. */
static void solve_odds(const equations *self, const double *pattern_sums, double *of_terms) {
    ul_mnar_project(&self->g, pattern_sums, self->in_g);
    ul_schur_solve(&self->ridge, self->in_g);
    carry_to_h(self);
    ul_mnar_expand(self->h, self->in_h, of_terms);
}

/* From the sums of the terms times the effect. Leaves beta in in_g. */
static void solve_bridge(const equations *self, const double *effect_sums) {
    const int q = (int)self->g.count;
    ul_mnar_project(self->h, effect_sums, self->in_h);
    cblas_dgemv(CblasColMajor, CblasNoTrans, q, (int)self->h->count, 1.0, self->cross, q,
                self->in_h, 1, 0.0, self->in_g, 1);
    ul_schur_solve(&self->ridge, self->in_g);
}

/* Sums over the patterns, as coefficients of the terms: of xi, and of xi times b. */
typedef struct {
    const ul_mnar_fit *fit;
    size_t first;
    ul_matrix terms;
    double *odds, *products;
} arm_solution;

static void correct_rows(const void *task, ul_rows block) {
    const arm_solution *self = task;
    const ul_mnar_fit *fit = self->fit;
    const ul_matrix x = ul_first_columns(&self->terms, fit->study->x_terms);
    const size_t first = self->first + block.first;
    double *odds = fit->odds + first, *correction = fit->correction + first;
    ul_predict_block(block, &x, self->odds, 1, odds, 0);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)block.rows, (int)x.columns,
                (int)self->terms.columns, 1.0, self->terms.x + block.first, (int)x.stride,
                self->products, (int)self->terms.columns, 0.0, block.work, UL_PASS_ROWS);
    for (size_t i = 0; i < block.rows; i++)
        correction[i] = odds[i] * fit->effect[first + i];
    for (size_t j = 0; j < x.columns; j++)
        for (size_t i = 0; i < block.rows; i++)
            correction[i] -=
                ul_column_of(&x, j)[block.first + i] * block.work[j * UL_PASS_ROWS + i];
}

unlurk_status ul_mnar_solve_series(unlurk_context *ctx, const ul_mnar_fit *fit, size_t arm) {
    const ul_mnar_study *study = fit->study;
    const size_t size = study->terms.columns, p = study->x_terms;
    UL_SCRATCH(scratch);
    arm_solution sums = {
        .fit = fit, .first = ul_mnar_start(study, arm), .terms = ul_mnar_arm_terms(study, arm)};
    UL_TEMPORARY(ctx, effect_sums, size, double);
    UL_NEW(ctx, &scratch, sums.odds, p);
    UL_NEW(ctx, &scratch, sums.products, size * p);
    ul_mnar_sum_terms(ctx, study, arm, fit->weight, fit->effect, effect_sums);
    for (size_t r = 0; r < study->pattern_count; r++) {
        const ul_mnar_pattern *pattern = &study->patterns[r];
        if (pattern->rows[arm] == 0)
            continue;
        UL_SCRATCH(own);
        equations self;
        UL_TEMPORARY(ctx, odds, p, double);
        UL_TEMPORARY(ctx, bridge, size, double);
        UL_TRY(set_up(ctx, &own, fit, arm, pattern, &self));
        solve_odds(&self, fit->moments[arm].pattern_sums + r * size, odds);
        solve_bridge(&self, effect_sums);
        ul_mnar_expand(&self.g, self.in_g, bridge);

        const ul_matrix rows = ul_some_rows(&study->terms, pattern->first[arm], pattern->rows[arm]);
        ul_predict(ctx, &rows, bridge, 1, fit->imputed + pattern->first[arm]);
        cblas_daxpy((int)p, 1.0, odds, 1, sums.odds, 1);
        cblas_dger(CblasColMajor, (int)size, (int)p, 1.0, bridge, 1, odds, 1, sums.products,
                   (int)size);
    }
    return ul_run_pass(ctx, (ul_pass){sums.terms.rows, 0, p * UL_PASS_ROWS, correct_rows, &sums},
                       NULL);
}

static double squared_length(const double *vector, size_t count) {
    return cblas_ddot((int)count, vector, 1, vector, 1);
}

/* The mean square of the effect's projection on a basis, which is left in `room`. */
static double explained_by(const ul_mnar_basis *basis, const double *effect_sums, double *room) {
    ul_mnar_project(basis, effect_sums, room);
    return squared_length(room, basis->count);
}

typedef struct {
    double strength, unsolved, to_solve;
} verdict;

static unlurk_status judge_arm(unlurk_context *ctx, const ul_mnar_fit *fit, size_t arm,
                               verdict *found) {
    const ul_mnar_study *study = fit->study;
    const size_t first = ul_mnar_start(study, arm);
    const double rows = (double)study->complete[arm],
                 mean_square = squared_length(fit->effect + first, study->complete[arm]) / rows;
    UL_TEMPORARY(ctx, effect_sums, study->terms.columns, double);
    UL_TEMPORARY(ctx, room, study->terms.columns, double);
    ul_mnar_sum_terms(ctx, study, arm, fit->weight, fit->effect, effect_sums);
    for (const ul_mnar_pattern *pattern = study->patterns;
         pattern < study->patterns + study->pattern_count; pattern++) {
        if (pattern->rows[arm] == 0)
            continue;
        UL_SCRATCH(own);
        equations self;
        ul_mnar_basis f;
        UL_TRY(set_up(ctx, &own, fit, arm, pattern, &self));
        UL_TRY(ul_mnar_basis_of(ctx, &own, &fit->moments[arm], pattern->without_y, &f));
        const double by_f = explained_by(&f, effect_sums, room),
                     by_g = explained_by(&self.g, effect_sums, room),
                     by_h = explained_by(self.h, effect_sums, room),
                     extra = (double)self.g.count - (double)f.count,
                     gain = (by_g - by_f) * (rows - (double)self.g.count) /
                            fmax(mean_square - by_g, LEAST_RESIDUAL);
        found->strength = fmin(found->strength, extra > 0.0 ? gain / extra : 0.0);
        solve_bridge(&self, effect_sums);
        carry_to_h(&self);
        cblas_daxpy((int)self.h->count, -1.0, self.in_h, 1, room, 1);
        found->unsolved += (double)pattern->rows[arm] * squared_length(room, self.h->count);
        found->to_solve += (double)pattern->rows[arm] * (by_h - by_f);
    }
    return UNLURK_OK;
}

unlurk_status ul_mnar_judge_series(unlurk_context *ctx, const ul_mnar_fit *fit, double *strength,
                                   double *bridge_gap) {
    verdict found = {NAN, 0.0, 0.0};
    for (size_t arm = 0; arm < 2; arm++)
        UL_TRY(judge_arm(ctx, fit, arm, &found));
    *strength = found.strength;
    *bridge_gap = found.to_solve > 0.0 ? found.unsolved / found.to_solve : NAN;
    return UNLURK_OK;
}

unlurk_status ul_mnar_add_series_loss(unlurk_context *ctx, const ul_mnar_fit *fit, size_t arm,
                                      const ul_mnar_moments *held_out, double *loss) {
    const ul_mnar_study *study = fit->study;
    const size_t size = study->terms.columns;
    for (size_t r = 0; r < study->pattern_count; r++) {
        UL_SCRATCH(own);
        equations self;
        UL_TEMPORARY(ctx, odds, size, double);
        UL_TEMPORARY(ctx, imbalance, size, double);
        UL_TRY(set_up(ctx, &own, fit, arm, &study->patterns[r], &self));
        solve_odds(&self, fit->moments[arm].pattern_sums + r * size, odds);
        cblas_dcopy((int)size, held_out->pattern_sums + r * size, 1, imbalance, 1);
        cblas_dsymv(CblasColMajor, CblasUpper, (int)size, -1.0, held_out->gram, (int)size, odds, 1,
                    1.0, imbalance, 1);
        *loss += self.g.rows * explained_by(&self.g, imbalance, self.in_g);
    }
    return UNLURK_OK;
}
