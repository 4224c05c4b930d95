/* The hazards from which risks at a horizon are made: for each kind of event, Cox's model on the
 * covariates with a baseline for each arm of each stratum. */
#pragma once

#include "host/fit/hazard.h"
#include "host/study/dataset.h"

typedef struct {
    ul_hazard hazard;
    ul_fit fit;        /* with each row's index, which is about 0 for a typical row */
    uint32_t *step_of; /* by event time; UINT32_MAX past the horizon */
} ul_cause;

/* In a large study it stands for several close event times. */
typedef struct {
    double time, jumps[UL_KINDS_OF_EVENT];
} ul_step;

typedef struct {
    size_t first, count;
} ul_curve;

typedef struct {
    const ul_dataset *dataset;
    size_t kinds;
    bool is_plain; /* With no covariates the curves are Kaplan and Meier's, or Aalen and Johansen's.
                    */
    ul_cause causes[UL_KINDS_OF_EVENT];
    ul_step *steps; /* to the horizon, by curve and then by time */
    size_t step_count;
    ul_curve *curves; /* as the dataset numbers them */
} ul_baselines;

/* Merged steps never straddle one of this many even parts of the time to the horizon. */
enum { UL_TIME_PARTS = 500 };

unlurk_status ul_fit_baselines(unlurk_context *ctx, ul_arena *arena, const ul_dataset *dataset,
                               ul_baselines *made);
