#include "host/fit/cox.h"

#include "host/model/design.h"

#include <cblas.h>
#include <string.h>

/* The move of the index, in its root mean square over the events, that a last step may have. */
static const double SETTLED = 1e-9, SETTLED_BY_RATE = 1e-6, LONGEST_LAST_MOVE = 0.1,
                    OVERSHOOT = 0.5;
/* Of a column's information before its risk sets' means are taken off. */
static const double NO_INFORMATION = 1e-10;
enum { MOST_PASSES = 40, TIMES_AT_ONCE = 128 };

/* What an event time's k = 0 .. d - 1 sum to, with f = k / d and the risk set's total R(f). */
typedef struct {
    double weight;     /* of its events */
    double hazard[2];  /* the sums of (mean weight) f^j / R */
    double squared[3]; /* and of (mean weight) f^j / R^2 */
} tie_sums;

/* Rows are held in the order of their exits. */
typedef struct {
    const ul_glm *glm;
    const ul_survival *survival;
    size_t width;
    const double *coefficients; /* NULL once `x` holds a single index */
    uint32_t *place_of;         /* by row */
    double *x;                  /* by place, each row's numbers together */
    double *weight, *event, *offset, *index, *risk, *lambda; /* by place */
    tie_sums *ties;
    double long_moves;
} cox;

static size_t entering(const cox *self, size_t k) {
    return self->place_of[self->survival->entries[k]];
}

/* With coefficients it keeps only their index. */
static void copy_block(const void *task, ul_rows block) {
    const cox *self = task;
    const ul_glm *glm = self->glm;
    double *x = block.work, projected[UL_PASS_ROWS];
    glm->fill(glm->design, block, x);
    if (self->width < glm->columns)
        cblas_dgemv(CblasColMajor, CblasNoTrans, (int)block.rows, (int)glm->columns, 1.0, x,
                    UL_PASS_ROWS, self->coefficients, 1, 0.0, projected, 1);
    for (size_t i = 0, row = block.first; i < block.rows; i++, row++) {
        const size_t place = self->place_of[row];
        for (size_t j = 0; j < self->width; j++)
            self->x[place * self->width + j] =
                self->width < glm->columns ? projected[i] : x[j * UL_PASS_ROWS + i];
        self->weight[place] = ul_weight_at(glm->weight, row);
        self->event[place] = glm->y[row] * self->weight[place];
        self->offset[place] = glm->separated && glm->separated[row] != 0.0 ? -INFINITY
                              : glm->offset                                ? glm->offset[row]
                                                                           : 0.0;
    }
}

static unlurk_status lay_out(unlurk_context *ctx, ul_arena *arena, cox *self) {
    const size_t rows = self->glm->rows;
    double **const by_place[] = {&self->weight, &self->event, &self->offset,
                                 &self->index,  &self->risk,  &self->lambda};
    UL_NEW(ctx, arena, self->place_of, rows);
    UL_NEW(ctx, arena, self->x, rows * self->width);
    UL_NEW(ctx, arena, self->ties, self->survival->time_count);
    for (size_t k = 0; k < UL_COUNT(by_place); k++)
        UL_NEW(ctx, arena, *by_place[k], rows);
    for (uint32_t place = 0; place < rows; place++)
        self->place_of[self->survival->exits[place]] = place;
    return ul_run_pass(ctx, (ul_pass){rows, 0, self->glm->columns * UL_PASS_ROWS, copy_block, self},
                       NULL);
}

static void set_risks(const void *task, ul_rows block) {
    const cox *self = task;
    const int p = (int)self->width;
    double index[UL_PASS_ROWS];
    cblas_dgemv(CblasColMajor, CblasTrans, p, (int)block.rows, 1.0,
                self->x + block.first * self->width, p, self->coefficients, 1, 0.0, index, 1);
    for (size_t i = 0, place = block.first; i < block.rows; i++, place++) {
        *block.sums += isfinite(self->offset[place]) &&
                       !(fabs(index[i] - self->index[place]) <= LONGEST_LAST_MOVE);
        self->index[place] = index[i];
        self->risk[place] = self->weight[place] * exp(index[i] + self->offset[place]);
    }
}

