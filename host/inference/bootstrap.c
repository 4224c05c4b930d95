#include "host/inference/bootstrap.h"
#include "host/inference/pooling.h"
#include "kernels/random.h"

#include <gsl/gsl_statistics_double.h>

enum { MOST_STORED_ESTIMATES = 200000000, FEW_UNITS_OF_A_STRATUM = 10 };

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

/* With most replicates failed, the rest say little about the whole. */
static bool are_enough(size_t kept, size_t count) {
    return kept >= 2 && 2 * kept >= count;
}

typedef struct {
    const ul_bootstrap *of;
    uint64_t seed;
    size_t datasets;
} resampling;

/* A study's replicate r is the seed's series r, and that of two samples the series 2 r and 2 r + 1.
 */
static unlurk_status refit_resample(unlurk_context *ctx, const void *task, size_t replicate,
                                    double *values) {
    const resampling *self = task;
    const ul_bootstrap *of = self->of;
    const size_t dataset = replicate % self->datasets;
    const ul_sample *sample = of->study ? &of->study->datasets[dataset].sample : NULL;
    const size_t rows = sample ? sample->rows : of->rows[0] + of->rows[1];
    UL_TEMPORARY(ctx, picks, rows, uint32_t);
    UL_TEMPORARY(ctx, counts, rows, double);
    const uint32_t *unit = sample ? sample->unit : of->sampling ? of->sampling->units.of_row : NULL;
    if (sample)
        ul_count_picks(self->seed, replicate, sample->units, sample->strata, picks);
    else if (of->sampling)
        ul_count_picks(self->seed, replicate, of->sampling->units.count, of->sampling->within,
                       picks);
    for (size_t k = 0; !sample && !of->sampling && k < 2; k++)
        ul_count_picks(self->seed, 2 * replicate + k, of->rows[k], (ul_strata){0},
                       picks + k * of->rows[0]);
    for (size_t i = 0; i < rows; i++)
        counts[i] = picks[unit ? unit[i] : i];
    return of->refit(ctx, of->task, (ul_resample){dataset, counts}, values);
}

/* Stretches the imputations' spread, so that the replicates' variance is Rubin's. Returns the
 * pooled estimate. */
static double pool_replicates(const double *estimates, size_t datasets, double *replicates,
                              size_t count) {
    const double pooled = ul_pooled_estimate(estimates, datasets);
    for (size_t r = 0; r < count; r++)
        replicates[r] += (ul_between_stretch(datasets) - 1.0) * (estimates[r % datasets] - pooled);
    return pooled;
}

/* The band is over the estimates that have an interval, from the replicates that failed at none. */
static unlurk_status summarise(unlurk_context *ctx, ul_bootstrap *of, size_t datasets,
                               double confidence, double *values) {
    const size_t count = of->count;
    UL_TEMPORARY(ctx, maxima, count, double);
    for (size_t j = 0; j < of->width; j++) {
        double *own = values + j * count;
        const double estimate = pool_replicates(of->estimates + j * datasets, datasets, own, count);
        size_t kept = 0;
        for (size_t r = 0; r < count; r++)
            kept += isnan(own[r]) == 0;
        of->summaries[j] = (ul_boot_summary){NAN, NAN, NAN, count - kept};
        if (!are_enough(kept, count))
            continue;
        for (size_t r = 0; of->has_band && r < count; r++) {
            const double distance = fabs(own[r] - estimate) / of->walds[j].std_error;
            maxima[r] = isnan(distance) || distance > maxima[r] ? distance : maxima[r];
        }
        of->summaries[j].std_error = gsl_stats_sd(own, 1, ul_drop_failures(own, count));
        const double excess = of->walds ? ul_t_widening(confidence, of->walds[j].df) - 1.0 : 0.0,
                     low = ul_quantile(own, kept, 0.5 * (1.0 - confidence)),
                     high = ul_quantile(own, kept, 0.5 * (1.0 + confidence));
        of->summaries[j].conf_low = low - excess * fmax(estimate - low, 0.0);
        of->summaries[j].conf_high = high + excess * fmax(high - estimate, 0.0);
    }
    const size_t kept = ul_drop_failures(maxima, count);
    const double critical = are_enough(kept, count) ? ul_quantile(maxima, kept, confidence) : NAN;
    of->critical_value = critical > 0.0 ? critical : NAN;
    return UNLURK_OK;
}

static void warn_of_small_strata(unlurk_context *ctx, size_t units, size_t strata) {
    if (units < FEW_UNITS_OF_A_STRATUM * strata)
        ul_warn(ctx, "a bootstrap within strata of few clusters understates the variance, by half "
                     "with two to a stratum; go by the standard error");
}

static void warn_of_doubts(const ul_study *study, const ul_bootstrap *of) {
    size_t failed = 0;
    warn_of_small_strata(study->ctx, study->datasets->sample.units, study->datasets->strata);
    for (size_t j = 0; j < of->width; j++)
        failed =
            ul_larger(failed, isnan(of->estimates[j * study->count]) ? 0 : of->summaries[j].failed);
    if (failed > 0)
        ul_warn(study->ctx,
                "%s%zu of %zu bootstrap replicates had no estimate and are left out, so the "
                "bootstrap may understate the uncertainty; %s cause this",
                of->width > 1 ? "up to " : "", failed, of->count,
                of->refit_batch
                    ? "rare levels of a factor, or a strength near the last that has an estimate,"
                    : "few rows or events in an arm");
}

unlurk_status ul_run_bootstrap(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                               ul_bootstrap *bootstrap) {
    const ul_study *study = bootstrap->study;
    const resampling self = {bootstrap, ul_seed_of(options), study ? study->count : 1};
    const ul_replicates replicates = {.stage = "bootstrap",
                                      .count = bootstrap->count,
                                      .width = bootstrap->width,
                                      .rows = study ? study->datasets->sample.rows
                                                    : bootstrap->rows[0] + bootstrap->rows[1],
                                      .run = refit_resample,
                                      .task = bootstrap->refit_batch ? bootstrap->task : &self,
                                      .run_batch = bootstrap->refit_batch,
                                      .batch = bootstrap->batch};
    if ((study && replicates.count < 2) ||
        (uint64_t)replicates.count * replicates.width > MOST_STORED_ESTIMATES)
        return UL_BAD_CALL(ctx,
                           "--bootstrap needs 2 or more replicates, and replicates times points "
                           "within the limit of %d",
                           MOST_STORED_ESTIMATES);
    UL_SCRATCH(scratch);
    double *values = NULL;
    UL_NEW(ctx, arena, bootstrap->summaries, bootstrap->width);
    UL_TRY(ul_run_replicates(ctx, &scratch, replicates, &values));
    UL_TRY(
        summarise(ctx, bootstrap, self.datasets, ul_option_number(options, UL_OPT_LEVEL), values));
    if (study)
        warn_of_doubts(study, bootstrap);
    else if (bootstrap->sampling)
        warn_of_small_strata(ctx, bootstrap->sampling->units.count,
                             bootstrap->sampling->stratum_count);
    return UNLURK_OK;
}

void ul_put_bootstrap(unlurk_context *ctx, json_t *entry, const ul_boot_summary *summary) {
    ul_put_number(ctx, entry, "boot_std_error", summary ? summary->std_error : NAN);
    ul_put_number(ctx, entry, "boot_conf_low", summary ? summary->conf_low : NAN);
    ul_put_number(ctx, entry, "boot_conf_high", summary ? summary->conf_high : NAN);
    ul_put(ctx, entry, "boot_failed",
           summary ? json_integer((json_int_t)summary->failed) : json_null());
}
