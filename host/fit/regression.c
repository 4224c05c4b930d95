#include "host/fit/regression.h"

#include <lapacke.h>

static const double WORST_CONDITION = 1e12;

typedef struct {
    ul_regression of;     /* with a weight for every row, and none of them 0 */
    double total;         /* of the weights */
    size_t size, sides;   /* of the scoring matrix, and the right-hand sides that follow it */
    double *coefficients; /* B, then T */
    unlurk_context *ctx;
    double *system, *moves;
} problem;

static unlurk_status keep_rows(unlurk_context *ctx, ul_arena *arena, const uint32_t *rows,
                               size_t count, ul_matrix *matrix) {
    const ul_matrix all = *matrix;
    UL_TRY(ul_new_matrix(ctx, arena, count, all.columns, matrix));
#pragma omp parallel for num_threads(ul_threads_for_rows(ctx, count))
    for (size_t j = 0; j < all.columns; j++)
        for (size_t i = 0; i < count; i++)
            ul_column_of(matrix, j)[i] = ul_column_of(&all, j)[rows[i]];
    return UNLURK_OK;
}

/* Before a fit of many steps, the rows with no weight are copied away. */
static unlurk_status take_weighted_rows(unlurk_context *ctx, ul_arena *arena, problem *self) {
    ul_regression *of = &self->of;
    size_t count = 0;
    UL_ARRAY(ctx, arena, weight, of->y.rows, double);
    UL_ARRAY(ctx, arena, rows, of->y.rows, uint32_t);
    for (uint32_t i = 0; i < of->y.rows; i++) {
        weight[count] = ul_weight_at(of->weight, i);
        rows[count] = i;
        self->total += weight[count];
        count += weight[count] != 0.0 || !of->logit;
    }
    of->weight = weight;
    if (count == of->y.rows)
        return UNLURK_OK;
    UL_TRY(keep_rows(ctx, arena, rows, count, &of->x));
    UL_TRY(keep_rows(ctx, arena, rows, count, &of->added));
    return keep_rows(ctx, arena, rows, count, &of->y);
}

static void add_linear_equations(const void *task, ul_rows block) {
    const problem *self = task;
    const ul_regression *of = &self->of;
    const ul_matrix *lefts[] = {&of->x, of->instruments.columns ? &of->instruments : &of->added},
                    *rights[] = {&of->x, &of->added, &of->y};
    for (size_t r = 0, column = 0; r < UL_COUNT(rights); column += rights[r++]->columns)
        for (size_t l = 0; l < UL_COUNT(lefts); l++)
            ul_add_products(block, lefts[l], of->weight + block.first, rights[r],
                            block.sums + column * self->size + l * of->x.columns, self->size);
}

/* A block's probabilities of levels 1 to k and of level 0, and its weighted residuals. */
typedef struct {
    double *chances, *rest, *residuals;
} block_fit;

static block_fit fit_block(const problem *self, ul_rows *block) {
    const ul_regression *of = &self->of;
    const size_t k = of->y.columns;
    const block_fit fit = {block->work, block->work + k * UL_PASS_ROWS,
                           block->work + (k + 1) * UL_PASS_ROWS};
    block->work += (2 * k + 1) * UL_PASS_ROWS;
    ul_predict_block(*block, &of->x, self->coefficients, k, fit.chances, UL_PASS_ROWS);
    ul_predict_block(*block, &of->added, self->coefficients + k * of->x.columns, k, fit.residuals,
                     UL_PASS_ROWS);
    for (size_t i = 0; i < block->rows; i++)
        fit.rest[i] = ul_softmax(fit.chances + i, k, UL_PASS_ROWS);
    for (size_t j = 0; j < k; j++) {
        const double *y = ul_column_of(&of->y, j) + block->first;
        for (size_t i = 0, at = j * UL_PASS_ROWS; i < block->rows; i++, at++)
            fit.residuals[at] =
                of->weight[block->first + i] * (y[i] - fit.chances[at] - fit.residuals[at]);
    }
    return fit;
}

