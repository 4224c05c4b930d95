/* A study's average effects as functions of the bias, pooled over its imputations. */
#pragma once

#include "host/inference/pooling.h"
#include "host/methods/bound/horizon.h"
#include "host/strength/grid.h"

/* A ratio is held as its logarithm. */
typedef struct {
    size_t effect;
    double bias;
    ul_wald wald;
} ul_effect_at;

/* One pass over a regression gives all its effects at a bias, so every search draws on what the
 * others have seen. */
typedef struct {
    const ul_study *study;
    ul_arena *arena;
    const ul_averaged *averaged;      /* by dataset */
    double unit;                      /* a typical size of the bias */
    size_t listed[UL_EFFECTS], count; /* the effects that the study has */
    ul_wald unbiased[UL_EFFECTS];
    double shift; /* that takes the only one to the user's estimate, or 0 */
    double *influence;
    ul_effect_at *seen;
    size_t seen_count;
} ul_effects;

/* Completes one whose fields are set as far as the list. Its arena must not move. */
unlurk_status ul_open_effects(ul_effects *self);

unlurk_status ul_find_effect(ul_effects *self, size_t effect, double bias, ul_wald *found);

/* In one dataset, at no bias. `influence` may be NULL. */
unlurk_status ul_effect_influence(const ul_effects *self, size_t effect, size_t dataset,
                                  double *estimate, double *influence);

/* Any other quantity at the horizon. */
unlurk_status ul_ask_horizon(ul_effects *self, ul_risk_question asked, ul_wald *found);

unlurk_status ul_effect_bounds(ul_effects *effects, size_t effect, double bias, ul_bounds *bounds);

/* The least bias at which an effect's interval, or else its estimate, reaches a null. NaN
 * if none does. */
unlurk_status ul_bias_to_overturn(ul_effects *effects, size_t effect, double null, bool interval,
                                  double guess, double *bias);
