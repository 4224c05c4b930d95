#include "host/fit/glm.h"

#include "host/fit/level_runs.h"
#include "host/model/design.h"
#include "host/ranks/ranks.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

/* The root mean square move of the index that a last step may have, and that of a pilot's. */
static const double SETTLED = 1e-9, PILOT_SETTLED = 1e-3;
/* Under separation the steps look small, since the rows that run away carry no information. So the
 * step before the last must have moved no row's index by more than this. */
static const double LONGEST_LAST_MOVE = 0.1;
/* A step is halved if the likelihood then falls this steeply, as a share of how it rose at first.
 */
static const double OVERSHOOT = 0.5;
enum { MOST_PASSES = 80 };
/* A large fit starts from that of one block in this many. */
enum { PILOT_SHARE = 16 };

void ul_fill_from_matrix(const void *matrix, ul_rows block, double *x) {
    const ul_matrix *own = matrix;
    for (size_t j = 0; j < own->columns; j++)
        memcpy(x + j * UL_PASS_ROWS, ul_column_of(own, j) + block.first, block.rows * sizeof *x);
}

ul_glm ul_glm_on(const ul_matrix *design, ul_family family, const double *y, const double *weight,
                 const double *separated) {
    return (ul_glm){.family = family,
                    .rows = design->rows,
                    .columns = design->columns,
                    .fill = ul_fill_from_matrix,
                    .design = design,
                    .y = y,
                    .weight = weight,
                    .separated = separated,
                    .levels = design->levels};
}

unlurk_status ul_start_glm(unlurk_context *ctx, ul_arena *arena, const ul_glm *glm,
                           ul_glm_fit *fit) {
    *fit = (ul_glm_fit){0};
    UL_NEW(ctx, arena, fit->coefficients, ul_glm_size(glm));
    UL_NEW(ctx, arena, fit->is_free, glm->columns);
    UL_NEW(ctx, arena, fit->free_at, glm->columns);
    UL_NEW(ctx, arena, fit->factor, glm->columns * glm->columns);
    UL_NEW(ctx, arena, fit->index, glm->rows);
    UL_NEW(ctx, arena, fit->score, glm->rows);
    memset(fit->is_free, true, glm->columns);
    return ul_new_schur(ctx, arena, glm->columns, glm->levels.count, &fit->schur);
}

typedef struct {
    const ul_glm *glm;
    ul_glm_fit *fit;
    size_t every; /* Only one block in this many counts. */
    double *sums; /* the totals below, then the score, then H */
    double *step;
    double *score;
} newton;

enum { INFORMATION, LONG_MOVES, TOTALS };

/* Keeps each row's index and score, and leaves the root of its information in `root`. */
UL_INLINE void score_rows(const newton *self, ul_family family, ul_rows block, double *root) {
    const ul_glm *glm = self->glm;
    double information = 0.0, long_moves = 0.0;
    for (size_t i = 0, row = block.first; i < block.rows; i++, row++) {
        const bool separated = glm->separated && glm->separated[row] != 0.0;
        const double index = separated ? glm->separated[row]
                                       : root[i] + (glm->offset ? glm->offset[row] : 0.0) +
                                             (glm->levels.count
                                                  ? ul_level_effect(
                                                        &glm->levels,
                                                        self->fit->coefficients + glm->columns, row)
                                                  : 0.0),
                     weight = separated ? 0.0 : ul_weight_at(glm->weight, row);
        const ul_density density = ul_family_density(family, glm->y[row], index, 1.0);
        long_moves += !(fabs(index - self->fit->index[row]) <= LONGEST_LAST_MOVE);
        information -= weight * density.by_index_index;
        self->fit->index[row] = index;
        self->fit->score[row] = weight * density.by_index;
        root[i] = sqrt(fabs(weight * density.by_index_index));
    }
    block.sums[INFORMATION] += information;
    block.sums[LONG_MOVES] += long_moves;
}

