/* The target is regressed on the other columns. A row that lacks it gets a prediction from a
 * posterior draw of the coefficients, and takes the value of one of the rows whose fitted values
 * are nearest. See van Buuren, "Flexible Imputation of Missing Data". */
#include "host/impute/donors.h"
#include "host/platform/absolute_sum.h"

#include <cblas.h>
#include <stdlib.h>

/* Less variance than the first is none. The second is of a predictor's own variance. */
static const double NO_VARIANCE = 1e-20, COLLINEAR_SHARE = 1e-9;

enum { DONORS = 5, PROPOSALS = 32, SCORING_ROUNDS = 10 };

typedef struct {
    const unlurk_context *ctx;
    const ul_matching *task;
    const double *weight; /* 1 for the rows that it is fitted to, else 0 */
    size_t seen;
    ul_schur gram;
    double *coefficients;
} regression;

/* Not by BLAS, whose rounding could part rows that are equal. */
static void predict(const regression *fit, double *predicted) {
    const ul_matrix *x = fit->task->predictors;
    for (size_t i = 0; i < x->rows; i++)
        predicted[i] =
            x->levels.count ? ul_level_effect(&x->levels, fit->coefficients + x->columns, i) : 0.0;
    for (size_t j = 0; j < x->columns; j++) {
        const double *column = ul_column_of(x, j);
        for (size_t i = 0; i < x->rows; i++)
            predicted[i] += fit->coefficients[j] * column[i];
    }
}

static void regress(const regression *fit, const double *target, double *fitted) {
    ul_mean_products(fit->ctx, fit->task->predictors, fit->weight, target, fit->coefficients);
    ul_schur_solve(&fit->gram, fit->coefficients);
    predict(fit, fitted);
}

/* Levels have no order, so they get the scores that the predictors explain best: the first
 * canonical variate, by alternating regressions. */
static unlurk_status score_levels(unlurk_context *ctx, const regression *fit, double *target,
                                  double *fitted) {
    const ul_factor *levels = fit->task->levels;
    const size_t rows = fit->task->predictors->rows;
    UL_TEMPORARY(ctx, sums, levels->count, double);
    UL_TEMPORARY(ctx, counts, levels->count, double);
    for (size_t i = 0; i < rows; i++) {
        fitted[i] = target[i] = fit->task->observed[i] > 0.0 ? sqrt(levels->codes[i]) : 0.0;
        if (fit->task->observed[i] > 0.0)
            counts[levels->codes[i]]++;
    }
    for (int round = 0; round < SCORING_ROUNDS; round++) {
        regress(fit, target, fitted);
        double mean = 0.0, variance = 0.0;
        memset(sums, 0, levels->count * sizeof *sums);
        for (size_t i = 0; i < rows; i++)
            if (fit->task->observed[i] > 0.0)
                sums[levels->codes[i]] += fitted[i];
        for (size_t l = 0; l < levels->count; l++)
            mean += sums[l] / (double)fit->seen;
        for (size_t l = 0; l < levels->count; l++)
            variance += counts[l] * pow(sums[l] / counts[l] - mean, 2) / (double)fit->seen;
        for (size_t i = 0; variance > NO_VARIANCE && i < rows; i++)
            if (fit->task->observed[i] > 0.0)
                target[i] =
                    (sums[levels->codes[i]] / counts[levels->codes[i]] - mean) / sqrt(variance);
    }
    return UNLURK_OK;
}

unlurk_status ul_draw_coefficients(unlurk_context *ctx, const ul_schur *information,
                                   double deviation, ul_generator *random, double *coefficients) {
    const size_t size = information->columns + information->levels;
    UL_TEMPORARY(ctx, noise, size, double);
    for (size_t j = 0; j < size; j++)
        noise[j] = ul_is_solved_for(information, j) ? ul_normal(random) : 0.0;
    ul_unwhiten(information, noise);
    cblas_daxpy((int)size, deviation, noise, 1, coefficients, 1);
    return UNLURK_OK;
}

/* From the posterior of the residual variance. */
static double draw_variance(const regression *fit, const double *target, const double *fitted,
                            ul_generator *random) {
    const ul_matrix *x = fit->task->predictors;
    double squares = 0.0, chi_square = 0.0, freedom = ul_absolute_sum(fit->weight, x->rows);
    for (size_t i = 0; i < x->rows; i++)
        squares += fit->weight[i] * (target[i] - fitted[i]) * (target[i] - fitted[i]);
    for (size_t j = 0; j < ul_width(x); j++)
        freedom -= ul_is_solved_for(&fit->gram, j);
    for (size_t i = 0; i < (size_t)fmax(freedom, 1.0); i++)
        chi_square += pow(ul_normal(random), 2);
    return squares / chi_square;
}

typedef struct {
    double fitted;
    uint32_t row;
} candidate;

static int by_fitted(const void *first, const void *second) {
    const candidate *a = first, *b = second;
    return a->fitted != b->fitted ? (a->fitted > b->fitted) - (a->fitted < b->fitted)
                                  : (a->row > b->row) - (a->row < b->row);
}

