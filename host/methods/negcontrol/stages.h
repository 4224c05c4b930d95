/* The stages of negcontrol, in their order. */
#pragma once

#include "host/methods/negcontrol/models.h"

/* Also notes its rows, roles and covariates in the correction, in whose arena it lives. */
unlurk_status ul_nc_read_study(const ul_request *request, ul_correction *correction,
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
    bool has_weights;
    size_t extreme_rows; /* the most under any coarsening */
    bool sign_changes[2];
    size_t failed_coarsenings; /* for any estimator */
} ul_nc_findings;

/* `weight` is NULL, or makes this a resample. An estimator that fails there is NaN, not an error,
 * and standard errors may be left out. */
unlurk_status ul_nc_estimate_all(unlurk_context *ctx, const ul_nc_plan *plan, const double *weight,
                                 ul_nc_findings *findings);
