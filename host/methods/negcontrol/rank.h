/* How many levels of a confounder the two controls reveal, by canonical correlations. */
#pragma once

#include "host/methods/negcontrol/study.h"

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
