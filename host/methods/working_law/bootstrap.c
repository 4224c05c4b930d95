/* The bootstrap that resamples rows or clusters and refits. */
#include "host/methods/working_law/uncertainty.h"
#include "host/solve/refit.h"

typedef struct {
    ul_solver *solver;
    ul_sweep *sweep;
    size_t replicates;

    /* A batch of replicates, and the room to solve a batch of problems on them. */
    size_t size;
    ul_replicate *drawn;
    ul_newton_job *jobs;
    double *thetas, *ordinaries;
} bootstrap;

/* Refits a problem on those of the first `count` slots that were drawn from its sample, each at its
 * place in `thetas`. */
static unlurk_status refit(const bootstrap *self, ul_problem problem, size_t count, double *thetas,
                           size_t *jobs) {
    ul_engine *engine = &self->solver->engine;
    *jobs = 0;
    for (size_t slot = 0; slot < count; slot++) {
        double *theta = thetas + slot * self->size;
        if (self->drawn[slot].sample != problem.sample)
            continue;
        memcpy(theta, problem.theta,
               ul_theta_size(&engine->systems[problem.sample].sample) * sizeof *theta);
        problem.resample = slot + 1;
        self->jobs[(*jobs)++] =
            (ul_newton_job){.problem = problem, .theta = theta, .manner = UL_NEWTON_DAMPED};
    }
    return ul_refit(engine, self->jobs, *jobs);
}

/* A replicate's root is judged compatible against that replicate's own sigma, raised by what the
 * two fits may be off. */
static unlurk_status refit_ordinary(const bootstrap *self, size_t sample, size_t count) {
    const ul_engine *engine = &self->solver->engine;
    const ul_system *system = &engine->systems[sample];
    const size_t first_scale = ul_theta_offset(system->sample.columns, UL_FIRST_SCALE),
                 size = ul_theta_size(&system->sample);
    const ul_problem problem = {
        .sample = sample, .law = &ul_no_confounder, .theta = system->ordinary};
    size_t jobs = 0;
    if (first_scale < size)
        UL_TRY(refit(self, problem, count, self->ordinaries, &jobs));
    for (size_t i = 0; i < jobs; i++)
        for (size_t j = first_scale; j < size; j++)
            self->jobs[i].theta[j] += 2.0 * ul_refit_error(engine);
    return UNLURK_OK;
}

static double replicate_effect(const bootstrap *self, const ul_newton_job *job) {
    const ul_system *system = &self->solver->engine.systems[job->problem.sample];
    const double *ordinary = self->ordinaries + (job->problem.resample - 1) * self->size;
    const bool left_its_ray =
        job->problem.law->alpha > 0.0 &&
        (job->sign != system->sign || ul_is_incompatible(&system->sample, job->theta, ordinary));
    return job->status != UL_ROOT_OK || left_its_ray
               ? NAN
               : ul_root_effect(self->solver,
                                &(ul_root){.problem = job->problem, .theta = job->theta});
}

static unlurk_status refit_points(const bootstrap *self, size_t sample, size_t first, size_t count,
                                  double *effects) {
    const ul_sweep *sweep = self->sweep;
    for (size_t i = 0; i < sweep->count; i++) {
        const ul_estimate *point = &sweep->points[i];
        size_t jobs = 0;
        if (point->status == UL_ROOT_OK)
            UL_TRY(refit(self, point->roots[sample].problem, count, self->thetas, &jobs));
        for (const ul_newton_job *job = self->jobs; job < self->jobs + jobs; job++)
            effects[i * self->replicates + job->problem.resample - 1] = replicate_effect(self, job);
        UL_TRY(ul_progress(self->solver->ctx, "bootstrap",
                           first * sweep->count +
                               (sample * sweep->count + i) * count / self->solver->study.count,
                           self->replicates * sweep->count));
    }
    return UNLURK_OK;
}

static unlurk_status refit_batch(const void *task, size_t first, size_t *count, double *effects) {
    const bootstrap *self = task;
    const ul_study *study = &self->solver->study;
    for (size_t slot = 0; slot < *count; slot++)
        self->drawn[slot] = (ul_replicate){(first + slot) % study->count, first + slot};
    UL_TRY(ul_engine_resample(&self->solver->engine, ul_option_count(study->options, UL_OPT_SEED),
                              self->drawn, count));
    for (size_t sample = 0; sample < study->count; sample++) {
        UL_TRY(refit_ordinary(self, sample, *count));
        UL_TRY(refit_points(self, sample, first, *count, effects));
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

unlurk_status ul_bootstrap_sweep(ul_solver *solver, ul_sweep *sweep) {
    unlurk_context *ctx = solver->ctx;
    const ul_study *study = &solver->study;
    const size_t batch = ul_batch_size(&solver->engine);
    bootstrap self = {.solver = solver,
                      .sweep = sweep,
                      .replicates = ul_option_count(study->options, UL_OPT_BOOTSTRAP)};
    if (self.replicates == 0)
        return UNLURK_OK;
    for (size_t m = 0; m < study->count; m++)
        self.size = ul_larger(self.size, ul_theta_size(&study->datasets[m].sample));
    UL_SCRATCH(scratch);
    UL_NEW(ctx, &scratch, self.drawn, batch);
    UL_NEW(ctx, &scratch, self.jobs, batch);
    UL_NEW(ctx, &scratch, self.thetas, batch * self.size);
    UL_NEW(ctx, &scratch, self.ordinaries, batch * self.size);
    UL_TEMPORARY(ctx, estimates, sweep->count * study->count, double);
    UL_TEMPORARY(ctx, walds, sweep->count, ul_wald);
    for (size_t i = 0; i < sweep->count; i++) {
        const ul_estimate *point = &sweep->points[i];
        walds[i] = point->wald;
        for (size_t m = 0; m < study->count; m++)
            estimates[i * study->count + m] = point->status == UL_ROOT_OK ? point->effects[m] : NAN;
    }
    ul_bootstrap run = {.count = self.replicates,
                        .width = sweep->count,
                        .study = study,
                        .estimates = estimates,
                        .walds = walds,
                        .has_band = true,
                        .refit_batch = refit_batch,
                        .batch = batch,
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
