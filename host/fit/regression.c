#include "host/fit/regression.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

static const double WORST_CONDITION = 1e12, SETTLED_MOVE = 1e-10;

/* A Newton step that moves no logistic predictor further than this is sure to lower the loss. */
static const double SAFE_MOVE = 1.5;

typedef struct {
    ul_regression of;     /* with a weight for every row, and none of them 0 */
    double total;         /* of the weights */
    size_t size, sides;   /* of the scoring matrix, and the right-hand sides that follow it */
    double *coefficients; /* B, then T */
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
    double *weight = NULL;
    uint32_t *rows = NULL;
    size_t count = 0;
    UL_NEW(ctx, arena, weight, of->y.rows);
    UL_NEW(ctx, arena, rows, of->y.rows);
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

/* Sums the equations into `system`, the scoring matrix and then the right-hand sides. */
static unlurk_status sum_equations(unlurk_context *ctx, const problem *self, double *system) {
    const ul_regression *of = &self->of;
    const size_t size = self->size, widest = of->x.columns + of->added.columns;
    const ul_pass pass = {of->y.rows, size * (size + self->sides),
                          (widest + 2 * of->y.columns + 1) * UL_PASS_ROWS,
                          of->logit ? add_logit_equations : add_linear_equations, self};
    UL_TRY(ul_run_pass(ctx, pass, system));
    for (size_t j = 1; of->logit && j < size; j++) {
        for (size_t i = 0; i < j; i++)
            system[i * size + j] = system[j * size + i];
        system[j * size + j] += of->ridge;
        system[size * size + j] -= of->ridge * self->coefficients[j];
    }
    return UNLURK_OK;
}

static double norm_of(const double *matrix, size_t size) {
    const lapack_int n = (lapack_int)size;
    return LAPACKE_dlange_work(LAPACK_COL_MAJOR, '1', n, n, matrix, n, NULL);
}

/* Leaves the solutions in place of the right-hand sides. Columns are of unit size, so a matrix that
 * is tiny beside the total weight is singular too. */
static bool solve(const problem *self, double *system, lapack_int *pivots, double *inverse) {
    const lapack_int n = (lapack_int)self->size;
    const double norm = norm_of(system, self->size);
    LAPACKE_dlaset_work(LAPACK_COL_MAJOR, 'A', n, n, 0.0, 1.0, inverse, n);
    if (!isfinite(norm) ||
        LAPACKE_dgesv_work(LAPACK_COL_MAJOR, n, n, system, n, pivots, inverse, n))
        return false;
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', n, (lapack_int)self->sides, system, n, pivots,
                        system + self->size * self->size, n);
    return norm_of(inverse, self->size) * fmax(norm, self->total) <= WORST_CONDITION;
}

/* NaN if any predictor is. */
static double longest_move(const unlurk_context *ctx, const ul_regression *of, const double *step,
                           double *moves) {
    const ul_matrix *parts[] = {&of->x, &of->added};
    double longest = 0.0;
    for (size_t part = 0; part < 2 && parts[part]->columns; part++) {
        ul_predict(ctx, parts[part], step + part * of->y.columns * of->x.columns, of->y.columns,
                   moves);
        for (size_t i = 0; i < of->y.rows * of->y.columns; i++)
            longest = fabs(moves[i]) > longest || isnan(moves[i]) ? fabs(moves[i]) : longest;
    }
    return longest;
}

static void add_loss(const void *task, ul_rows block) {
    const problem *self = task;
    ul_predict_block(block, &self->of.x, self->coefficients, 1, block.work, UL_PASS_ROWS);
    for (size_t i = 0; i < block.rows; i++)
        *block.sums += self->of.weight[block.first + i] *
                       ul_logistic_loss(block.work[i], self->of.y.x[block.first + i]);
}

