/* One step of imputing a column: a donor for each row that lacks it. */
#pragma once

#include "host/core/generator.h"
#include "host/fit/schur.h"
#include "host/impute/counts.h"
#include "host/model/factor.h"

typedef struct {
    const ul_matrix *predictors;
    size_t own_first, own_count; /* the target's own columns among them, which are left out */
    const double *observed;      /* by row: 1 where the target was seen, else 0 */
    const ul_factor *levels;     /* NULL for a number, which is then predictor column own_first */
    /* NULL, or an outcome that is not among the predictors. Its likelihood then tilts each draw. */
    const ul_count_model *counts;
} ul_matching;

/* The rows on which the target is regressed. Without the outcome, the observed ones are a biased
 * sample, so the last draws count too. The first predictor is all ones. */
static inline const double *ul_fitted_rows(const ul_matching *task) {
    return task->counts ? task->predictors->x : task->observed;
}

/* Adds a normal draw whose variance is `deviation` squared times the inverse of `information`. */
unlurk_status ul_draw_coefficients(unlurk_context *ctx, const ul_schur *information,
                                   double deviation, ul_generator *random, double *coefficients);

/* Sets donors[i], for each row i that lacks the target, to a row that has it. */
unlurk_status ul_match_donors(unlurk_context *ctx, const ul_matching *task, ul_generator *random,
                              uint32_t *donors);

/* As ul_match_donors(), for the counts themselves, by their model's index. */
unlurk_status ul_match_counts(unlurk_context *ctx, const ul_count_model *model,
                              ul_generator *random, uint32_t *donors);

/* As ul_match_donors(), but by drawing a level, unless its model is too large or has no fit. */
unlurk_status ul_draw_categories(unlurk_context *ctx, const ul_matching *task, ul_generator *random,
                                 uint32_t *donors);
