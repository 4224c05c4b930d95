#include "host/methods/simulate/summary.h"

#include "host/inference/bootstrap.h"
#include "host/inference/intervals.h"

#include <gsl/gsl_statistics_double.h>

ul_summary ul_summarise(double *estimates, const double *std_errors, size_t count, double truth,
                        double confidence) {
    const double quantile = ul_interval_quantile(confidence, INFINITY);
    double errors = 0.0, covering = 0.0;
    for (size_t i = 0; i < count; i++) {
        if (isnan(estimates[i]))
            continue;
        errors += std_errors[i];
        covering += fabs(estimates[i] - truth) <= quantile * std_errors[i];
    }
    const size_t kept = ul_drop_failures(estimates, count);
    ul_summary summary = {.failed = count - kept};
    summary.mean = kept ? gsl_stats_mean(estimates, 1, kept) : NAN;
    summary.sd = kept > 1 ? gsl_stats_sd(estimates, 1, kept) : NAN;
    summary.median = kept ? gsl_stats_median(estimates, 1, kept) : NAN;
    summary.mean_std_error = errors / (double)kept;
    summary.coverage = isnan(errors) ? NAN : covering / (double)kept;
    return summary;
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
    ul_put_count(ctx, result, "seed", ul_seed_of(options));
    ul_put_number(ctx, result, "level", ul_option_number(options, UL_OPT_LEVEL));
    ul_put_number(ctx, result, "truth", truth);
}
