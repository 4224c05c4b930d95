/* The coefficients are drawn from the normal approximation to their posterior. A weak normal prior
 * on the slopes keeps that proper where a predictor separates the levels. */
#include "host/impute/categories.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { MOST_COEFFICIENTS = 600, MOST_STEPS = 50, BLOCK = 128 };
/* The prior's deviation, in log odds over a predictor's whole range, or over six of its own
 * deviations if that is less. */
static const double PRIOR_DEVIATION = 10.0, RANGE_IN_DEVIATIONS = 6.0;
static const double SETTLED = 1e-4; /* the rise in the log posterior that a last step may have */
static const double LONGEST_STEP = 5.0;

typedef struct {
    const ul_matching *task;
    size_t p, levels, size; /* predictors; levels but the first; their product */
    double *x;              /* by row, each row's predictors together */
    double *precisions, *coefficients, *step, *information, *chances, *block;
} regression;

bool ul_can_draw_categories(const ul_matching *task) {
    return task->levels &&
           (task->levels->count - 1) * (task->predictors->columns - task->own_count) <=
               MOST_COEFFICIENTS;
}

/* Centred, so that the prior on the intercept hardly matters. */
static void copy_predictors(const regression *fit) {
    const ul_matrix *all = fit->task->predictors;
    const double rows = (double)all->rows;
    for (size_t j = 0, from = 0; j < fit->p; j++, from++) {
        from += from == fit->task->own_first ? fit->task->own_count : 0;
        const double *column = ul_column_of(all, from),
                     mean = cblas_ddot((int)all->rows, column, 1, all->x, 1) / rows,
                     variance = fmax(0.0, cblas_ddot((int)all->rows, column, 1, column, 1) / rows -
                                              mean * mean),
                     reach = j > 0 && variance > 0.0
                                 ? fmin(1.0, RANGE_IN_DEVIATIONS * sqrt(variance))
                                 : 1.0;
        fit->precisions[j] = pow(fmax(reach, 1e-3) / PRIOR_DEVIATION, 2);
        for (size_t i = 0; i < all->rows; i++)
            fit->x[i * fit->p + j] = column[i] - (j > 0 ? mean : 0.0);
    }
}

/* Of the levels after the first. */
static void set_chances(const regression *fit, size_t row) {
    double *chances = fit->chances + row * fit->levels, peak = 0.0;
    for (size_t k = 0; k < fit->levels; k++) {
        chances[k] = 0.0;
        for (size_t j = 0; j < fit->p; j++)
            chances[k] += fit->coefficients[k * fit->p + j] * fit->x[row * fit->p + j];
        peak = fmax(peak, chances[k]);
    }
    double total = exp(-peak);
    for (size_t k = 0; k < fit->levels; k++)
        total += chances[k] = exp(chances[k] - peak);
    for (size_t k = 0; k < fit->levels; k++)
        chances[k] /= total;
}

/* The part of the information for levels k and l, sum chance_k (delta_kl - chance_l) x x'. */
static void add_information(const regression *fit, size_t k, size_t l) {
    const size_t rows = fit->task->predictors->rows, p = fit->p;
    for (size_t first = 0; first < rows; first += BLOCK) {
        const size_t count = ul_smaller(BLOCK, rows - first);
        for (size_t i = 0, row = first; i < count; i++, row++) {
            const double *chances = fit->chances + row * fit->levels,
                         weight = fit->task->observed[row] * chances[k] * ((k == l) - chances[l]);
            for (size_t j = 0; j < p; j++)
                fit->block[i * p + j] = weight * fit->x[row * p + j];
        }
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, (int)p, (int)p, (int)count, 1.0,
                    fit->block, (int)p, fit->x + first * p, (int)p, 1.0,
                    fit->information + (l * fit->size + k) * p, (int)fit->size);
    }
}

