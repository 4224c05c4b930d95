#include "host/methods/simulate/summary.h"

#include "host/inference/intervals.h"

#include <gsl/gsl_statistics_double.h>

unlurk_status ul_summarise(unlurk_context *ctx, ul_replicated replicated, double truth,
                           double confidence, ul_summary *summary) {
    const double quantile = ul_interval_quantile(confidence, INFINITY);
    double errors = 0.0, covering = 0.0;
    size_t count = 0;
    UL_TEMPORARY(ctx, found, replicated.count, double);
    for (size_t i = 0; i < replicated.count; i++) {
        if (isnan(replicated.estimates[i]))
            continue;
        found[count++] = replicated.estimates[i];
        errors += replicated.std_errors[i];
        covering += fabs(replicated.estimates[i] - truth) <= quantile * replicated.std_errors[i];
    }
    summary->mean = count ? gsl_stats_mean(found, 1, count) : NAN;
    summary->sd = count > 1 ? gsl_stats_sd(found, 1, count) : NAN;
    summary->median = count ? gsl_stats_median(found, 1, count) : NAN;
    summary->mean_std_error = errors / (double)count;
    summary->coverage = isnan(errors) ? NAN : covering / (double)count;
    summary->failed = replicated.count - count;
    return UNLURK_OK;
}

void ul_put_summary(unlurk_context *ctx, json_t *entry, const ul_summary *summary) {
    ul_put_number(ctx, entry, "mean", summary->mean);
    ul_put_number(ctx, entry, "sd", summary->sd);
    ul_put_number(ctx, entry, "median", summary->median);
    ul_put_number(ctx, entry, "mean_std_error", summary->mean_std_error);
    ul_put_number(ctx, entry, "coverage", summary->coverage);
    ul_put_count(ctx, entry, "failed", summary->failed);
}

void ul_put_simulation(unlurk_context *ctx, json_t *result, const char *design, double truth,
                       const unlurk_options *options) {
    ul_put_text(ctx, result, "design", design);
    ul_put_count(ctx, result, "n", ul_option_count(options, UL_OPT_N));
    ul_put_count(ctx, result, "replicates", ul_option_count(options, UL_OPT_REPLICATES));
    ul_put_count(ctx, result, "seed", ul_option_count(options, UL_OPT_SEED));
    ul_put_number(ctx, result, "level", ul_option_number(options, UL_OPT_LEVEL));
    ul_put_number(ctx, result, "truth", truth);
}
