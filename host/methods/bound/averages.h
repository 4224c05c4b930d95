/* The average effects of a two-valued treatment in one dataset, at a bias t. A row's own arm stays
 * as it is, and the index of its unseen arm is shifted:
 *
 *     Y1 = m(e1 - t (1 - z))        Y0 = m(e0 + t z)
 *
 * With learned predictions, the rows of the other arm also correct the unseen mean by their
 * residuals. See "Average effects" and "Learned predictions" in docs/worst-case.md. */
#pragma once

#include "host/study/ordinary.h"

enum { UL_ATE, UL_ATT, UL_ATC, UL_ESTIMANDS };

/* Effect number `UL_SCALES * estimand + scale`. */
enum { UL_DIFFERENCE, UL_LOG_RATIO, UL_SCALES, UL_EFFECTS = UL_SCALES * UL_ESTIMANDS };

static inline size_t ul_effect_number(size_t estimand, size_t scale) {
    return UL_SCALES * estimand + scale;
}

/* With no model, from the dataset's predictions. The effects are in the user's units, as is t.
 * `influence` has a column for each, and `model_variances` are what the coefficients add by the
 * model's own variance. If that is NULL, the former serves only as room. */
unlurk_status ul_averages_at(unlurk_context *ctx, const ul_dataset *dataset,
                             const ul_outcome_model *model, double t, double effects[UL_EFFECTS],
                             double *influence, double *model_variances);

typedef struct {
    double sigma;       /* of the outcome less its own arm's prediction */
    double representer; /* the mean square of the average effect's Riesz representer */
} ul_prediction_spread;

/* Refuses predictions that are out of range, warns of extreme chances, and puts the means in the
 * units in which the outcome is held. */
unlurk_status ul_take_predictions(ul_study *study, ul_prediction_spread *spread);
