#include "host/core/resampling.h"

#include <gsl/gsl_statistics_double.h>

double ul_quantile(double *values, size_t count, double share) {
    const double place = share * (double)(count - 1);
    const size_t below = (size_t)place;
    const double low = gsl_stats_select(values, 1, count, below);
    /* Selection leaves every larger value behind the one selected. */
    const double high =
        below + 1 < count ? gsl_stats_min(values + below + 1, 1, count - below - 1) : low;
    return low + (place - (double)below) * (high - low);
}

size_t ul_drop_failures(double *values, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            values[kept++] = values[i];
    return kept;
}

size_t ul_put_bootstrap(unlurk_context *ctx, json_t *entry, double *replicates, size_t count,
                        double level) {
    const size_t kept = ul_drop_failures(replicates, count);
    const bool enough = ul_enough_replicates(kept, count);
    ul_put_number(ctx, entry, "boot_std_error", enough ? gsl_stats_sd(replicates, 1, kept) : NAN);
    ul_put_number(ctx, entry, "boot_conf_low",
                  enough ? ul_quantile(replicates, kept, 0.5 * (1.0 - level)) : NAN);
    ul_put_number(ctx, entry, "boot_conf_high",
                  enough ? ul_quantile(replicates, kept, 0.5 * (1.0 + level)) : NAN);
    ul_put_count(ctx, entry, "boot_failed", count - kept);
    return count - kept;
}
