/* The average effects of a two-valued treatment in one dataset, at a bias t. With r a row's means
 * by the reported regression, f its indexes by the full one, and p the share of such rows that is
 * treated, only the unseen share of each arm is shifted:
 *
 *     Y1 = r1 + (1 - p) [m(f1 - t) - m(f1)]        Y0 = r0 + p [m(f0 + t) - m(f0)]
 *
 * Without balancing weights the two regressions are one, and p is the row's own treatment. With
 * learned predictions, the rows of the other arm also correct the unseen mean by their residuals.
 * See "Average effects" and "Learned predictions" in docs/worst-case.md. */
#pragma once

#include "host/methods/bound/contrast.h"
#include "host/study/ordinary.h"

typedef struct {
    const ul_dataset *dataset;
    const ul_outcome_model *full, *reported; /* NULL with predictions */
    const double *treated_share;             /* p, by row */
    bool is_clamped;                         /* Mean risks are kept from 0 to 1. */
    const struct ul_horizon *horizon;        /* in place of the regressions, or NULL */
} ul_averaged;

/* The effects are in the user's units, as is t. `influence` has a column for each, and
 * `model_variances` are what the coefficients add by the model's own variance. If that is NULL, the
 * former serves only as room. */
unlurk_status ul_averages_at(unlurk_context *ctx, const ul_averaged *of, double t,
                             double effects[UL_AVERAGES], double *influence,
                             double *model_variances);

typedef struct {
    double sigma;       /* of the outcome less its own arm's prediction */
    double representer; /* the mean square of the average effect's Riesz representer */
} ul_prediction_spread;

/* Refuses predictions that are out of range, warns of extreme chances, and puts the means in the
 * units in which the outcome is held. */
unlurk_status ul_take_predictions(ul_study *study, ul_prediction_spread *spread);
