/* Many refits of one kind, shared among threads and ranks: resamples, or simulated samples. */
#pragma once

#include "host/core/context.h"

/* The data of one replicate are at fault, so others may yet succeed. */
static inline bool ul_is_failed_fit(unlurk_status status) {
    return status == UNLURK_ERR_DATA || status == UNLURK_ERR_NUMERIC;
}

typedef struct {
    const char *stage;
    size_t count;
    size_t width; /* the numbers that each leaves */
    size_t rows;  /* in each, which bounds how many are in memory at once */
    /* Gets a context of its own, with no warnings, and `values` that are NaN. */
    unlurk_status (*run)(unlurk_context *ctx, const void *task, size_t replicate, double *values);
    const void *task;
} ul_replicates;

/* `*values` has a column of `count` for each number. A failed replicate leaves NaN. */
unlurk_status ul_run_replicates(unlurk_context *ctx, ul_arena *arena, ul_replicates replicates,
                                double **values);

typedef struct {
    size_t count, width;
    uint64_t seed;
    size_t rows[2]; /* of one sample, or of two that are resampled apart */
    /* `weight` is how often each row was drawn. */
    unlurk_status (*refit)(unlurk_context *ctx, const void *task, const double *weight,
                           double *values);
    const void *task;
} ul_bootstrap;

unlurk_status ul_run_bootstrap(unlurk_context *ctx, ul_arena *arena, ul_bootstrap bootstrap,
                               double **values);
