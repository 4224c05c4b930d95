#include "host/fit/cox_levels.h"

#include <cblas.h>
#include <omp.h>

/* Of a squared residual, against the events; and the curvature, against the diagonal's, of a
 * direction that has none but rounding. Adding the same to every level is one such. */
static const double SOLVED_SHARE = 1e-24, FLAT_SHARE = 1e-10;

/* A thread's share of the work. */
typedef struct {
    double *values, *changes, *steps;                  /* by place; and two for each event time */
    double *solution, *residual, *direction, *product; /* by level */
} workspace;

static workspace workspace_of(const ul_cox_levels *self, int thread) {
    const size_t rows = self->hazard->rows, count = self->levels.count;
    double *const by_level = self->work + (size_t)thread * self->each, *const by_place =
                                                                           by_level + 4 * count;
    return (workspace){by_place,         by_place + rows,      by_place + 2 * rows, by_level,
                       by_level + count, by_level + 2 * count, by_level + 3 * count};
}

unlurk_status ul_start_cox_levels(unlurk_context *ctx, ul_arena *arena, ul_cox_levels *self) {
    self->each =
        4 * self->levels.count + 2 * (self->hazard->rows + self->hazard->survival->time_count);
    UL_NEW(ctx, arena, self->diagonal, self->levels.count);
    UL_NEW(ctx, arena, self->work, (size_t)ctx->threads * self->each);
    return UNLURK_OK;
}

/* The information between each level and the index in `work.values`. */
static void cross_information(const ul_cox_levels *self, workspace work, double *out) {
    ul_change_in_expected(self->hazard, work.values, work.steps, work.changes);
    ul_sum_by_level(&self->levels, self->hazard->rows, NULL, work.changes, out);
}

static void multiply(const ul_cox_levels *self, workspace work, const double *vector) {
    for (size_t place = 0; place < self->hazard->rows; place++)
        work.values[place] = ul_level_effect(&self->levels, vector, place);
    cross_information(self, work, work.product);
}

/* From the start in `work.solution`. It leaves NaN if it does not converge. */
static void solve(const ul_cox_levels *self, workspace work, const double *side) {
    const int count = (int)self->levels.count;
    const double *diagonal = self->diagonal;
    double before = INFINITY;
    multiply(self, work, work.solution);
    for (int l = 0; l < count; l++) {
        work.residual[l] = diagonal[l] > 0.0 ? side[l] - work.product[l] : 0.0;
        work.direction[l] = 0.0;
    }
    for (int round = 0; round < 2 * count + 100; round++) {
        double squares = 0.0, size = 0.0;
        for (int l = 0; l < count; l++)
            squares += diagonal[l] > 0.0 ? work.residual[l] * work.residual[l] / diagonal[l] : 0.0;
        if (!(squares > SOLVED_SHARE * self->events))
            return;
        for (int l = 0; l < count; l++) {
            work.direction[l] *= squares / before;
            work.direction[l] += diagonal[l] > 0.0 ? work.residual[l] / diagonal[l] : 0.0;
            size += diagonal[l] * work.direction[l] * work.direction[l];
        }
        multiply(self, work, work.direction);
        const double curvature = cblas_ddot(count, work.direction, 1, work.product, 1);
        if (curvature <= FLAT_SHARE * size)
            return;
        cblas_daxpy(count, squares / curvature, work.direction, 1, work.solution, 1);
        cblas_daxpy(count, -squares / curvature, work.product, 1, work.residual, 1);
        before = squares;
    }
    *work.solution = NAN;
}

void ul_solve_cox_levels(const ul_cox_levels *self, double *vector) {
    const workspace work = workspace_of(self, 0);
    memset(work.solution, 0, self->levels.count * sizeof *vector);
    solve(self, work, vector);
    memcpy(vector, work.solution, self->levels.count * sizeof *vector);
}

unlurk_status ul_eliminate_cox_levels(unlurk_context *ctx, const ul_cox_levels *self,
                                      const double *x, double *scores,
                                      const ul_schur *information) {
    const ul_hazard *hazard = self->hazard;
    const int p = (int)information->columns, count = (int)self->levels.count;
    UL_TEMPORARY(ctx, sides, information->columns * self->levels.count, double);
    ul_sum_by_level(&self->levels, hazard->rows, NULL, hazard->event, scores);
    ul_sum_by_level(&self->levels, hazard->rows, hazard->risk, hazard->cumulative, self->diagonal);
    for (int l = 0; l < count; l++) {
        scores[l] -= self->diagonal[l];
        self->diagonal[l] *= self->levels.scale[l];
        ul_border_of(information, (size_t)l)[p] = 1.0;
    }
#pragma omp parallel for schedule(dynamic) num_threads(ul_threads_for_rows(ctx, hazard->rows))
    for (int j = 0; j < p; j++) {
        const workspace work = workspace_of(self, omp_get_thread_num());
        double *side = sides + (size_t)j * self->levels.count;
        cblas_dcopy((int)hazard->rows, x + j, p, work.values, 1);
        cross_information(self, work, side);
        cblas_dcopy(count, information->border + j, p + 1, work.solution, 1);
        solve(self, work, side);
        cblas_dcopy(count, work.solution, 1, information->border + j, p + 1);
    }
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, p, p, count, -1.0, information->border,
                p + 1, sides, count, 1.0, information->within, p);
    return UNLURK_OK;
}
