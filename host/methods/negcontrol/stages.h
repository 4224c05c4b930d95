/* The stages of negcontrol's categorical route, in their order. */
#pragma once

#include "host/methods/negcontrol/call.h"
#include "host/methods/negcontrol/models.h"

/* Begins the study, before the file is read, so that the models' columns are wanted. */
unlurk_status ul_nc_read_models(ul_correction *correction, const ul_nc_call *call,
                                ul_nc_study *study);

/* Also notes its roles in the correction, in whose arena it lives. */
unlurk_status ul_nc_read_study(ul_correction *correction, const ul_nc_call *call,
                               ul_nc_study *study);

/* Adds the controls, the models and the settings to a result. */
void ul_nc_put_study(const ul_correction *correction, const ul_nc_study *study, json_t *result);

typedef struct {
    size_t arm, levels, df;
    double statistic, p_value;
} ul_nc_rank_test;

typedef struct {
    ul_nc_rank_test tests[2 * UL_MAX_CONTROL_LEVELS];
    size_t count;
} ul_nc_rank_tests;

/* Also gives the checks and warnings that follow from them. */
unlurk_status ul_nc_test_rank(ul_correction *correction, const ul_nc_study *study,
                              ul_nc_rank_tests *tests);

void ul_nc_put_rank_tests(unlurk_context *ctx, const ul_nc_rank_tests *tests, json_t *result);

typedef struct {
    const ul_nc_study *study;
    ul_chosen chosen;
    ul_nc_coarsening *coarsenings;
    size_t coarsening_count;
} ul_nc_plan;

typedef struct {
    ul_effect estimates[UL_NC_ESTIMATORS][UL_NC_QUANTITIES]; /* in the chosen order */
    unlurk_status statuses[UL_NC_ESTIMATORS];
    bool has_weights;
    size_t extreme_rows; /* the most under any coarsening */
    bool sign_changes[2];
    size_t failed_coarsenings; /* for any estimator */
} ul_nc_findings;

/* `weight` is the survey's, or a resample's. An estimator that fails is NaN, and it is an error
 * only if all do. Standard errors that are not wanted may be 0. */
unlurk_status ul_nc_estimate_all(unlurk_context *ctx, const ul_nc_plan *plan, const double *weight,
                                 bool wants_std_errors, ul_nc_findings *findings);