/* The first candidate whose fitted value is at least, or with `beyond` more than, `value`. */
static size_t search(const candidate *sorted, size_t count, double value, bool beyond) {
    size_t low = 0;
    while (low < count) {
        const size_t middle = low + (count - low) / 2;
        if (sorted[middle].fitted < value || (beyond && sorted[middle].fitted == value))
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

static uint32_t pick_donor(const candidate *sorted, size_t count, double predicted,
                           ul_generator *random) {
    size_t low = search(sorted, count, predicted, false), high = low;
    while (high - low < ul_smaller(DONORS, count)) {
        if (high == count ||
            (low > 0 && predicted - sorted[low - 1].fitted <= sorted[high].fitted - predicted))
            low--;
        else
            high++;
    }
    /* Categorical predictors tie many rows, and each of those must be as likely to give. */
    const double chosen = sorted[low + ul_pick(random, high - low)].fitted;
    low = search(sorted, count, chosen, false);
    return sorted[low + ul_pick(random, search(sorted, count, chosen, true) - low)].row;
}

static size_t sort_candidates(const double *observed, const double *keys, size_t rows,
                              candidate *sorted) {
    size_t count = 0;
    for (uint32_t i = 0; i < rows; i++)
        if (observed[i] > 0.0)
            sorted[count++] = (candidate){keys[i], i};
    qsort(sorted, count, sizeof *sorted, by_fitted);
    return count;
}

unlurk_status ul_match_counts(unlurk_context *ctx, const ul_count_model *model,
                              ul_generator *random, uint32_t *donors) {
    const size_t rows = model->predictors->rows;
    UL_TEMPORARY(ctx, candidates, rows, candidate);
    const size_t seen = sort_candidates(model->observed, model->index, rows, candidates);
    for (size_t i = 0; i < rows; i++)
        if (model->observed[i] == 0.0)
            donors[i] = pick_donor(candidates, seen, model->index[i], random);
    return UNLURK_OK;
}

/* Metropolis and Hastings' steps from a row's last value. Each proposes its prediction plus some
 * row's residual, and is accepted by the counts' likelihood. */
static double tilted_value(const ul_matching *task, size_t row, double predicted,
                           const double *residuals, ul_generator *random) {
    const double last = ul_column_of(task->predictors, task->own_first)[row],
                 slope = task->counts->coefficients[task->own_first];
    double value = last, likelihood = ul_count_log_likelihood(task->counts, row, 0.0);
    for (int step = 0; step < PROPOSALS; step++) {
        const double proposed = predicted + residuals[ul_pick(random, task->predictors->rows)],
                     own = ul_count_log_likelihood(task->counts, row, slope * (proposed - last));
        if (log(ul_uniform(random)) < own - likelihood) {
            value = proposed;
            likelihood = own;
        }
    }
    return value;
}

unlurk_status ul_match_donors(unlurk_context *ctx, const ul_matching *task, ul_generator *random,
                              uint32_t *donors) {
    const size_t rows = task->predictors->rows;
    UL_SCRATCH(scratch);
    const bool is_tilted = task->counts && !task->levels;
    regression fit = {
        .ctx = ctx, .task = task, .weight = is_tilted ? ul_fitted_rows(task) : task->observed};
    double *target = ul_column_of(task->predictors, task->own_first);
    for (size_t i = 0; i < rows; i++)
        fit.seen += task->observed[i] > 0.0;
    UL_TRY(ul_schur_gram(ctx, &scratch, task->predictors, fit.weight, &fit.gram));
    memset(fit.gram.is_free + task->own_first, false, task->own_count);
    ul_choose_columns(&fit.gram, 0.0, COLLINEAR_SHARE);
    UL_NEW(ctx, &scratch, fit.coefficients, ul_width(task->predictors));
    UL_TEMPORARY(ctx, fitted, rows, double);
    UL_TEMPORARY(ctx, candidates, fit.seen, candidate);
    if (task->levels) {
        UL_NEW(ctx, &scratch, target, rows);
        UL_TRY(score_levels(ctx, &fit, target, fitted));
    }
    regress(&fit, target, fitted);
    sort_candidates(task->observed, is_tilted ? target : fitted, rows, candidates);
    UL_TEMPORARY(ctx, residuals, is_tilted ? rows : 0, double);
    for (size_t i = 0; is_tilted && i < rows; i++)
        residuals[i] = target[i] - fitted[i];

    const double variance = draw_variance(&fit, target, fitted, random);
    UL_TRY(ul_draw_coefficients(ctx, &fit.gram, sqrt(variance / (double)rows), random,
                                fit.coefficients));
    /* A level with no observed row takes the effect of a random one that has. */
    const size_t p = task->predictors->columns;
    for (size_t j = p; j < ul_width(task->predictors); j++)
        if (!ul_is_solved_for(&fit.gram, j))
            fit.coefficients[j] =
                fit.coefficients[p + task->predictors->levels
                                         .of_row[candidates[ul_pick(random, fit.seen)].row]];
    predict(&fit, fitted);
    for (size_t i = 0; i < rows; i++)
        if (task->observed[i] == 0.0)
            donors[i] = pick_donor(candidates, fit.seen,
                                   is_tilted ? tilted_value(task, i, fitted[i], residuals, random)
                                             : fitted[i],
                                   random);
    return UNLURK_OK;
}
