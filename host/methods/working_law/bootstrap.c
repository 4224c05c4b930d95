/* The bootstrap that resamples rows or clusters and refits. */
#include "host/methods/working_law/regions.h"
#include "host/methods/working_law/uncertainty.h"

typedef struct {
    ul_resamples *resamples;
    const ul_sweep *sweep;
    size_t replicates;
    ul_region *regions;
    size_t region_count;
    double *estimates; /* for each point, one for every dataset */
} bootstrap;

static unlurk_status refit_batch(const void *task, size_t first, size_t *count, double *effects) {
    const bootstrap *self = task;
    const ul_solver *solver = self->resamples->solver;
    const size_t datasets = solver->study.count;
    bool is_drawn = false;
    for (size_t k = 0; k < self->region_count; k++) {
        if (self->regions[k].first_order)
            continue;
        if (!is_drawn)
            UL_TRY(ul_draw_resamples(self->resamples, first, count));
        is_drawn = true;
        UL_TRY(ul_progress(solver->ctx, "bootstrap", first * self->region_count + k * *count,
                           self->replicates * self->region_count));
        UL_TRY(ul_refit_region(self->resamples, &self->regions[k], effects, self->replicates));
    }
    for (size_t k = 0; k < self->region_count; k++)
        if (self->regions[k].first_order)
            ul_first_order_moves(&self->regions[k], first, *count, effects, self->replicates);
    for (size_t i = 0; i < self->sweep->count; i++)
        for (size_t r = 0; r < *count; r++)
            effects[i * self->replicates + r] +=
                self->estimates[i * datasets + (first + r) % datasets];
    return UNLURK_OK;
}

/* A sketch corrects only the pooled estimate. */
static void list_estimates(const ul_solver *solver, const ul_estimate *point, double *estimates) {
    const size_t count = solver->study.count;
    const double shift = solver->whole && point->status == UL_ROOT_OK
                             ? point->wald.estimate - ul_pooled_estimate(point->effects, count)
                             : 0.0;
    for (size_t m = 0; m < count; m++)
        estimates[m] = point->status == UL_ROOT_OK ? point->effects[m] + shift : NAN;
}

static unlurk_status plan_regions(const ul_surface *surface, bool is_quick, bootstrap *self,
                                  ul_sweep *sweep) {
    ul_surface covered = *surface;
    if (is_quick && !covered.patches)
        UL_TRY(ul_cover(&covered, sweep->points, sweep->count));
    UL_TRY(ul_find_regions(&covered, self->resamples->arena, sweep->points, sweep->count,
                           &self->regions, &self->region_count));
    if (is_quick)
        UL_TRY(ul_try_first_order(self->resamples, self->regions, self->region_count,
                                  self->replicates));
    for (const ul_region *region = self->regions; region < self->regions + self->region_count;
         region++) {
        sweep->interpolated_points += region->patch ? region->count : 0;
        sweep->first_order_points += region->first_order ? region->count : 0;
    }
    return UNLURK_OK;
}

/* It is symmetric and the percentile interval is not, so it is stretched to hold that. */
static ul_interval band_at(const ul_estimate *point, double critical_value, double confidence) {
    const ul_wald *wald = &point->wald;
    /* A few imputations' replicates have light tails, which would narrow it below the interval. */
    const double least = isinf(wald->df) ? 0.0 : ul_interval_quantile(confidence, INFINITY);
    const double half = (critical_value < least ? least : critical_value) * wald->std_error *
                        ul_t_widening(confidence, wald->df);
    if (isnan(half + point->boot.std_error))
        return (ul_interval){NAN, NAN};
    return (ul_interval){fmin(wald->estimate - half, point->boot.conf_low),
                         fmax(wald->estimate + half, point->boot.conf_high)};
}

unlurk_status ul_bootstrap_sweep(const ul_surface *surface, bool is_quick, ul_sweep *sweep) {
    ul_solver *solver = surface->solver->whole ? surface->solver->whole : surface->solver;
    unlurk_context *ctx = solver->ctx;
    const ul_study *study = &solver->study;
    ul_resamples resamples;
    bootstrap self = {.resamples = &resamples,
                      .sweep = sweep,
                      .replicates = ul_option_count(study->options, UL_OPT_BOOTSTRAP)};
    if (self.replicates == 0)
        return UNLURK_OK;
    UL_SCRATCH(scratch);
    UL_TRY(ul_start_resamples(solver, &scratch, &resamples));
    UL_TRY(plan_regions(surface, is_quick, &self, sweep));
    UL_NEW(ctx, &scratch, self.estimates, sweep->count * study->count);
    UL_TEMPORARY(ctx, walds, sweep->count, ul_wald);
    for (size_t i = 0; i < sweep->count; i++) {
        walds[i] = sweep->points[i].wald;
        list_estimates(surface->solver, &sweep->points[i], self.estimates + i * study->count);
    }
    ul_bootstrap run = {.count = self.replicates,
                        .width = sweep->count,
                        .study = study,
                        .estimates = self.estimates,
                        .walds = walds,
                        .has_band = true,
                        .refit_batch = refit_batch,
                        .batch = resamples.batch,
                        .task = &self};
    UL_TRY(ul_run_bootstrap(ctx, &scratch, study->options, &run));
    sweep->replicates = run.count;
    sweep->boot_critical_value = run.critical_value;
    for (size_t i = 0; i < sweep->count; i++) {
        ul_estimate *point = &sweep->points[i];
        point->boot = run.summaries[i];
        point->boot_band = band_at(point, run.critical_value, study->confidence);
    }
    return UNLURK_OK;
}
