/* What tip and analyze share: all that is said about overturning a study's result. */
#pragma once

#include "host/methods/sensitivity/benchmarks.h"
#include "host/methods/sensitivity/contours.h"

typedef struct {
    ul_groups groups;
    ul_tipping tipping;
    ul_contours contours;
    ul_benchmarks benchmarks; /* with no list if they were not wanted */
} ul_overturning;

/* Opens the study too. */
unlurk_status ul_find_overturning(unlurk_context *ctx, const ul_request *request,
                                  bool with_benchmarks, ul_study *study, ul_overturning *found);

void ul_put_overturning(const ul_study *study, json_t *result, const ul_overturning *found);