/* The sums of risk * value over a risk set, and over its events, as it goes back in time. With no
 * values, those of the risk alone. */
typedef struct {
    const double *values;
    size_t width, joined, left;
    double *all, *tied;
} running_sums;

static void add_row(const cox *self, const running_sums *sums, size_t place, double sign,
                    double *to) {
    for (size_t j = 0; j < sums->width; j++)
        to[j] +=
            sign * self->risk[place] * (sums->values ? sums->values[place * sums->width + j] : 1.0);
}

static void go_back_to(const cox *self, running_sums *sums, const ul_event_time *now) {
    if (sums->joined <= now->stratum_start) {
        memset(sums->all, 0, sums->width * sizeof *sums->all);
        sums->joined = sums->left = now->stratum_start;
    }
    memset(sums->tied, 0, sums->width * sizeof *sums->tied);
    for (; sums->joined < now->joined; sums->joined++)
        add_row(self, sums, sums->joined, 1.0,
                sums->joined < now->joined - now->events ? sums->all : sums->tied);
    for (size_t j = 0; j < sums->width; j++)
        sums->all[j] += sums->tied[j];
    for (; sums->left < now->left; sums->left++)
        add_row(self, sums, entering(self, sums->left), -1.0, sums->all);
}

static void sum_ties(const cox *self) {
    double all = 0.0, tied = 0.0;
    running_sums sums = {NULL, 1, 0, 0, &all, &tied};
    for (size_t t = 0; t < self->survival->time_count; t++) {
        const ul_event_time *now = &self->survival->times[t];
        tie_sums own = {0};
        go_back_to(self, &sums, now);
        for (size_t place = now->joined - now->events; place < now->joined; place++)
            own.weight += self->event[place];
        for (uint32_t k = 0; k < now->events; k++) {
            const double f = (double)k / now->events, inverse = 1.0 / (all - f * tied),
                         hazard = own.weight / now->events * inverse;
            own.hazard[0] += hazard;
            own.hazard[1] += hazard * f;
            own.squared[0] += hazard * inverse;
            own.squared[1] += hazard * inverse * f;
            own.squared[2] += hazard * inverse * f * f;
        }
        self->ties[t] = own;
    }
}

/* For each row, the sum of steps[t * lead] over the times at which it is at risk, less the next
 * number at that of its own event. */
static void accumulate(const cox *self, const double *steps, size_t lead, double *out) {
    const ul_survival *survival = self->survival;
    double total = 0.0;
    memset(out, 0, self->glm->rows * sizeof *out);
    for (size_t t = survival->time_count; t-- > 0;) {
        const ul_event_time *now = &survival->times[t],
                            *later = t > 0 && now[-1].stratum_start == now->stratum_start ? now - 1
                                                                                          : NULL;
        total += steps[t * lead];
        for (size_t place = later ? later->joined : now->stratum_start; place < now->joined;
             place++)
            out[place] += total - (place < now->joined - now->events ? 0.0 : steps[t * lead + 1]);
        for (size_t k = later ? later->left : now->stratum_start; k < now->left; k++)
            out[entering(self, k)] -= total;
        total = later ? total : 0.0;
    }
}

static void add_rows(const void *task, ul_rows block) {
    const cox *self = task;
    const int p = (int)self->width;
    for (size_t i = 0, place = block.first; i < block.rows; i++, place++) {
        const double expected = self->risk[place] * self->lambda[place],
                     root = sqrt(fmax(expected, 0.0)), *x = self->x + place * self->width;
        for (size_t j = 0; j < self->width; j++) {
            block.sums[j] += x[j] * (self->event[place] - expected);
            block.work[i * self->width + j] = x[j] * root;
        }
    }
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasNoTrans, p, (int)block.rows, 1.0, block.work, p,
                1.0, block.sums + p, p);
}

