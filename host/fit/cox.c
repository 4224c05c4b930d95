#include "host/fit/cox.h"
#include "host/fit/cox_levels.h"
#include "host/platform/absolute_sum.h"

#include <cblas.h>

/* Of a column's information before its risk sets' means are taken off. */
static const double NO_INFORMATION = 1e-10;

/* A step of a level's log hazard that cannot overshoot far; and one that has run off. */
static const double SAFE_STEP = 2.0, INFINITE_LEVEL = 18.0;

enum { TIMES_AT_ONCE = 128 };

/* The columns are passed over in the rows' order, and never held in that of the times. What the
 * risk sets need of them is the sum of r x in each bin: the rows that join or leave at an event
 * time, and next its events, if they can be tied. Bin 0 has the rows that do neither. */
typedef struct {
    unlurk_context *ctx;
    const ul_glm *glm;
    ul_hazard hazard;
    uint32_t *joins, *leaves; /* each row's bins; the latter may be NULL */
    size_t bin_count;
    double *bins;
    ul_cox_levels absorbed;
    double *x; /* for the levels alone: by place, each row's numbers together */
} cox;

static unlurk_status start(unlurk_context *ctx, ul_arena *arena, const ul_glm *glm,
                           const ul_survival *survival, const ul_fit *fit, cox *self) {
    *self = (cox){
        ctx,
        glm,
        {.survival = survival, .rows = glm->rows, .counts = glm->counts, .risk = fit->row_score},
        .bin_count = 1};
    UL_TRY(ul_start_hazard(ctx, arena, &self->hazard));
    for (size_t row = 0; row < glm->rows; row++)
        self->hazard.event[self->hazard.place_of[row]] =
            glm->y[row] * ul_weight_at(glm->weight, row);
    return UNLURK_OK;
}

static bool may_tie(const cox *self, const ul_event_time *now) {
    return now->events > 1 || self->glm->counts;
}

static unlurk_status lay_bins(ul_arena *arena, cox *self) {
    const ul_survival *survival = self->hazard.survival;
    UL_NEW(self->ctx, arena, self->joins, self->glm->rows);
    if (survival->entries)
        UL_NEW(self->ctx, arena, self->leaves, self->glm->rows);
    for (size_t t = 0, joined = 0, left = 0; t < survival->time_count; t++) {
        const ul_event_time *now = &survival->times[t];
        const uint32_t bin = (uint32_t)self->bin_count;
        if (joined <= now->stratum_start)
            joined = left = now->stratum_start;
        for (; joined < now->joined; joined++)
            self->joins[survival->exits[joined]] =
                bin + (may_tie(self, now) && joined >= now->joined - now->events);
        for (; survival->entries && left < now->left; left++)
            self->leaves[survival->entries[left]] = bin;
        self->bin_count += 1 + (size_t)may_tie(self, now);
    }
    UL_NEW(self->ctx, arena, self->bins, self->bin_count * self->glm->columns);
    return UNLURK_OK;
}

static void copy_block(const void *task, ul_rows block) {
    const cox *self = task;
    const size_t p = self->glm->columns;
    self->glm->fill(self->glm->design, block, block.work);
    for (size_t i = 0; i < block.rows; i++)
        cblas_dcopy((int)p, block.work + i, UL_PASS_ROWS,
                    self->x + self->hazard.place_of[block.first + i] * p, 1);
}

static unlurk_status lay_levels(ul_arena *arena, double events, cox *self) {
    const ul_glm *glm = self->glm;
    UL_ARRAY(self->ctx, arena, level, glm->rows, uint32_t);
    UL_NEW(self->ctx, arena, self->x, glm->rows * glm->columns);
    for (size_t row = 0; row < glm->rows; row++)
        level[self->hazard.place_of[row]] = glm->levels.of_row[row];
    self->absorbed = (ul_cox_levels){.hazard = &self->hazard,
                                     .levels = {glm->levels.count, level, glm->levels.scale},
                                     .events = events};
    UL_TRY(ul_start_cox_levels(self->ctx, arena, &self->absorbed));
    return ul_run_pass(
        self->ctx, (ul_pass){glm->rows, 0, glm->columns * UL_PASS_ROWS, copy_block, self}, NULL);
}

