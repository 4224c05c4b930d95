#include "host/fit/glm.h"

#include "host/fit/level_runs.h"
#include "host/ranks/ranks.h"
#include "kernels/cpu/instruction_set.h"

#include <cblas.h>

/* A large fit starts from that of one block in this many. */
enum { PILOT_SHARE = 16 };
_Static_assert((int)UL_PASS_ROWS == (int)UL_BLOCK_ROWS, "the kernels take a pass's blocks");

void ul_fill_from_matrix(const void *matrix, ul_rows block, double *x) {
    const ul_matrix *own = matrix;
    const size_t ahead = ul_smaller(UL_PASS_ROWS, own->rows - block.first - block.rows);
    for (size_t j = 0; j < own->columns; j++) {
        const double *column = ul_column_of(own, j) + block.first;
        memcpy(x + j * UL_PASS_ROWS, column, block.rows * sizeof *x);
        /* A block is too short a run for the processor to fetch the next by itself. */
        for (size_t i = 0; i < ahead; i += UL_ROW_PADDING)
            __builtin_prefetch(column + block.rows + i, 0, 2);
    }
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

unlurk_status ul_start_glm(unlurk_context *ctx, ul_arena *arena, const ul_glm *glm, ul_fit *fit) {
    UL_TRY(ul_start_fit(ctx, arena, glm->columns, glm->levels.count, fit));
    UL_NEW(ctx, arena, fit->index, glm->rows);
    UL_NEW(ctx, arena, fit->row_score, glm->rows);
    return UNLURK_OK;
}

void ul_glm_predict(const ul_glm *glm, ul_rows block, const double *x, const double *coefficients,
                    double *out) {
    for (size_t i = 0; i < block.rows; i++)
        out[i] = glm->levels.count
                     ? ul_level_effect(&glm->levels, coefficients + glm->columns, block.first + i)
                     : 0.0;
    if (glm->columns > 0)
        cblas_dgemv(CblasColMajor, CblasNoTrans, (int)block.rows, (int)glm->columns, 1.0, x,
                    UL_PASS_ROWS, coefficients, 1, 1.0, out, 1);
}

typedef struct {
    const ul_glm *glm;
    ul_fit *fit;
    size_t every; /* Only one block in this many counts. */
    const ul_instruction_set *lanes;
} glm_pass;

/* Keeps each row's index and score. Its score, and the root of its information, are also left in
 * the two arrays, which are padded. */
static void score_rows(const glm_pass *self, ul_rows block, double *slope, double *root) {
    const ul_glm *glm = self->glm;
    const size_t padded = ul_round_up(block.rows, UL_ROW_PADDING);
    double y[UL_PASS_ROWS], *index = self->fit->index + block.first;
    for (size_t i = 0; glm->offset && i < block.rows; i++)
        index[i] += glm->offset[block.first + i];
    for (size_t i = 0; i < block.rows; i++)
        root[i] = ul_weight_at(glm->weight, block.first + i);
    for (size_t i = 0; glm->separated && i < block.rows; i++) {
        const double limit = glm->separated[block.first + i];
        index[i] = limit != 0.0 ? limit : index[i];
        root[i] = limit != 0.0 ? 0.0 : root[i];
    }
    memcpy(slope, index, block.rows * sizeof *slope);
    memcpy(y, glm->y + block.first, block.rows * sizeof *y);
    for (size_t i = block.rows; i < padded; i++)
        y[i] = slope[i] = root[i] = 0.0;
    self->lanes->glm_rows(glm->family, padded, y, slope, root);
    memcpy(self->fit->row_score + block.first, slope, block.rows * sizeof *slope);
}

static ul_level_runs *runs_in(const ul_glm *glm, double *work) {
    return (ul_level_runs *)(work + glm->columns * UL_PASS_ROWS);
}

static void add_runs(const void *task, double *work) {
    const glm_pass *self = task;
    ul_add_level_runs(runs_in(self->glm, work), &self->fit->information,
                      self->fit->score + self->glm->columns);
}

/* The sums are the information of a column of ones, the score, and the information matrix. */
static void add_block(const void *task, ul_rows block) {
    const glm_pass *self = task;
    const ul_glm *glm = self->glm;
    const size_t p = glm->columns, padded = ul_round_up(block.rows, UL_ROW_PADDING);
    if (block.first / UL_PASS_ROWS % self->every != 0)
        return;
    _Alignas(64) double slope[UL_PASS_ROWS], root[UL_PASS_ROWS];
    double *x = block.work;
    glm->fill(glm->design, block, x);
    for (size_t j = 0; padded > block.rows && j < p; j++)
        memset(x + j * UL_PASS_ROWS + block.rows, 0, (padded - block.rows) * sizeof *x);
    ul_glm_predict(glm, block, x, self->fit->coefficients, self->fit->index + block.first);
    score_rows(self, block, slope, root);
    self->lanes->add_squares(root, 1, padded, block.sums);
    self->lanes->score_and_scale(x, p, padded, slope, root, block.sums + 1);
    self->lanes->add_squares(x, p, padded, block.sums + 1 + p);
    if (glm->levels.count > 0)
        ul_sum_level_runs(&glm->levels, glm->columns, block, root, self->fit->row_score,
                          runs_in(glm, block.work));
}

static unlurk_status evaluate(unlurk_context *ctx, const void *model, ul_fit *fit) {
    const glm_pass *self = model;
    const ul_schur *h = &fit->information;
    const size_t p = h->columns, count = 1 + p + p * p, border = h->levels * (p + 1),
                 runs = border ? ul_room_for_runs(self->glm->rows, p) : 0;
    UL_TEMPORARY(ctx, sums, count, double);
    memset(h->border, 0, border * sizeof *h->border);
    memset(fit->score + p, 0, h->levels * sizeof *fit->score);
    UL_TRY(ul_run_followed_pass(
        ctx, (ul_pass){self->glm->rows, count, p * UL_PASS_ROWS + runs, add_block, self},
        border ? add_runs : NULL, sums));
    ul_sum_shards(ctx, sums, count);
    ul_sum_shards(ctx, h->border, border);
    ul_sum_shards(ctx, fit->score + p, h->levels);
    fit->scale = *sums;
    memcpy(fit->score, sums + 1, p * sizeof *sums);
    memcpy(h->within, sums + 1 + p, p * p * sizeof *sums);
    return UNLURK_OK;
}

static unlurk_status fit_blocks(unlurk_context *ctx, const ul_glm *glm, size_t every, ul_fit *fit) {
    return ul_maximise(
        ctx,
        &(ul_likelihood){.evaluate = evaluate,
                         .model = &(glm_pass){glm, fit, every, ul_best_instruction_set()}},
        fit);
}

/* A pilot only proposes. Unless all rows lead from there to a maximum in every column that is free,
 * the fit begins again. */
unlurk_status ul_fit_glm(unlurk_context *ctx, const ul_glm *glm, ul_fit *fit) {
    const size_t p = glm->columns;
    if (glm->levels.count > 0 || fit->is_warm ||
        !ul_gains_from_pilot(ctx, ul_shard_count(ctx, glm->rows), p))
        return fit_blocks(ctx, glm, 1, fit);
    UL_SCRATCH(scratch);
    ul_fit start;
    UL_TRY(ul_start_fit(ctx, &scratch, p, 0, &start));
    bool *is_free = fit->information.is_free,
         *was_free = memcpy(start.information.is_free, is_free, p);
    memcpy(start.coefficients, fit->coefficients, p * sizeof(double));
    UL_TRY(fit_blocks(ctx, glm, PILOT_SHARE, fit));
    if (fit->state == UL_FIT_CONVERGED) {
        memcpy(is_free, was_free, p);
        UL_TRY(fit_blocks(ctx, glm, 1, fit));
    }
    if (fit->state == UL_FIT_CONVERGED && memcmp(is_free, was_free, p) == 0)
        return UNLURK_OK;
    memcpy(is_free, was_free, p);
    memcpy(fit->coefficients, start.coefficients, p * sizeof(double));
    return fit_blocks(ctx, glm, 1, fit);
}

void ul_glm_influence(const ul_glm *glm, const ul_fit *fit, ul_rows block, const double *x,
                      const double *adjoints, size_t count, double *out, size_t lead) {
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)block.rows, (int)count,
                (int)glm->columns, 1.0, x, UL_PASS_ROWS, adjoints, (int)ul_glm_size(glm), 0.0, out,
                (int)lead);
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < block.rows; i++) {
            const double *of_levels = adjoints + k * ul_glm_size(glm) + glm->columns;
            out[k * lead + i] +=
                glm->levels.count ? ul_level_effect(&glm->levels, of_levels, block.first + i) : 0.0;
            out[k * lead + i] *= fit->row_score[block.first + i];
        }
}