/* An event time's sum of w m m' is two squares, or one if nothing is tied. */
static void subtract_means(const cox *self, double *work, double *information) {
    const size_t p = self->width, count = self->survival->time_count;
    running_sums sums = {self->x, p, 0, 0, work, work + p};
    double *const vectors = work + 2 * p;
    size_t filled = 0;
    for (size_t t = 0; t < count; t++) {
        const double *squared = self->ties[t].squared, first = sqrt(squared[0]),
                     across = squared[1] / first,
                     second = sqrt(fmax(0.0, squared[2] - across * across));
        go_back_to(self, &sums, &self->survival->times[t]);
        for (size_t j = 0; j < p; j++) {
            vectors[filled * p + j] = first * sums.all[j] - across * sums.tied[j];
            vectors[(filled + 1) * p + j] = second * sums.tied[j];
        }
        filled += second > 0.0 ? 2 : 1;
        if (filled + 2 <= TIMES_AT_ONCE && t + 1 < count)
            continue;
        cblas_dsyrk(CblasColMajor, CblasUpper, CblasNoTrans, (int)p, (int)filled, -1.0, vectors,
                    (int)p, 1.0, information, (int)p);
        filled = 0;
    }
}

/* `sums` gets the score and then H. A column that is constant in each risk set, as the intercept
 * is, is left with none of H. */
static unlurk_status sum_equations(unlurk_context *ctx, cox *self, double *work, double *sums) {
    const size_t p = self->width, rows = self->glm->rows;
    double *information = sums + p, *before = work + (TIMES_AT_ONCE + 2) * p;
    UL_TRY(ul_run_pass(ctx, (ul_pass){rows, 1, 0, set_risks, self}, &self->long_moves));
    sum_ties(self);
    accumulate(self, self->ties->hazard, sizeof(tie_sums) / sizeof(double), self->lambda);
    UL_TRY(ul_run_pass(ctx, (ul_pass){rows, p + p * p, p * UL_PASS_ROWS, add_rows, self}, sums));
    cblas_dcopy((int)p, information, (int)p + 1, before, 1);
    subtract_means(self, work, information);
    for (size_t j = 0; j < p; j++)
        if (information[j * p + j] <= NO_INFORMATION * before[j])
            memset(information + j * p, 0, p * sizeof *information);
    return UNLURK_OK;
}

static unlurk_status iterate(unlurk_context *ctx, cox *self, double *sums, double *step,
                             double *work, ul_glm_fit *fit) {
    const size_t p = self->width;
    const double events = cblas_dasum((int)self->glm->rows, self->event, 1);
    double rise = INFINITY;
    for (int pass = 0; pass < MOST_PASSES && !fit->converged; pass++) {
        UL_TRY(sum_equations(ctx, self, work, sums));
        if (pass > 0 && self->long_moves > 0.0 &&
            !(cblas_ddot((int)p, sums, 1, step, 1) >= -OVERSHOOT * rise)) {
            rise *= 0.5;
            cblas_dscal((int)p, 0.5, step, 1);
            cblas_daxpy((int)p, -1.0, step, 1, fit->coefficients, 1);
            continue;
        }
        const size_t rank = fit->rank;
        for (size_t j = 0; j < p; j++)
            if (!fit->is_free[j])
                memset(sums + p + j * p, 0, p * sizeof *sums);
        fit->rank = ul_ordered_cholesky(sums + p, p, UL_COLLINEAR_SHARE, fit->factor, fit->free_at);
        if (pass > 0 && fit->rank != rank)
            break;
        cblas_dcopy((int)p, sums, 1, step, 1);
        ul_glm_solve(self->glm, fit, step);
        rise = cblas_ddot((int)p, sums, 1, step, 1);
        cblas_daxpy((int)p, 1.0, step, 1, fit->coefficients, 1);
        /* So small a step leaves its square; but a small study's H is worth one more pass. */
        const double settled = self->glm->rows > UL_PASS_ROWS * 400 ? SETTLED_BY_RATE : SETTLED;
        fit->converged =
            rise <= settled * settled * events && (pass == 0 || self->long_moves == 0.0);
    }
    return UNLURK_OK;
}