static unlurk_status loss_along(unlurk_context *ctx, problem self, const double *step, double share,
                                double *loss) {
    UL_SCRATCH(scratch);
    const double *start = self.coefficients;
    UL_NEW(ctx, &scratch, self.coefficients, self.size);
    for (size_t j = 0; j < self.size; j++)
        self.coefficients[j] = start[j] + share * step[j];
    UL_TRY(ul_run_pass(ctx, (ul_pass){self.of.y.rows, 1, UL_PASS_ROWS, add_loss, &self}, loss));
    for (size_t j = 1; j < self.size; j++)
        *loss += 0.5 * self.of.ridge * self.coefficients[j] * self.coefficients[j];
    return UNLURK_OK;
}

static unlurk_status shorten(unlurk_context *ctx, const problem *self, const double *step,
                             double move, bool from_zero, double *share) {
    const bool capped = self->of.longest_move > 0.0;
    *share = capped ? fmin(1.0, self->of.longest_move / move) : 1.0;
    /* The loss is curved most at zero, so the first step cannot overshoot. */
    if (capped || from_zero || move <= SAFE_MOVE)
        return UNLURK_OK;
    double before = 0.0, after = 0.0;
    UL_TRY(loss_along(ctx, *self, step, 0.0, &before));
    while (*share * move > SAFE_MOVE) {
        UL_TRY(loss_along(ctx, *self, step, *share, &after));
        if (after <= before)
            break;
        *share *= 0.5;
    }
    return UNLURK_OK;
}

static unlurk_status fit_by_scoring(unlurk_context *ctx, const problem *self, double *system,
                                    lapack_int *pivots, ul_coefficients *fit) {
    UL_SCRATCH(scratch);
    const double *step = system + self->size * self->size;
    double *moves = NULL;
    UL_NEW(ctx, &scratch, moves, self->of.y.rows * self->of.y.columns);
    fit->state = UL_FIT_DIVERGED;
    for (size_t steps = 0; steps < self->of.most_steps; steps++) {
        UL_TRY(sum_equations(ctx, self, system));
        if (!solve(self, system, pivots, fit->inverse)) {
            fit->state = steps == 0 ? UL_FIT_SINGULAR : UL_FIT_DIVERGED;
            break;
        }
        const double move = longest_move(ctx, &self->of, step, moves);
        if (!isfinite(move))
            break;
        double share = 1.0;
        UL_TRY(shorten(ctx, self, step, move, steps == 0, &share));
        cblas_daxpy((int)self->size, share, step, 1, self->coefficients, 1);
        if (move <= SETTLED_MOVE) {
            fit->state = UL_FIT_SOLVED;
            break;
        }
    }
    return UNLURK_OK;
}

unlurk_status ul_regress(unlurk_context *ctx, ul_arena *arena, ul_regression regression,
                         ul_coefficients *fit) {
    const size_t p = regression.x.columns, q = regression.added.columns, k = regression.y.columns;
    problem self = {.of = regression,
                    .size = (p + q) * (regression.logit ? k : 1),
                    .sides = regression.logit ? 1 : k};
    UL_SCRATCH(scratch);
    double *system = NULL;
    lapack_int *pivots = NULL;
    UL_TRY(take_weighted_rows(ctx, &scratch, &self));
    UL_NEW(ctx, &scratch, system, self.size * (self.size + self.sides));
    UL_NEW(ctx, &scratch, pivots, self.size);
    UL_NEW(ctx, arena, self.coefficients, (p + q) * k);
    *fit = (ul_coefficients){.baseline = self.coefficients, .added = self.coefficients + p * k};
    UL_NEW(ctx, arena, fit->inverse, self.size * self.size);
    if (regression.logit)
        return fit_by_scoring(ctx, &self, system, pivots, fit);

    UL_TRY(sum_equations(ctx, &self, system));
    fit->state = solve(&self, system, pivots, fit->inverse) ? UL_FIT_SOLVED : UL_FIT_SINGULAR;
    for (size_t j = 0; j < k; j++) {
        const double *solution = system + (self.size + j) * self.size;
        memcpy(fit->baseline + j * p, solution, p * sizeof *solution);
        memcpy(fit->added + j * q, solution + p, q * sizeof *solution);
    }
    return UNLURK_OK;
}
