/* One curve of cumulative incidence F, at given covariates. At each step, with d the jump of both
 * kinds of event and d2 that of the competing one:
 *
 *     F2 += S (1 - exp(-d)) d2 / d        S *= exp(-d)        1 - F = S + F2
 *
 * With no covariates exp(-d) is 1 - d. A shift of the hazard by t turns 1 - F into its power
 * exp(t).
 */
#pragma once

#include "host/methods/bound/baselines.h"

/* After a step. */
typedef struct {
    double surviving, spared; /* S and 1 - F */
} ul_survival_state;

typedef struct {
    const ul_step *steps;
    size_t count;
    bool is_plain;
    double horizon;
    double risks[UL_KINDS_OF_EVENT]; /* multiply the jumps */
    ul_survival_state *states;       /* room for each step */
} ul_incidence;

/* Sets the states. */
void ul_follow_incidence(const ul_incidence *curve);

/* What is summed over a curve: the risk at the horizon, or its integral, the time lost. */
typedef struct {
    bool is_time_lost;
    double power; /* 1 for no shift */
} ul_measure;

double ul_measure_incidence(const ul_incidence *curve, ul_measure measure);

/* Adds, by step, the slopes by the baseline's jumps of `plain` times the measure with no shift plus
 * `shifted` times it with one. */
void ul_add_jump_loads(const ul_incidence *curve, ul_measure measure, double plain, double shifted,
                       double (*loads)[UL_KINDS_OF_EVENT]);
