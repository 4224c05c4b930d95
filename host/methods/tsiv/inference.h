/* From an estimator to effects, standard errors, and the set that survives a weak instrument.
 */
#pragma once

#include "host/methods/corrections/correction.h"
#include "host/methods/tsiv/equations.h"

/* Solves any estimator's equations, and fails as ul_tsiv_solve_plain() does. */
unlurk_status ul_tsiv_solve(ul_tsiv_sample *sample, ul_arena *arena, ul_tsiv_estimator estimator,
                            ul_tsiv_equations *equations);

/* The effect where the modifiers are 0, and then its slopes, in the user's units. */
void ul_tsiv_effects(const ul_tsiv_equations *equations, double *effects);

unlurk_status ul_tsiv_std_errors(unlurk_context *ctx, const ul_tsiv_equations *equations,
                                 double *std_errors);

typedef struct {
    double strength;
    const char *shape; /* "interval", "two_rays" or "whole_line" */
    double low, high;  /* NaN for the whole line */
} ul_tsiv_robust_set;

/* With no modifiers. */
unlurk_status ul_tsiv_find_robust_set(unlurk_context *ctx, const ul_tsiv_equations *equations,
                                      double confidence, ul_tsiv_robust_set *set);