unlurk_status ul_fit_cox(unlurk_context *ctx, const ul_glm *glm, const ul_survival *survival,
                         ul_glm_fit *fit) {
    const size_t p = glm->columns;
    UL_SCRATCH(scratch);
    cox self = {.glm = glm, .survival = survival, .width = p, .coefficients = fit->coefficients};
    double *sums = NULL, *step = NULL, *work = NULL;
    UL_NEW(ctx, &scratch, sums, p + p * p);
    UL_NEW(ctx, &scratch, step, p);
    UL_NEW(ctx, &scratch, work, (TIMES_AT_ONCE + 3) * p);
    UL_TRY(lay_out(ctx, &scratch, &self));
    fit->converged = false;
    UL_TRY(iterate(ctx, &self, sums, step, work, fit));
    UL_TRY(ul_run_pass(ctx, (ul_pass){glm->rows, 1, 0, set_risks, &self}, &self.long_moves));
    memcpy(fit->score, self.risk, glm->rows * sizeof *self.risk);
    ul_keep_factored_columns(glm, fit);
    return UNLURK_OK;
}

/* Of the events' residuals against their rank in their stratum, as a share. */
typedef struct {
    double along, squares;
} trend;

/* `steps` gets two numbers a time: the sums of hazard * m, and of hazard * m * f. */
static trend sum_residuals(const cox *self, double *steps, double *residuals) {
    const ul_survival *survival = self->survival;
    double all = 0.0, tied = 0.0, stratum_events = 0.0, passed = 0.0;
    running_sums sums = {self->x, 1, 0, 0, &all, &tied};
    trend found = {0};
    for (size_t t = 0; t < survival->time_count; t++) {
        const ul_event_time *now = &survival->times[t];
        const tie_sums *own = &self->ties[t];
        if (t == 0 || now[-1].stratum_start != now->stratum_start) {
            stratum_events = passed = 0.0;
            for (size_t u = t;
                 u < survival->time_count && survival->times[u].stratum_start == now->stratum_start;
                 u++)
                stratum_events += self->ties[u].weight;
        }
        go_back_to(self, &sums, now);
        steps[2 * t] = own->squared[0] * all - own->squared[1] * tied;
        steps[2 * t + 1] = own->squared[1] * all - own->squared[2] * tied;
        const double mean = (own->hazard[0] * all - own->hazard[1] * tied) / own->weight,
                     rank = (passed + 0.5 * own->weight) / stratum_events - 0.5;
        passed += own->weight;
        for (size_t place = now->joined - now->events; place < now->joined; place++) {
            residuals[place] = self->event[place] * (self->x[place] - mean);
            found.along += rank * residuals[place];
            found.squares += rank * rank * residuals[place] * residuals[place];
        }
    }
    return found;
}

unlurk_status ul_cox_influence(unlurk_context *ctx, const ul_glm *glm, const ul_survival *survival,
                               const ul_glm_fit *fit, const double *adjoint, double *influence,
                               double *p_value) {
    UL_SCRATCH(scratch);
    cox self = {.glm = glm, .survival = survival, .width = 1, .coefficients = adjoint};
    double *steps = NULL;
    UL_TRY(lay_out(ctx, &scratch, &self));
    UL_NEW(ctx, &scratch, steps, 2 * survival->time_count);
    double *const residuals = self.index, *const means = self.offset;
    self.risk = fit->score;
    sum_ties(&self);
    accumulate(&self, self.ties->hazard, sizeof(tie_sums) / sizeof(double), self.lambda);
    const trend found = sum_residuals(&self, steps, residuals);
    accumulate(&self, steps, 2, means);
    for (size_t place = 0; place < glm->rows; place++)
        influence[survival->exits[place]] =
            residuals[place] -
            self.risk[place] * (self.x[place] * self.lambda[place] - means[place]);
    *p_value = found.squares > 0.0 ? erfc(fabs(found.along) / sqrt(2.0 * found.squares)) : NAN;
    return UNLURK_OK;
}
