/* The estimates of one sample, combined over the coarsenings of its controls. */
#pragma once

#include "host/methods/corrections/correction.h"
#include "host/methods/negcontrol/row.h"

typedef struct {
    const ul_nc_study *study;
    ul_chosen chosen;
    ul_nc_coarsening *coarsenings;
    size_t coarsening_count;
} ul_nc_plan;

typedef struct {
    ul_effect effect, confounded, bias;
} ul_nc_estimate;

typedef struct {
    ul_nc_estimate estimates[UL_NC_ESTIMATORS]; /* in the chosen order */
    bool has_weights;
    size_t extreme_rows; /* the most under any coarsening */
    bool sign_changes[2];
    size_t failed_coarsenings; /* for any estimator */
} ul_nc_findings;

/* `weight` is NULL, or makes this a resample. An estimator that fails there is NaN, not an error,
 * and standard errors may be left out. */
unlurk_status ul_nc_estimate_all(unlurk_context *ctx, const ul_nc_plan *plan, const double *weight,
                                 ul_nc_findings *findings);