/* Level j's equations for T, and the blocks of its columns down to the diagonal. The inverse of V
 * is diag(1 / chances) + 1 / rest. */
static void add_added_part(const problem *self, ul_rows block, block_fit fit, size_t j) {
    const ul_regression *of = &self->of;
    const size_t p = of->x.columns, q = of->added.columns, k = of->y.columns, at = k * p + j * q;
    const double *weight = of->weight + block.first, *chance = fit.chances + j * UL_PASS_ROWS;
    double *columns = block.sums + at * self->size, factor[UL_PASS_ROWS];
    for (size_t i = 0; i < block.rows; i++) {
        factor[i] = fit.residuals[j * UL_PASS_ROWS + i] / chance[i];
        for (size_t l = 0; l < k; l++)
            factor[i] += fit.residuals[l * UL_PASS_ROWS + i] / fit.rest[i];
    }
    ul_add_sums(block, &of->added, factor, block.sums + self->size * self->size + at);
    ul_add_products(block, &of->x, weight, &of->added, columns + j * p, self->size);
    for (size_t l = 0; l <= j; l++) {
        for (size_t i = 0; i < block.rows; i++)
            factor[i] = weight[i] * (1.0 / fit.rest[i] + (l == j ? 1.0 / chance[i] : 0.0));
        ul_add_products(block, &of->added, factor, &of->added, columns + k * p + l * q, self->size);
    }
}

/* The scoring matrix is symmetric, and only its upper triangle is sure to be filled. */
static void add_logit_equations(const void *task, ul_rows block) {
    const problem *self = task;
    const ul_regression *of = &self->of;
    const size_t p = of->x.columns;
    const block_fit fit = fit_block(self, &block);
    for (size_t j = 0; j < of->y.columns; j++) {
        ul_add_sums(block, &of->x, fit.residuals + j * UL_PASS_ROWS,
                    block.sums + self->size * self->size + j * p);
        for (size_t l = 0; l <= j; l++) {
            double variance[UL_PASS_ROWS];
            for (size_t i = 0; i < block.rows; i++)
                variance[i] = of->weight[block.first + i] * fit.chances[j * UL_PASS_ROWS + i] *
                              ((l == j) - fit.chances[l * UL_PASS_ROWS + i]);
            ul_add_products(block, &of->x, variance, &of->x, block.sums + (j * self->size + l) * p,
                            self->size);
        }
        if (of->added.columns)
            add_added_part(self, block, fit, j);
    }
}

/* Sums the equations into `system`: the scoring matrix, and then the right-hand sides. */
static unlurk_status sum_equations(const problem *self) {
    const ul_regression *of = &self->of;
    const size_t size = self->size, widest = of->x.columns + of->added.columns;
    const ul_pass pass = {of->y.rows, size * (size + self->sides),
                          (widest + 2 * of->y.columns + 1) * UL_PASS_ROWS,
                          of->logit ? add_logit_equations : add_linear_equations, self};
    return ul_run_pass(self->ctx, pass, self->system);
}

static unlurk_status evaluate(unlurk_context *ctx, const void *model, ul_fit *fit) {
    const problem *self = model;
    const size_t entries = self->size * self->size;
    UL_TRY(sum_equations(self));
    memcpy(fit->information.within, self->system, entries * sizeof(double));
    memcpy(fit->score, self->system + entries, self->size * sizeof(double));
    fit->scale = self->total;
    return ul_poll(ctx);
}

static double norm_of(const double *matrix, size_t size) {
    const lapack_int n = (lapack_int)size;
    return LAPACKE_dlange_work(LAPACK_COL_MAJOR, '1', n, n, matrix, n, NULL);
}

static double longest_move(const void *model, const double *step) {
    const problem *self = model;
    const ul_regression *of = &self->of;
    const ul_matrix *parts[] = {&of->x, &of->added};
    double longest = 0.0;
    for (size_t part = 0; part < 2 && parts[part]->columns; part++) {
        ul_predict(self->ctx, parts[part], step + part * of->y.columns * of->x.columns,
                   of->y.columns, self->moves);
        for (size_t i = 0; i < of->y.rows * of->y.columns; i++)
            longest = fmax(longest, fabs(self->moves[i]));
    }
    return longest;
}