static double counted_weight(const ul_glm *glm, size_t row) {
    return glm->separated && glm->separated[row] != 0.0 ? 0.0 : ul_weight_at(glm->weight, row);
}

typedef struct {
    const cox *model;
    const double *coefficients;
    bool as_risk;
    double *by_place;
} index_task;

static void set_indexes(const void *task, ul_rows block) {
    const index_task *self = task;
    const ul_glm *glm = self->model->glm;
    double index[UL_PASS_ROWS];
    glm->fill(glm->design, block, block.work);
    ul_glm_predict(glm, block, block.work, self->coefficients, index);
    for (size_t i = 0, row = block.first; self->as_risk && i < block.rows; i++, row++) {
        const double weight = counted_weight(glm, row);
        index[i] =
            weight > 0.0 ? weight * exp(index[i] + (glm->offset ? glm->offset[row] : 0.0)) : 0.0;
    }
    for (size_t i = 0; i < block.rows; i++)
        self->by_place[self->model->hazard.place_of[block.first + i]] = index[i];
}

static unlurk_status find_indexes(index_task task) {
    const ul_glm *glm = task.model->glm;
    return ul_run_pass(task.model->ctx,
                       (ul_pass){glm->rows, 0, glm->columns * UL_PASS_ROWS, set_indexes, &task},
                       NULL);
}

/* A thread's work: the rows that wait to be added to the bins, after a block of the design. */
typedef struct {
    size_t first, count;
    double numbers[];
} waiting_rows;

static void add_rows(const void *task, ul_rows block) {
    const cox *self = task;
    const ul_hazard *hazard = &self->hazard;
    const size_t p = self->glm->columns;
    waiting_rows *waiting = (waiting_rows *)block.work;
    double *const x = waiting->numbers, *const kept = x + (UL_PASS_ROWS + waiting->count) * p;
    double risk[UL_PASS_ROWS], residual[UL_PASS_ROWS], root[UL_PASS_ROWS];
    self->glm->fill(self->glm->design, block, x);
    for (size_t i = 0; i < block.rows; i++) {
        const size_t place = hazard->place_of[block.first + i];
        risk[i] = hazard->risk[place];
        root[i] = risk[i] * hazard->cumulative[place];
        residual[i] = hazard->event[place] - root[i];
    }
    for (size_t i = 0; i < block.rows; i++)
        root[i] = sqrt(fmax(root[i], 0.0));
    cblas_dgemv(CblasColMajor, CblasTrans, (int)block.rows, (int)p, 1.0, x, UL_PASS_ROWS, residual,
                1, 1.0, block.sums, 1);
    for (size_t j = 0; j < p; j++) {
        for (size_t i = 0; i < block.rows; i++) {
            kept[i * p + j] = risk[i] * x[j * UL_PASS_ROWS + i];
            x[j * UL_PASS_ROWS + i] *= root[i];
        }
    }
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, (int)p, (int)block.rows, 1.0, x,
                UL_PASS_ROWS, 1.0, block.sums + p, (int)p);
    waiting->first = block.first - waiting->count;
    waiting->count += block.rows;
}

static void add_to(double *restrict sums, double sign, const double *restrict values,
                   size_t count) {
    for (size_t j = 0; j < count; j++)
        sums[j] += sign * values[j];
}

static void add_to_bins(const void *task, double *work) {
    const cox *self = task;
    const size_t p = self->glm->columns;
    waiting_rows *waiting = (waiting_rows *)work;
    for (size_t i = 0, row = waiting->first; i < waiting->count; i++, row++) {
        const double *kept = waiting->numbers + (UL_PASS_ROWS + i) * p;
        add_to(self->bins + self->joins[row] * p, 1.0, kept, p);
        if (self->leaves)
            add_to(self->bins + self->leaves[row] * p, -1.0, kept, p);
    }
    waiting->count = 0;
}

