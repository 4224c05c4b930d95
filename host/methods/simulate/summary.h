/* What a Monte Carlo study says of one estimator. */
#pragma once

#include "host/core/options.h"

/* Estimates of one quantity over replicates. A failed replicate has NaN. */
typedef struct {
    double *estimates, *std_errors;
    size_t count;
} ul_replicated;

typedef struct {
    double mean, sd, median, mean_std_error, coverage;
    size_t failed;
} ul_summary;

unlurk_status ul_summarise(unlurk_context *ctx, ul_replicated replicated, double truth,
                           double confidence, ul_summary *summary);

void ul_put_summary(unlurk_context *ctx, json_t *entry, const ul_summary *summary);

/* Adds what was simulated. */
void ul_put_simulation(unlurk_context *ctx, json_t *result, const char *design, double truth,
                       const unlurk_options *options);