static unlurk_status fit_logit(ul_arena *arena, ul_arena *scratch, problem *self,
                               ul_coefficients *found) {
    const ul_regression *of = &self->of;
    ul_fit fit;
    UL_NEW(self->ctx, scratch, self->moves, of->steps_by_rows ? of->y.rows * of->y.columns : 0);
    UL_TRY(ul_start_fit(self->ctx, arena, self->size, 0, &fit));
    fit.coefficients = self->coefficients;
    fit.precisions = of->precisions;
    if (of->is_free)
        memcpy(fit.information.is_free, of->is_free, self->size);
    const ul_likelihood likelihood = {.evaluate = evaluate,
                                      .model = self,
                                      .longest_step = of->longest_step,
                                      .length_of = of->steps_by_rows ? longest_move : NULL,
                                      .enough_rise = of->enough_rise};
    UL_TRY(ul_maximise(self->ctx, &likelihood, &fit));
    found->information = fit.information;
    found->state = fit.state;
    for (size_t j = 0; j < self->size; j++)
        if (!fit.information.is_free[j] && (!of->is_free || of->is_free[j]))
            found->state = UL_FIT_SINGULAR;
    return UNLURK_OK;
}

/* Columns are of unit size, so a matrix that is tiny beside the total weight is singular too. */
static unlurk_status fit_linear(ul_arena *arena, const problem *self, ul_coefficients *fit) {
    const size_t p = self->of.x.columns, q = self->of.added.columns;
    const lapack_int n = (lapack_int)self->size;
    double *solutions = self->system + self->size * self->size;
    UL_TEMPORARY(self->ctx, pivots, self->size, lapack_int);
    UL_NEW(self->ctx, arena, fit->inverse, self->size * self->size);
    UL_TRY(sum_equations(self));
    const double norm = norm_of(self->system, self->size);
    fit->state = UL_FIT_SINGULAR;
    LAPACKE_dlaset_work(LAPACK_COL_MAJOR, 'A', n, n, 0.0, 1.0, fit->inverse, n);
    if (!isfinite(norm) ||
        LAPACKE_dgesv_work(LAPACK_COL_MAJOR, n, n, self->system, n, pivots, fit->inverse, n))
        return UNLURK_OK;
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', n, (lapack_int)self->sides, self->system, n, pivots,
                        solutions, n);
    if (norm_of(fit->inverse, self->size) * fmax(norm, self->total) <= WORST_CONDITION)
        fit->state = UL_FIT_CONVERGED;
    for (size_t j = 0; j < self->sides; j++) {
        memcpy(fit->baseline + j * p, solutions + j * self->size, p * sizeof *solutions);
        memcpy(fit->added + j * q, solutions + j * self->size + p, q * sizeof *solutions);
    }
    return UNLURK_OK;
}

unlurk_status ul_regress(unlurk_context *ctx, ul_arena *arena, ul_regression regression,
                         ul_coefficients *fit) {
    const size_t p = regression.x.columns, q = regression.added.columns, k = regression.y.columns;
    problem self = {.ctx = ctx,
                    .of = regression,
                    .size = (p + q) * (regression.logit ? k : 1),
                    .sides = regression.logit ? 1 : k};
    UL_SCRATCH(scratch);
    UL_TRY(take_weighted_rows(ctx, &scratch, &self));
    UL_NEW(ctx, &scratch, self.system, self.size * (self.size + self.sides));
    UL_NEW(ctx, arena, self.coefficients, (p + q) * k);
    *fit = (ul_coefficients){.baseline = self.coefficients, .added = self.coefficients + p * k};
    return regression.logit ? fit_logit(arena, &scratch, &self, fit)
                            : fit_linear(arena, &self, fit);
}
