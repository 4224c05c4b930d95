/* The worst case over the samples of a design: how often its lower limits hold the truth. */
#pragma once

#include "host/study/study.h"

enum { UL_LOWER_LIMITS = 4 };

/* Of each of a study's datasets by itself. `values` has a column for each limit, `lead` apart. */
unlurk_status ul_find_lower_limits(const ul_study *samples, ul_strength c, double *values,
                                   size_t lead);

/* Adds "lower_limits", from columns of `count` that are NaN where a sample failed. */
void ul_put_lower_limits(unlurk_context *ctx, json_t *result, const double *limits, size_t count,
                         double truth);
