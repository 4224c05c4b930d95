/* The classical bias analysis, for a confounder that the user states. With shares P1 and P0 in the
 * arms, or a normal one that is M higher in the treated, and an effect R on the outcome:
 *
 *     a ratio        bias = log[(1 + (R - 1) P1) / (1 + (R - 1) P0)]    or  M log R
 *     a difference   bias = R (P1 - P0)                                 or  M R
 *
 * See "A stated confounder" in docs/worst-case.md. */
#pragma once

#include "host/methods/bound/target.h"

/* Its shares are NaN if it is normal, and else its difference is. */
typedef struct {
    double treated, untreated, difference, effect;
} ul_confounder;

typedef struct {
    ul_confounder *list; /* the options' lists, crossed */
    size_t count;
    size_t draws;        /* 0 unless the lists are laws */
    double quantiles[3]; /* of the corrected estimate over the draws: its median and limits */
} ul_stated;

/* Refuses options that state no whole confounder, before any data is read. */
unlurk_status ul_check_stated(unlurk_context *ctx, const unlurk_options *options);

unlurk_status ul_find_stated(const ul_bound_target *target, ul_arena *arena, ul_stated *found);

unlurk_status ul_simulate_stated(const ul_bound_target *target, size_t draws, ul_stated *found);

/* A normal one spans two standard deviations, as a benchmark does. */
ul_strength ul_stated_strength(const ul_bound_target *target, ul_confounder u);

/* Adds "stated" and "simulated". */
void ul_put_stated(json_t *result, const ul_bound_target *target, const ul_stated *found);
