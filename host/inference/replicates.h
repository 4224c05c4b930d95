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
    /* In place of `run`, for work that has its own use for the threads: at most `batch` replicates
     * from `first` on. It may lower `*count`. Its `values` are those of all, from `first` on. */
    unlurk_status (*run_batch)(const void *task, size_t first, size_t *count, double *values);
    size_t batch;
} ul_replicates;

/* `*values` has a column of `count` for each number. A failed replicate leaves NaN. */
unlurk_status ul_run_replicates(unlurk_context *ctx, ul_arena *arena, ul_replicates replicates,
                                double **values);