/* Leaves the information factored, and returns how far the step would raise the log posterior. */
static double take_step(const regression *fit) {
    const ul_matching *task = fit->task;
    const lapack_int size = (lapack_int)fit->size;
    memset(fit->information, 0, fit->size * fit->size * sizeof *fit->information);
    for (size_t i = 0; i < fit->size; i++) {
        fit->information[i * fit->size + i] = fit->precisions[i % fit->p];
        fit->step[i] = -fit->precisions[i % fit->p] * fit->coefficients[i];
    }
    for (size_t row = 0; row < task->predictors->rows; row++) {
        if (task->observed[row] == 0.0)
            continue;
        set_chances(fit, row);
        for (size_t k = 0; k < fit->levels; k++)
            for (size_t j = 0; j < fit->p; j++)
                fit->step[k * fit->p + j] +=
                    ((task->levels->codes[row] == k + 1) - fit->chances[row * fit->levels + k]) *
                    fit->x[row * fit->p + j];
    }
    for (size_t l = 0; l < fit->levels; l++)
        for (size_t k = 0; k <= l; k++)
            add_information(fit, k, l);
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', size, fit->information, size) != 0)
        return NAN;
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, size, fit->information, size,
                fit->step, 1);
    const double rise = cblas_ddot(size, fit->step, 1, fit->step, 1);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, size, fit->information, size,
                fit->step, 1);
    cblas_daxpy(size, fmin(1.0, LONGEST_STEP / cblas_dnrm2(size, fit->step, 1)), fit->step, 1,
                fit->coefficients, 1);
    return rise;
}

static void draw_rows(const regression *fit, ul_generator *random, uint32_t *examples,
                      uint32_t *donors) {
    const ul_matching *task = fit->task;
    const int size = (int)fit->size;
    for (size_t i = 0; i < fit->size; i++)
        fit->step[i] = ul_normal(random);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, size, fit->information, size,
                fit->step, 1);
    cblas_daxpy(size, 1.0, fit->step, 1, fit->coefficients, 1);
    for (uint32_t row = 0; row < task->predictors->rows; row++)
        if (task->observed[row] > 0.0)
            examples[task->levels->codes[row]] = row;
    for (size_t row = 0; row < task->predictors->rows; row++) {
        if (task->observed[row] > 0.0)
            continue;
        set_chances(fit, row);
        size_t level = fit->levels;
        double left = ul_uniform(random);
        for (; level > 0 && left >= fit->chances[row * fit->levels + level - 1]; level--)
            left -= fit->chances[row * fit->levels + level - 1];
        donors[row] = examples[level];
    }
}

unlurk_status ul_draw_categories(unlurk_context *ctx, const ul_matching *task, ul_generator *random,
                                 uint32_t *donors) {
    const size_t rows = task->predictors->rows, p = task->predictors->columns - task->own_count,
                 levels = task->levels->count - 1;
    UL_SCRATCH(scratch);
    regression fit = {.task = task, .p = p, .levels = levels, .size = p * levels};
    uint32_t *examples = NULL;
    UL_NEW(ctx, &scratch, fit.x, rows * p);
    UL_NEW(ctx, &scratch, fit.chances, rows * levels);
    UL_NEW(ctx, &scratch, fit.block, BLOCK * p);
    UL_NEW(ctx, &scratch, fit.precisions, p);
    UL_NEW(ctx, &scratch, fit.coefficients, fit.size);
    UL_NEW(ctx, &scratch, fit.step, fit.size);
    UL_NEW(ctx, &scratch, fit.information, fit.size * fit.size);
    UL_NEW(ctx, &scratch, examples, levels + 1);
    copy_predictors(&fit);
    double rise = INFINITY;
    for (int step = 0; step < MOST_STEPS && rise > SETTLED; step++) {
        UL_TRY(ul_poll(ctx));
        rise = take_step(&fit);
    }
    if (!(rise <= SETTLED))
        return ul_match_donors(ctx, task, random, donors);
    draw_rows(&fit, random, examples, donors);
    return UNLURK_OK;
}
