/* The sums over risk sets that Cox's model is made of, with Efron's rule for ties. With
 * r = w exp(x'b), the k-th of d tied events has the risk set less k / d of each of them. */
#pragma once

#include "host/fit/risk_sets.h"

/* What an event time's k = 0 .. d - 1 sum to, with f = k / d and the risk set's total R(f). */
typedef struct {
    double weight;     /* of its events */
    double hazard[2];  /* the sums of (mean weight) f^j / R */
    double squared[3]; /* and of (mean weight) f^j / R^2 */
} ul_tie_sums;

/* A row's place is its rank among the exits. */
typedef struct {
    const ul_survival *survival;
    size_t rows;
    uint32_t *place_of;   /* by row */
    const double *counts; /* by row: NULL, or how often a resample drew it */
    double *event, *risk; /* by place: w for an event, and r */
    double *cumulative;   /* by place: the baseline hazard over the time at risk */
    ul_tie_sums *ties;    /* by event time */
    bool ignores_ties;    /* Each jump is then the plain share of events. */
} ul_hazard;

/* Makes room for all but the risks, in one that has its survival and its rows. */
unlurk_status ul_start_hazard(unlurk_context *ctx, ul_arena *arena, ul_hazard *self);

/* Sets the ties and the cumulative hazards, from the events and the risks. */
void ul_estimate_hazard(const ul_hazard *self);

/* By place, how each row's expected events change as the indexes move by `values`. That is the
 * product with the information of a model with a coefficient for every row. `work` has two numbers
 * for each event time. */
void ul_change_in_expected(const ul_hazard *self, const double *values, double *work, double *out);

/* By place, each row's weighted term of the score along `values`. Unless `trend` is NULL, it gets
 * by row the events' Schoenfeld residuals times their rank in the stratum. */
unlurk_status ul_score_residuals(unlurk_context *ctx, const ul_hazard *self, const double *values,
                                 double *out, double *trend);

/* By place, the slopes of the sum over event times of `loads` times the baseline's jump: by each
 * row's index, and by the logarithm of its weight. */
unlurk_status ul_jump_slopes(unlurk_context *ctx, const ul_hazard *self, const double *loads,
                             double *by_index, double *by_weight);
