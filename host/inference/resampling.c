#include "host/inference/resampling.h"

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

ul_boot_summary ul_summarise_bootstrap(double *replicates, size_t count, double confidence) {
    const size_t kept = ul_drop_failures(replicates, count);
    ul_boot_summary summary = {NAN, NAN, NAN, count - kept};
    if (ul_enough_replicates(kept, count)) {
        summary.std_error = gsl_stats_sd(replicates, 1, kept);
        summary.conf_low = ul_quantile(replicates, kept, 0.5 * (1.0 - confidence));
        summary.conf_high = ul_quantile(replicates, kept, 0.5 * (1.0 + confidence));
    }
    return summary;
}

void ul_put_bootstrap(unlurk_context *ctx, json_t *entry, const ul_boot_summary *summary) {
    ul_put_number(ctx, entry, "boot_std_error", summary ? summary->std_error : NAN);
    ul_put_number(ctx, entry, "boot_conf_low", summary ? summary->conf_low : NAN);
    ul_put_number(ctx, entry, "boot_conf_high", summary ? summary->conf_high : NAN);
    ul_put(ctx, entry, "boot_failed",
           summary ? json_integer((json_int_t)summary->failed) : json_null());
}
