/* The worst case over the samples of a design: how often its lower limits hold the truth. */
#pragma once

#include "host/methods/sensitivity/study.h"

typedef struct {
    double *values; /* a column of `count` for each quantity; NaN where a sample failed */
    size_t count;
} ul_lower_limits;

unlurk_status ul_start_lower_limits(unlurk_context *ctx, ul_arena *arena, size_t count,
                                    ul_lower_limits *limits);

/* The study's datasets are the samples from number `first` on. */
unlurk_status ul_add_lower_limits(const ul_study *samples, ul_strength c, size_t first,
                                  ul_lower_limits *limits);

/* Gives every rank those of all. */
void ul_share_lower_limits(const unlurk_context *ctx, const ul_lower_limits *limits);

/* Adds "lower_limits". */
void ul_put_lower_limits(unlurk_context *ctx, json_t *result, const ul_lower_limits *limits,
                         double truth);