/* An event time's sum of w m m' is two squares, or one if nothing is tied. */
static void subtract_means(const cox *self, double *work, double *information) {
    const ul_survival *survival = self->hazard.survival;
    const size_t p = self->glm->columns;
    double *const all = work, *const vectors = work + p;
    const double *bin = self->bins;
    size_t filled = 0;
    for (size_t t = 0; t < survival->time_count; t++) {
        const ul_event_time *now = &survival->times[t];
        const double *squared = self->hazard.ties[t].squared, first = sqrt(squared[0]),
                     across = first > 0.0 ? squared[1] / first : 0.0,
                     second = sqrt(fmax(0.0, squared[2] - across * across));
        if (t > 0 && now[-1].stratum_start != now->stratum_start)
            memset(all, 0, p * sizeof *all);
        for (int k = 0; k <= may_tie(self, now); k++)
            add_to(all, 1.0, bin += p, p);
        for (size_t j = 0; j < p; j++) {
            vectors[filled * p + j] = first * all[j] - across * bin[j];
            vectors[(filled + 1) * p + j] = second * bin[j];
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
    const size_t p = self->glm->columns, rows = self->glm->rows,
                 waiting = sizeof(waiting_rows) / sizeof(double) +
                           (UL_PASS_ROWS + ul_smaller(rows, UL_MOST_FOLLOWED_ROWS)) * p;
    double *information = fit->information.within;
    UL_TEMPORARY(ctx, sums, p + p * p, double);
    UL_TEMPORARY(ctx, work, (TIMES_AT_ONCE + 1) * p, double);
    UL_TRY(find_indexes((index_task){self, fit->coefficients, true, self->hazard.risk}));
    ul_estimate_hazard(&self->hazard);
    memset(self->bins, 0, self->bin_count * p * sizeof *self->bins);
    UL_TRY(ul_run_followed_pass(ctx, (ul_pass){rows, p + p * p, waiting, add_rows, self},
                                add_to_bins, sums));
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

/* The most that a step adds to a row's index. The cumulative hazards are not needed again before
 * they are set. If the pass fails, so does the next. */
static double length_of(const void *model, const double *step) {
    const cox *self = model;
    double most = 0.0, *const changes = self->hazard.cumulative;
    if (find_indexes((index_task){self, step, false, changes}) != UNLURK_OK)
        return INFINITY;
    for (size_t row = 0; row < self->glm->rows; row++)
        if (counted_weight(self->glm, row) > 0.0)
            most = fmax(most, fabs(changes[self->hazard.place_of[row]]));
    return most;
}

static bool has_infinite_level(const ul_glm *glm, const ul_fit *fit) {
    for (size_t row = 0; glm->levels.count > 0 && row < glm->rows; row++)
        if (counted_weight(glm, row) > 0.0 &&
            fabs(ul_level_effect(&glm->levels, fit->coefficients + glm->columns, row)) >
                INFINITE_LEVEL)
            return true;
    return false;
}

/* A small level can overshoot unseen among the rest, so a fit that fails is tried in short steps.
 */
unlurk_status ul_fit_cox(unlurk_context *ctx, const ul_glm *glm, const ul_survival *survival,
                         ul_fit *fit) {
    UL_SCRATCH(scratch);
    cox self;
    ul_likelihood likelihood = {.evaluate = evaluate, .model = &self, .length_of = length_of};
    UL_TRY(start(ctx, &scratch, glm, survival, fit, &self));
    UL_TRY(lay_bins(&scratch, &self));
    fit->scale = ul_absolute_sum(self.hazard.event, glm->rows);
    if (glm->levels.count > 0) {
        UL_TRY(lay_levels(&scratch, fit->scale, &self));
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
        if (fit->state == UL_FIT_CONVERGED && has_infinite_level(glm, fit))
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
    cox self;
    UL_TRY(start(ctx, &scratch, glm, survival, fit, &self));
    UL_TEMPORARY(ctx, along, glm->rows, double);
    UL_TRY(find_indexes((index_task){&self, adjoint, false, along}));
    UL_TEMPORARY(ctx, residuals, glm->rows, double);
    ul_estimate_hazard(&self.hazard);
    UL_TRY(ul_score_residuals(ctx, &self.hazard, along, residuals, trend));
    for (size_t place = 0; place < glm->rows; place++)
        influence[survival->exits[place]] = residuals[place];
    return UNLURK_OK;
}
