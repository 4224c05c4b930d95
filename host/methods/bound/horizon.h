/* Average risks at a horizon and the time lost before it, in one dataset, at a bias t. They are
 * averaged as in averages.h, with a curve's shift in place of a mean's. See docs/survival.md. */
#pragma once

#include "host/methods/bound/averages.h"
#include "host/methods/bound/index_grid.h"

/* It points into itself, so it must not move. */
typedef struct {
    ul_baselines baselines;
    ul_index_grid grid;
    bool is_reported, is_full;
    double (*masses)[2][2]; /* the rows' weight on each node: by own arm, and untreated or treated
                               share */
} ul_curve_model;

typedef struct ul_horizon {
    const double *treated_share;
    ul_curve_model models[2]; /* The last is the full one. */
    size_t count;
    double weights[2]; /* by own arm */
} ul_horizon;

unlurk_status ul_fit_horizon(unlurk_context *ctx, ul_arena *arena, const ul_dataset *full,
                             const ul_dataset *reported, const double *treated_share,
                             ul_horizon *made);

typedef struct {
    ul_contrast contrast;
    bool is_time_lost;
    double bias;
} ul_risk_question;

/* As every effect does, the restricted mean falls with the bias, whose sign is turned for it. */
ul_risk_question ul_question_of(size_t effect, double bias);

/* `influence` is by row, and may be NULL. */
unlurk_status ul_answer_at_horizon(unlurk_context *ctx, const ul_horizon *of,
                                   ul_risk_question asked, double *value, double *influence);

/* Adds `share` of each arm's risk at some rising times to `risks`. */
unlurk_status ul_add_risk_curves(unlurk_context *ctx, const ul_horizon *of, size_t estimand,
                                 double bias, const double *times, size_t count, double share,
                                 double (*risks)[2]);
