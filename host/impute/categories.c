/* The coefficients are drawn from the normal approximation to their posterior. A weak normal prior
 * on the slopes keeps that proper where a predictor separates the levels. */
#include "host/fit/glm.h"
#include "host/fit/regression.h"
#include "host/impute/donors.h"

#include <cblas.h>

enum { MOST_COEFFICIENTS = 600 };

/* The prior's deviation, in log odds over a predictor's whole range, or over six of its own
 * deviations if that is less. */
static const double PRIOR_DEVIATION = 10.0, RANGE_IN_DEVIATIONS = 6.0;
static const double LEVEL_DEVIATION = 2.5; /* of an absorbed level's mean log odds */
static const double ENOUGH_RISE = 1e-4, LONGEST_STEP = 5.0;

/* A regression of `outputs` categories from `first` on, against all those before them. */
typedef struct {
    const ul_matching *task;
    ul_matrix x, y;
    size_t first, outputs;
    double *precisions, *weight;
} stage;

/* Centred, so that the prior on the intercept hardly matters. */
static void copy_predictors(const stage *self) {
    const ul_matrix *all = self->task->predictors;
    const double rows = (double)all->rows;
    const size_t p = self->x.columns;
    for (size_t j = 0, from = 0; j < p; j++, from++) {
        from += from == self->task->own_first ? self->task->own_count : 0;
        const double *column = ul_column_of(all, from),
                     mean = cblas_ddot((int)all->rows, column, 1, all->x, 1) / rows,
                     variance = fmax(0.0, cblas_ddot((int)all->rows, column, 1, column, 1) / rows -
                                              mean * mean),
                     reach = j > 0 && variance > 0.0
                                 ? fmin(1.0, RANGE_IN_DEVIATIONS * sqrt(variance))
                                 : 1.0;
        for (size_t k = 0; k < self->outputs; k++)
            self->precisions[k * p + j] = pow(fmax(reach, 1e-3) / PRIOR_DEVIATION, 2);
        for (size_t i = 0; i < all->rows; i++)
            ul_column_of(&self->x, j)[i] = column[i] - (j > 0 ? mean : 0.0);
    }
}

/* Otherwise the prior on the levels would push what differs between them onto the slopes. */
static unlurk_status centre_within_levels(unlurk_context *ctx, const stage *self) {
    const ul_matrix *x = &self->x;
    const ul_levels *levels = &x->levels;
    UL_TEMPORARY(ctx, sizes, levels->count, double);
    UL_TEMPORARY(ctx, sums, levels->count, double);
    ul_sum_by_level(levels, x->rows, NULL, x->x, sizes);
    for (size_t j = 1; levels->count > 0 && j < x->columns; j++) {
        ul_sum_by_level(levels, x->rows, NULL, ul_column_of(x, j), sums);
        for (size_t i = 0; i < x->rows; i++)
            ul_column_of(x, j)[i] -= sums[levels->of_row[i]] / sizes[levels->of_row[i]];
    }
    for (size_t level = 0; level < levels->count; level++)
        self->precisions[x->columns + level] = 1.0 / (LEVEL_DEVIATION * LEVEL_DEVIATION);
    return UNLURK_OK;
}

static unlurk_status fit_stage(unlurk_context *ctx, ul_arena *arena, const stage *self,
                               ul_coefficients *found) {
    const uint32_t *codes = self->task->levels->codes;
    for (size_t i = 0; i < self->x.rows; i++) {
        self->weight[i] = codes[i] < self->first + self->outputs;
        for (size_t k = 0; k < self->outputs; k++)
            ul_column_of(&self->y, k)[i] = codes[i] == self->first + k;
    }
    if (self->x.levels.count == 0)
        return ul_regress(ctx, arena,
                          (ul_regression){.y = self->y,
                                          .x = self->x,
                                          .weight = self->weight,
                                          .logit = true,
                                          .precisions = self->precisions,
                                          .longest_step = LONGEST_STEP,
                                          .enough_rise = ENOUGH_RISE},
                          found);
    const ul_glm glm = ul_glm_on(&self->x, UL_LOGIT, self->y.x, self->weight, NULL);
    ul_fit fit;
    UL_TRY(ul_start_glm(ctx, arena, &glm, &fit));
    fit.precisions = self->precisions;
    UL_TRY(ul_fit_glm(ctx, &glm, &fit));
    *found = (ul_coefficients){
        .state = fit.state, .baseline = fit.coefficients, .information = fit.information};
    return UNLURK_OK;
}

/* For the rows whose category is still 0, the last that was not ruled out. */
static void draw_rows(const stage *self, ul_generator *random, double *chances, uint32_t *drawn) {
    const size_t rows = self->x.rows;
    for (size_t row = 0; row < rows; row++) {
        if (self->task->observed[row] > 0.0 || drawn[row] > 0)
            continue;
        ul_softmax(chances + row, self->outputs, rows);
        size_t k = self->outputs;
        for (double left = ul_uniform(random); k > 0 && left >= chances[(k - 1) * rows + row]; k--)
            left -= chances[(k - 1) * rows + row];
        drawn[row] = k > 0 ? (uint32_t)(self->first + k - 1) : 0;
    }
}

/* Levels can be absorbed only in a regression of one category, so with them the categories are
 * split off one at a time. */
unlurk_status ul_draw_categories(unlurk_context *ctx, const ul_matching *task, ul_generator *random,
                                 uint32_t *donors) {
    const ul_matrix *all = task->predictors;
    const size_t rows = all->rows, count = task->levels->count;
    if ((count - 1) * (all->columns - task->own_count) > MOST_COEFFICIENTS)
        return ul_match_donors(ctx, task, random, donors);
    UL_SCRATCH(scratch);
    stage self = {.task = task, .first = count, .outputs = all->levels.count > 0 ? 1 : count - 1};
    UL_TRY(ul_new_matrix(ctx, &scratch, rows, all->columns - task->own_count, &self.x));
    UL_TRY(ul_new_matrix(ctx, &scratch, rows, self.outputs, &self.y));
    self.x.levels = all->levels;
    UL_NEW(ctx, &scratch, self.precisions, self.outputs * ul_width(&self.x));
    UL_NEW(ctx, &scratch, self.weight, rows);
    UL_TEMPORARY(ctx, chances, rows * self.outputs, double);
    UL_TEMPORARY(ctx, examples, count, uint32_t);
    UL_TEMPORARY(ctx, drawn, rows, uint32_t);
    copy_predictors(&self);
    UL_TRY(centre_within_levels(ctx, &self));
    while (self.first > 1) {
        UL_SCRATCH(of_stage);
        ul_coefficients fit;
        self.first -= self.outputs;
        UL_TRY(fit_stage(ctx, &of_stage, &self, &fit));
        if (fit.state != UL_FIT_CONVERGED)
            return ul_match_donors(ctx, task, random, donors);
        UL_TRY(ul_draw_coefficients(ctx, &fit.information, 1.0, random, fit.baseline));
        ul_predict(ctx, &self.x, fit.baseline, self.outputs, chances);
        draw_rows(&self, random, chances, drawn);
    }
    for (uint32_t row = 0; row < rows; row++)
        if (task->observed[row] > 0.0)
            examples[task->levels->codes[row]] = row;
    for (size_t row = 0; row < rows; row++)
        donors[row] = task->observed[row] > 0.0 ? donors[row] : examples[drawn[row]];
    return UNLURK_OK;
}
