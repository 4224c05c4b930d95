/* How many levels of a confounder the two controls reveal, by canonical correlations. */
#pragma once

#include "host/methods/negcontrol/study.h"

/* Adds "rank_tests", and the checks and warnings that follow from them. */
unlurk_status ul_nc_test_rank(unlurk_context *ctx, const ul_nc_study *study, json_t *result);
