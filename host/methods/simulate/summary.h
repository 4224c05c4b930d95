/* What a Monte Carlo study says of one estimator. */
#pragma once

#include "host/core/options.h"

typedef struct {
    double mean, sd, median, mean_std_error, coverage;
    size_t failed;
} ul_summary;

/* Of `count` replicates. A failed one has the estimate NaN, and the estimates are reordered. */
ul_summary ul_summarise(double *estimates, const double *std_errors, size_t count, double truth,
                        double confidence);

void ul_put_summary(unlurk_context *ctx, json_t *entry, const ul_summary *summary);

/* Adds what was simulated. */
void ul_put_simulation(unlurk_context *ctx, json_t *result, const char *design, double truth,
                       const unlurk_options *options);