#define SCORE_ROWS(NAME, name)                                                                     \
    case UL_##NAME:                                                                                \
        score_rows(self, UL_##NAME, block, root);                                                  \
        break;

static ul_level_runs *runs_in(const ul_glm *glm, double *work) {
    return (ul_level_runs *)(work + glm->columns * UL_PASS_ROWS);
}

static void add_runs(const void *task, double *work) {
    const newton *self = task;
    ul_add_level_runs(runs_in(self->glm, work), &self->fit->schur,
                      self->score + self->glm->columns);
}

static void add_block(const void *task, ul_rows block) {
    const newton *self = task;
    const ul_glm *glm = self->glm;
    const int p = (int)glm->columns, rows = (int)block.rows;
    if (block.first / UL_PASS_ROWS % self->every != 0)
        return;
    double *x = block.work, root[UL_PASS_ROWS] = {0.0};
    glm->fill(glm->design, block, x);
    cblas_dgemv(CblasColMajor, CblasNoTrans, rows, p, 1.0, x, UL_PASS_ROWS, self->fit->coefficients,
                1, 0.0, root, 1);
    UL_FOR_FAMILY(glm->family, SCORE_ROWS);
    if (p > 0)
        cblas_dgemv(CblasColMajor, CblasTrans, rows, p, 1.0, x, UL_PASS_ROWS,
                    self->fit->score + block.first, 1, 1.0, block.sums + TOTALS, 1);
    for (size_t j = 0; j < glm->columns; j++)
        for (size_t i = 0; i < block.rows; i++)
            x[j * UL_PASS_ROWS + i] *= root[i];
    if (p > 0)
        cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, p, rows, 1.0, x, UL_PASS_ROWS, 1.0,
                    block.sums + TOTALS + p, p);
    if (glm->levels.count > 0)
        ul_sum_level_runs(&glm->levels, glm->columns, block, root, self->fit->score,
                          runs_in(glm, block.work));
}

static unlurk_status sum_equations(unlurk_context *ctx, const newton *self) {
    const ul_schur *schur = &self->fit->schur;
    const size_t p = schur->columns, count = TOTALS + p + p * p, border = schur->levels * (p + 1);
    memset(schur->border, 0, border * sizeof *schur->border);
    memset(self->score + p, 0, schur->levels * sizeof *self->score);
    const size_t runs = border ? ul_room_for_runs(self->glm->rows, p) : 0;
    UL_TRY(ul_run_followed_pass(
        ctx, (ul_pass){self->glm->rows, count, p * UL_PASS_ROWS + runs, add_block, self},
        border ? add_runs : NULL, self->sums));
    ul_sum_shards(ctx, self->sums, count);
    memcpy(self->score, self->sums + TOTALS, p * sizeof *self->score);
    memcpy(schur->within, self->sums + TOTALS + p, p * p * sizeof *schur->within);
    if (border == 0)
        return UNLURK_OK;
    ul_sum_shards(ctx, schur->border, border);
    ul_sum_shards(ctx, self->score + p, schur->levels);
    return ul_eliminate_levels(ctx, schur);
}

/* The first time this chooses the free columns. Later it fails if they have become collinear. */
static bool factor_information(const newton *self, bool first) {
    ul_glm_fit *fit = self->fit;
    const size_t p = self->glm->columns;
    double *information = fit->schur.within;
    if (first) {
        for (size_t j = 0; j < p; j++)
            if (!fit->is_free[j])
                memset(information + j * p, 0, p * sizeof *information);
        fit->rank =
            ul_ordered_cholesky(information, p, UL_COLLINEAR_SHARE, fit->factor, fit->free_at);
        return true;
    }
    for (size_t j = 0; j < fit->rank; j++)
        for (size_t i = 0; i <= j; i++)
            fit->factor[j * p + i] = information[fit->free_at[j] * p + fit->free_at[i]];
    return fit->rank == 0 || LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (lapack_int)fit->rank,
                                                 fit->factor, (lapack_int)p) == 0;
}

void ul_glm_solve(const ul_glm *glm, const ul_glm_fit *fit, double *vector) {
    const lapack_int p = (lapack_int)glm->columns;
    ul_reduce_right_side(&fit->schur, vector);
    for (size_t k = 0; k < fit->rank; k++)
        vector[k] = vector[fit->free_at[k]];
    if (fit->rank > 0)
        LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'U', (lapack_int)fit->rank, 1, fit->factor, p, vector,
                            p);
    for (size_t j = glm->columns, k = fit->rank; j-- > 0;)
        vector[j] = k > 0 && fit->free_at[k - 1] == j ? vector[--k] : 0.0;
    ul_complete_solution(&fit->schur, vector);
}

