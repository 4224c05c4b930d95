/* The resampling bootstrap of every method: the draws, the refits, and their summaries. */
#pragma once

#include "host/inference/intervals.h"
#include "host/inference/replicates.h"
#include "host/study/study.h"

typedef struct {
    double std_error, conf_low, conf_high; /* NaN without enough replicates */
    size_t failed;
} ul_boot_summary;

typedef struct {
    size_t dataset;
    const double *counts; /* how often each row was drawn */
} ul_resample;

typedef struct {
    size_t count, width; /* of replicates, and of estimates */
    /* What is drawn: the units of a study, whose imputations the replicates take in turn; or else
     * the rows of one or two samples, in the units of a sampling if there is one. */
    const ul_study *study;
    size_t rows[2];
    const ul_sampling *sampling;
    const double *estimates; /* for each, one for every dataset; NaN if it does not exist */
    const ul_wald *walds;    /* NULL, or each one's interval, whose t quantile widens its limits */
    bool has_band;           /* over the estimates, in units of those intervals */

    /* See ul_replicates for the context and the values. */
    unlurk_status (*refit)(unlurk_context *ctx, const void *task, ul_resample resample,
                           double *values);
    /* Or a batch at a time, on a back end, which makes the same draws itself. */
    unlurk_status (*refit_batch)(const void *task, size_t first, size_t *count, double *values);
    size_t batch;
    const void *task;

    /* What it finds, in the arena: percentile limits, and the quantile of the studentised maximum.
     */
    ul_boot_summary *summaries;
    double critical_value;
} ul_bootstrap;

unlurk_status ul_run_bootstrap(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                               ul_bootstrap *bootstrap);

/* Adds the four boot_ keys, which with no summary are null. */
void ul_put_bootstrap(unlurk_context *ctx, json_t *entry, const ul_boot_summary *summary);

/* With linear interpolation, as R's default. No value is NaN, and they are reordered. */
double ul_quantile(double *values, size_t count, double share);

/* Moves the values that are not NaN to the front, and returns their count. */
size_t ul_drop_failures(double *values, size_t count);
