/* A study's average effects as functions of the bias, pooled over its imputations. */
#pragma once

#include "host/inference/pooling.h"
#include "host/methods/bound/averages.h"
#include "host/strength/grid.h"

/* A ratio is held as its logarithm. */
typedef struct {
    double bias;
    ul_wald effects[UL_EFFECTS];
} ul_effects_at;

/* One pass gives all the effects at a bias, so every search draws on what the others have seen. */
typedef struct {
    ul_study *study;
    ul_arena *arena;
    const ul_outcome_model *models; /* by dataset; NULL with predictions */
    double unit;                    /* a typical size of the bias */
    double *influence;
    ul_effects_at *seen; /* The first is at no bias. */
    size_t count;
} ul_effects;

/* It lives in `arena`, which must not move. */
unlurk_status ul_open_effects(ul_study *study, ul_arena *arena, const ul_outcome_model *models,
                              double unit, ul_effects *effects);

unlurk_status ul_find_effects(ul_effects *self, double bias, ul_effects_at *found);

unlurk_status ul_effect_bounds(ul_effects *effects, size_t effect, double bias, ul_bounds *bounds);

/* The least bias at which an effect's interval, or else its estimate, reaches a null. NaN
 * if none does. */
unlurk_status ul_bias_to_overturn(ul_effects *effects, size_t effect, double null, bool interval,
                                  double guess, double *bias);