static unlurk_status iterate(unlurk_context *ctx, const newton *self, double settled) {
    ul_glm_fit *fit = self->fit;
    const int p = (int)ul_glm_size(self->glm);
    const double *score = self->score;
    double rise = 0.0; /* the likelihood's slope along the step, where that began */
    fit->converged = false;
    for (int pass = 0; pass < MOST_PASSES && !fit->converged; pass++) {
        UL_TRY(sum_equations(ctx, self));
        if (pass > 0 && self->sums[LONG_MOVES] > 0.0 &&
            !(cblas_ddot(p, score, 1, self->step, 1) >= -OVERSHOOT * rise)) {
            rise *= 0.5;
            cblas_dscal(p, 0.5, self->step, 1);
            cblas_daxpy(p, -1.0, self->step, 1, fit->coefficients, 1);
            continue;
        }
        if (!isfinite(self->sums[INFORMATION]) || !factor_information(self, pass == 0))
            break;
        cblas_dcopy(p, score, 1, self->step, 1);
        ul_glm_solve(self->glm, fit, self->step);
        rise = cblas_ddot(p, score, 1, self->step, 1);
        cblas_daxpy(p, 1.0, self->step, 1, fit->coefficients, 1);
        fit->converged = rise <= settled * settled * self->sums[INFORMATION] &&
                         (pass == 0 || self->sums[LONG_MOVES] == 0.0);
    }
    return UNLURK_OK;
}

/* A pilot may separate where the whole does not, and then leaves the start as it was. */
static unlurk_status follow_pilot(unlurk_context *ctx, newton self) {
    UL_SCRATCH(scratch);
    const size_t p = self.glm->columns;
    double *start = NULL;
    UL_NEW(ctx, &scratch, start, p);
    memcpy(start, self.fit->coefficients, p * sizeof *start);
    self.every = PILOT_SHARE;
    UL_TRY(iterate(ctx, &self, PILOT_SETTLED));

    if (!self.fit->converged)
        memcpy(self.fit->coefficients, start, p * sizeof *start);
    return UNLURK_OK;
}

void ul_keep_factored_columns(const ul_glm *glm, ul_glm_fit *fit) {
    memset(fit->is_free, false, glm->columns);
    for (size_t k = 0; k < fit->rank; k++)
        fit->is_free[fit->free_at[k]] = true;
}

unlurk_status ul_fit_glm(unlurk_context *ctx, const ul_glm *glm, ul_glm_fit *fit) {
    UL_SCRATCH(scratch);
    const size_t p = glm->columns;
    newton self = {.glm = glm, .fit = fit, .every = 1};
    fit->converged = true;
    if (ul_glm_size(glm) == 0)
        return UNLURK_OK;
    UL_NEW(ctx, &scratch, self.sums, TOTALS + p + p * p);
    UL_NEW(ctx, &scratch, self.step, ul_glm_size(glm));
    UL_NEW(ctx, &scratch, self.score, ul_glm_size(glm));
    if (glm->levels.count == 0 && !fit->is_warm &&
        ul_gains_from_pilot(ctx, ul_shard_count(ctx, glm->rows), p))
        UL_TRY(follow_pilot(ctx, self));
    UL_TRY(iterate(ctx, &self, SETTLED));
    ul_keep_factored_columns(glm, fit);
    return UNLURK_OK;
}

void ul_glm_influence(const ul_glm *glm, const ul_glm_fit *fit, ul_rows block, const double *x,
                      const double *adjoints, size_t count, double *out, size_t lead) {
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)block.rows, (int)count,
                (int)glm->columns, 1.0, x, UL_PASS_ROWS, adjoints, (int)ul_glm_size(glm), 0.0, out,
                (int)lead);
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < block.rows; i++) {
            const double *of_levels = adjoints + k * ul_glm_size(glm) + glm->columns;
            out[k * lead + i] +=
                glm->levels.count ? ul_level_effect(&glm->levels, of_levels, block.first + i) : 0.0;
            out[k * lead + i] *= fit->score[block.first + i];
        }
}
