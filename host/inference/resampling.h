/* Summaries of random draws and bootstrap replicates. All of these reorder their values. */
#pragma once

#include "host/core/json.h"

/* With linear interpolation, as R's default. No value is NaN. */
double ul_quantile(double *values, size_t count, double share);

/* Moves the values that are not NaN to the front, and returns their count. */
size_t ul_drop_failures(double *values, size_t count);

/* With most replicates failed, the rest say little about the whole. */
static inline bool ul_enough_replicates(size_t kept, size_t count) {
    return kept >= 2 && 2 * kept >= count;
}

typedef struct {
    double std_error, conf_low, conf_high; /* NaN without enough replicates */
    size_t failed;
} ul_boot_summary;

/* A failed replicate is NaN. The limits are percentiles. */
ul_boot_summary ul_summarise_bootstrap(double *replicates, size_t count, double confidence);

/* Adds the four boot_ keys, which with no summary are null. */
void ul_put_bootstrap(unlurk_context *ctx, json_t *entry, const ul_boot_summary *summary);
