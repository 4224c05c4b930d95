#include "host/fit/cox.h"
#include "host/fit/cox_levels.h"

#include <cblas.h>

/* Of a column's information before its risk sets' means are taken off. */
static const double NO_INFORMATION = 1e-10;

/* A step of a level's log hazard that cannot overshoot far; and one that has run off. */
static const double SAFE_STEP = 2.0, INFINITE_LEVEL = 18.0;

enum { TIMES_AT_ONCE = 128 };

/* Rows are held in the order of their exits. */
typedef struct {
    const ul_glm *glm;
    ul_hazard hazard;
    ul_cox_levels absorbed;
    const double *coefficients;
    bool keeps_index; /* of those coefficients alone, in place of the columns */
    size_t width;
    double *x;               /* by place, each row's numbers together */
    double *weight, *offset; /* by place */
    uint32_t *level;
} cox;

static void copy_block(const void *task, ul_rows block) {
    const cox *self = task;
    const ul_glm *glm = self->glm;
    double index[UL_PASS_ROWS];
    const double *x = self->keeps_index ? index : block.work;
    glm->fill(glm->design, block, block.work);
    if (self->keeps_index)
        ul_glm_predict(glm, block, block.work, self->coefficients, index);
    for (size_t i = 0, row = block.first; i < block.rows; i++, row++) {
        const size_t place = self->hazard.place_of[row];
        for (size_t j = 0; j < self->width; j++)
            self->x[place * self->width + j] = x[j * UL_PASS_ROWS + i];
        self->weight[place] = ul_weight_at(glm->weight, row);
        self->hazard.event[place] = glm->y[row] * self->weight[place];
        self->offset[place] = glm->separated && glm->separated[row] != 0.0 ? -INFINITY
                              : glm->offset                                ? glm->offset[row]
                                                                           : 0.0;
        if (glm->levels.count > 0)
            self->level[place] = glm->levels.of_row[row];
    }
}

/* The model has its GLM and its coefficients. */
static unlurk_status lay_out(unlurk_context *ctx, ul_arena *arena, const ul_survival *survival,
                             const ul_fit *fit, cox *self) {
    const ul_glm *glm = self->glm;
    ul_hazard *hazard = &self->hazard;
    *hazard = (ul_hazard){
        .survival = survival, .rows = glm->rows, .counts = glm->counts, .risk = fit->row_score};
    self->width = self->keeps_index ? 1 : glm->columns;
    UL_TRY(ul_start_hazard(ctx, arena, hazard));
    UL_NEW(ctx, arena, self->weight, glm->rows);
    UL_NEW(ctx, arena, self->offset, glm->rows);
    UL_NEW(ctx, arena, self->x, glm->rows * self->width);
    UL_NEW(ctx, arena, self->level, glm->levels.count > 0 ? glm->rows : 0);

    return ul_run_pass(ctx, (ul_pass){glm->rows, 0, glm->columns * UL_PASS_ROWS, copy_block, self},
                       NULL);
}

static void set_risks(const void *task, ul_rows block) {
    const cox *self = task;
    const ul_levels *levels = &self->absorbed.levels;
    const int p = (int)self->width;
    double index[UL_PASS_ROWS];
    cblas_dgemv(CblasColMajor, CblasTrans, p, (int)block.rows, 1.0,
                self->x + block.first * self->width, p, self->coefficients, 1, 0.0, index, 1);
    for (size_t i = 0, place = block.first; i < block.rows; i++, place++)
        self->hazard.risk[place] =
            self->weight[place] *
            exp(index[i] + self->offset[place] +
                (levels->count ? ul_level_effect(levels, self->coefficients + p, place) : 0.0));
}

static void add_rows(const void *task, ul_rows block) {
    const cox *self = task;
    const ul_hazard *hazard = &self->hazard;
    const int p = (int)self->width;
    for (size_t i = 0, place = block.first; i < block.rows; i++, place++) {
        const double expected = hazard->risk[place] * hazard->cumulative[place],
                     root = sqrt(fmax(expected, 0.0)), *x = self->x + place * self->width;
        for (size_t j = 0; j < self->width; j++) {
            block.sums[j] += x[j] * (hazard->event[place] - expected);
            block.work[i * self->width + j] = x[j] * root;
        }
    }
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasNoTrans, p, (int)block.rows, 1.0, block.work, p,
                1.0, block.sums + p, p);
}

/* An event time's sum of w m m' is two squares, or one if nothing is tied. */
static void subtract_means(const cox *self, double *work, double *information) {
    const ul_survival *survival = self->hazard.survival;
    const size_t p = self->width;
    ul_risk_sums sums = {self->x, p, 0, 0, work, work + p};
    double *const vectors = work + 2 * p;
    size_t filled = 0;
    for (size_t t = 0; t < survival->time_count; t++) {
        const double *squared = self->hazard.ties[t].squared, first = sqrt(squared[0]),
                     across = first > 0.0 ? squared[1] / first : 0.0,
                     second = sqrt(fmax(0.0, squared[2] - across * across));
        ul_go_back_to(&self->hazard, &sums, &survival->times[t]);
        for (size_t j = 0; j < p; j++) {
            vectors[filled * p + j] = first * sums.all[j] - across * sums.tied[j];
            vectors[(filled + 1) * p + j] = second * sums.tied[j];
        }
        filled += second > 0.0 ? 2 : 1;
        if (filled + 2 <= TIMES_AT_ONCE && t + 1 < survival->time_count)
            continue;
        cblas_dsyrk(CblasColMajor, CblasUpper, CblasNoTrans, (int)p, (int)filled, -1.0, vectors,
                    (int)p, 1.0, information, (int)p);
        filled = 0;
    }
}

