/* The coefficients are drawn from the normal approximation to their posterior. A weak normal prior
 * on the slopes keeps that proper where a predictor separates the levels. */
#include "host/fit/glm.h"
#include "host/fit/regression.h"
#include "host/impute/donors.h"

#include <cblas.h>

enum { MOST_COEFFICIENTS = 600, GIBBS_SWEEPS = 5 };

/* The prior's deviation, in log odds over a predictor's whole range, or over six of its own
 * deviations if that is less. */
static const double PRIOR_DEVIATION = 10.0, RANGE_IN_DEVIATIONS = 6.0;
static const double LEVEL_DEVIATION = 2.5; /* of an absorbed level's mean log odds */
static const double ENOUGH_RISE = 1e-4, LONGEST_STEP = 5.0;

/* A regression of `outputs` categories at once. */
typedef struct {
    const ul_matching *task;
    ul_matrix x;
    size_t outputs;
    double *precisions;
    ul_generator *random;
    const uint32_t *donors;
    double *indexes; /* by category, then row */
} regression;

/* Centred, so that the prior on the intercept hardly matters. */
static void copy_predictors(const regression *self) {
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
static unlurk_status centre_within_levels(unlurk_context *ctx, const regression *self) {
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

static void mark_category(const regression *self, size_t k, double *y) {
    for (size_t i = 0; i < self->x.rows; i++)
        y[i] = self->task->levels->codes[self->donors[i]] == k;
}

static unlurk_status draw_together(unlurk_context *ctx, const regression *self, bool *is_drawn) {
    UL_SCRATCH(scratch);
    ul_regression model = {.x = self->x,
                           .weight = ul_fitted_rows(self->task),
                           .logit = true,
                           .precisions = self->precisions,
                           .longest_step = LONGEST_STEP,
                           .enough_rise = ENOUGH_RISE};
    ul_coefficients fit;
    UL_TRY(ul_new_matrix(ctx, &scratch, self->x.rows, self->outputs, &model.y));
    for (size_t k = 0; k < self->outputs; k++)
        mark_category(self, k + 1, ul_column_of(&model.y, k));
    UL_TRY(ul_regress(ctx, &scratch, model, &fit));
    if (!(*is_drawn = fit.state == UL_FIT_CONVERGED))
        return UNLURK_OK;
    UL_TRY(ul_draw_coefficients(ctx, &fit.information, 1.0, self->random, fit.baseline));
    ul_predict(ctx, &self->x, fit.baseline, self->outputs, self->indexes + self->x.rows);
    return UNLURK_OK;
}

/* Levels can be absorbed only in a logistic regression. Given the other categories' indexes, that
 * of one is such a regression with an offset, so they are drawn in turn by Gibbs sampling. */
static unlurk_status draw_in_turn(unlurk_context *ctx, const regression *self, bool *is_drawn) {
    const size_t rows = self->x.rows, count = self->task->levels->count;
    UL_SCRATCH(scratch);
    UL_TEMPORARY(ctx, y, rows, double);
    UL_TEMPORARY(ctx, offset, rows, double);
    UL_TEMPORARY(ctx, drawn, count * ul_width(&self->x), double);
    ul_glm glm = ul_glm_on(&self->x, UL_LOGIT, y, ul_fitted_rows(self->task), NULL);
    ul_fit fit;
    glm.offset = offset;
    UL_TRY(ul_start_glm(ctx, &scratch, &glm, &fit));
    fit.precisions = self->precisions;
    for (size_t turn = 1; turn < (count > 2 ? GIBBS_SWEEPS * count : 2); turn++) {
        const size_t k = turn % count;
        for (size_t i = 0; i < rows; i++) {
            double others = 0.0;
            for (size_t j = 0; j < count; j++)
                others += j == k ? 0.0 : exp(self->indexes[j * rows + i]);
            offset[i] = -log(others);
        }
        mark_category(self, k, y);
        fit.coefficients = drawn + k * ul_width(&self->x);
        UL_TRY(ul_fit_glm(ctx, &glm, &fit));
        if (!(*is_drawn = fit.state == UL_FIT_CONVERGED))
            break;
        UL_TRY(ul_draw_coefficients(ctx, &fit.information, 1.0, self->random, fit.coefficients));
        ul_predict(ctx, &self->x, fit.coefficients, 1, self->indexes + k * rows);
    }
    return UNLURK_OK;
}

/* The first category is the reference. The two values of a number lie 1 apart as a predictor. */
static double effect_on_counts(const ul_matching *task, size_t category) {
    return category > 0 ? task->counts->coefficients[task->own_first + category - 1] : 0.0;
}

static void tilt_by_counts(const regression *self, size_t row) {
    const ul_matching *task = self->task;
    const double last = effect_on_counts(task, task->levels->codes[self->donors[row]]);
    for (size_t k = 0; k < task->levels->count; k++)
        self->indexes[k * self->x.rows + row] +=
            ul_count_log_likelihood(task->counts, row, effect_on_counts(task, k) - last);
}

static size_t draw_category(const regression *self, size_t row) {
    const size_t rows = self->x.rows;
    double *indexes = self->indexes + row;
    size_t k = self->task->levels->count - 1;
    if (self->task->counts)
        tilt_by_counts(self, row);
    cblas_daxpy((int)k, -1.0, indexes, 0, indexes + rows, (int)rows);
    ul_softmax(indexes + rows, k, rows);
    for (double left = ul_uniform(self->random); k > 0 && left >= indexes[k * rows]; k--)
        left -= indexes[k * rows];
    return k;
}

unlurk_status ul_draw_categories(unlurk_context *ctx, const ul_matching *task, ul_generator *random,
                                 uint32_t *donors) {
    const ul_matrix *all = task->predictors;
    const size_t rows = all->rows, count = task->levels->count;
    UL_SCRATCH(scratch);
    regression self = {.task = task,
                       .outputs = all->levels.count > 0 ? 1 : count - 1,
                       .random = random,
                       .donors = donors};
    bool is_drawn = false;
    UL_TRY(ul_new_matrix(ctx, &scratch, rows, all->columns - task->own_count, &self.x));
    self.x.levels = all->levels;
    UL_NEW(ctx, &scratch, self.precisions, self.outputs * ul_width(&self.x));
    UL_NEW(ctx, &scratch, self.indexes, rows * count);
    UL_TEMPORARY(ctx, examples, count, uint32_t);
    copy_predictors(&self);
    UL_TRY(centre_within_levels(ctx, &self));
    UL_TRY((all->levels.count > 0 ? draw_in_turn : draw_together)(ctx, &self, &is_drawn));
    if (!is_drawn)
        return ul_match_donors(ctx, task, random, donors);
    for (uint32_t row = 0; row < rows; row++)
        if (task->observed[row] > 0.0)
            examples[task->levels->codes[row]] = row;
    for (size_t row = 0; row < rows; row++)
        donors[row] = task->observed[row] > 0.0 ? donors[row] : examples[draw_category(&self, row)];
    return UNLURK_OK;
}