/* A column that is constant in each risk set, as the intercept is, is left with no information. */
static unlurk_status evaluate(unlurk_context *ctx, const void *model, ul_fit *fit) {
    const cox *self = model;
    const size_t p = self->width, rows = self->glm->rows;
    double *information = fit->information.within;
    UL_TEMPORARY(ctx, sums, p + p * p, double);
    UL_TEMPORARY(ctx, work, (TIMES_AT_ONCE + 2) * p, double);
    UL_TRY(ul_run_pass(ctx, (ul_pass){rows, 0, 0, set_risks, self}, NULL));
    ul_estimate_hazard(&self->hazard);
    UL_TRY(ul_run_pass(ctx, (ul_pass){rows, p + p * p, p * UL_PASS_ROWS, add_rows, self}, sums));
    memcpy(fit->score, sums, p * sizeof *sums);
    memcpy(information, sums + p, p * p * sizeof *sums);
    subtract_means(self, work, information);
    if (self->absorbed.levels.count > 0)
        UL_TRY(ul_eliminate_cox_levels(ctx, &self->absorbed, self->x, fit->score + p,
                                       &fit->information));
    for (size_t j = 0; j < p; j++)
        if (information[j * p + j] <= NO_INFORMATION * sums[p + j * p + j])
            memset(information + j * p, 0, p * sizeof *information);
    return UNLURK_OK;
}

static void solve_levels(const void *model, double *vector) {
    ul_solve_cox_levels(&((const cox *)model)->absorbed, vector);
}

/* The most that coefficients add to a row's index: by its level, and by its columns or without. */
static double largest_index(const cox *self, const double *coefficients, int columns) {
    const ul_levels *levels = &self->absorbed.levels;
    double most = 0.0;
    for (size_t place = 0; place < self->glm->rows; place++)
        if (self->weight[place] > 0.0 && isfinite(self->offset[place]))
            most = fmax(
                most,
                fabs(cblas_ddot(columns, self->x + place * self->width, 1, coefficients, 1) +
                     (levels->count ? ul_level_effect(levels, coefficients + self->width, place)
                                    : 0.0)));
    return most;
}

static double length_of(const void *model, const double *step) {
    return largest_index(model, step, (int)((const cox *)model)->width);
}

/* A small level can overshoot unseen among the rest, so a fit that fails is tried in short steps.
 */
unlurk_status ul_fit_cox(unlurk_context *ctx, const ul_glm *glm, const ul_survival *survival,
                         ul_fit *fit) {
    UL_SCRATCH(scratch);
    cox self = {.glm = glm, .coefficients = fit->coefficients};
    ul_likelihood likelihood = {.evaluate = evaluate, .model = &self, .length_of = length_of};
    UL_TRY(lay_out(ctx, &scratch, survival, fit, &self));
    fit->scale = cblas_dasum((int)glm->rows, self.hazard.event, 1);
    if (glm->levels.count > 0) {
        self.absorbed =
            (ul_cox_levels){.hazard = &self.hazard,
                            .levels = {glm->levels.count, self.level, glm->levels.scale},
                            .events = fit->scale};
        UL_TRY(ul_start_cox_levels(ctx, &scratch, &self.absorbed));
        likelihood.solve_levels = solve_levels;
    }
    for (int attempt = 0; attempt < 2; attempt++) {
        if (attempt > 0) {
            likelihood.longest_step = SAFE_STEP;
            memset(fit->coefficients, 0, ul_glm_size(glm) * sizeof(double));
            memset(fit->information.border, 0,
                   glm->levels.count * (glm->columns + 1) * sizeof(double));
        }
        UL_TRY(ul_maximise(ctx, &likelihood, fit));
        if (fit->state == UL_FIT_CONVERGED &&
            largest_index(&self, fit->coefficients, 0) > INFINITE_LEVEL)
            fit->state = UL_FIT_SEPARATED;
        if (fit->state == UL_FIT_CONVERGED || (glm->counts && fit->state == UL_FIT_SEPARATED))
            break;
    }
    return UNLURK_OK;
}

unlurk_status ul_cox_influence(unlurk_context *ctx, const ul_glm *glm, const ul_survival *survival,
                               const ul_fit *fit, const double *adjoint, double *influence,
                               double *trend) {
    UL_SCRATCH(scratch);
    cox self = {.glm = glm, .coefficients = adjoint, .keeps_index = true};
    UL_TRY(lay_out(ctx, &scratch, survival, fit, &self));
    UL_TEMPORARY(ctx, residuals, glm->rows, double);
    ul_estimate_hazard(&self.hazard);
    UL_TRY(ul_score_residuals(ctx, &self.hazard, self.x, residuals, trend));
    for (size_t place = 0; place < glm->rows; place++)
        influence[survival->exits[place]] = residuals[place];
    return UNLURK_OK;
}
