#include "host/methods/sensitivity/bootstrap.h"
#include "host/inference/resampling.h"
#include "host/ranks/ranks.h"
#include "host/solve/refit.h"

enum { MOST_STORED_ESTIMATES = 200000000, FEW_UNITS_OF_A_STRATUM = 10 };

typedef struct {
    ul_study *study;
    ul_grid *grid;
    size_t replicates;
    double *effects; /* `replicates` for each point; NaN where one failed */

    /* A batch of replicates, and the room to solve a batch of problems on them. */
    size_t batch, size;
    ul_replicate *drawn;
    ul_newton_job *jobs;

    double *thetas, *ordinaries;
} bootstrap;

/* Refits a problem on those of the first `count` slots that were drawn from its sample, each at its
 * place in `thetas`. */
static unlurk_status refit(bootstrap *self, ul_problem problem, size_t count, double *thetas,
                           size_t *jobs) {
    ul_engine *engine = &self->study->engine;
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
static unlurk_status refit_ordinary(bootstrap *self, size_t sample, size_t count) {
    const ul_engine *engine = &self->study->engine;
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

/* Replicates take the imputations in turn. Their spread is stretched so that the replicates'
 * variance is Rubin's: within + (1 + 1 / M) between. */
static double replicate_effect(const bootstrap *self, const ul_estimate *point,
                               const ul_newton_job *job) {
    const ul_study *study = self->study;
    const ul_system *system = &study->engine.systems[job->problem.sample];
    const bool on_a_ray = point->law->alpha > 0.0;
    if (job->status != UL_ROOT_OK ||
        (on_a_ray &&
         (job->sign != system->sign ||
          ul_is_incompatible(&system->sample, job->theta,
                             self->ordinaries + (job->problem.resample - 1) * self->size))))
        return NAN;
    const double count = (double)study->count, own = point->effects[job->problem.sample];
    const double stretch = study->count > 1 ? sqrt((count + 1.0) / (count - 1.0)) - 1.0 : 0.0;
    return ul_root_effect(study, &(ul_root){.problem = job->problem, .theta = job->theta}) +
           stretch * (own - point->estimate);
}

static unlurk_status refit_points(bootstrap *self, size_t sample, size_t first, size_t count) {
    const ul_grid *grid = self->grid;
    for (size_t i = 0; i < grid->count; i++) {
        const ul_estimate *point = &grid->points[i];
        size_t jobs = 0;
        if (point->status == UL_ROOT_OK)
            UL_TRY(refit(self, point->roots[sample].problem, count, self->thetas, &jobs));
        for (const ul_newton_job *job = self->jobs; job < self->jobs + jobs; job++)
            self->effects[i * self->replicates + first + job->problem.resample - 1] =
                replicate_effect(self, point, job);
        UL_TRY(ul_progress(self->study->ctx, "bootstrap",
                           first * grid->count +
                               (sample * grid->count + i) * count / self->study->count,
                           self->replicates * grid->count));
    }
    return UNLURK_OK;
}

static unlurk_status run_replicates(bootstrap *self) {
    ul_study *study = self->study;
    ul_engine *engine = &study->engine;
    const size_t datasets = ul_larger(study->count, 1);
    size_t at_once = self->batch;
    const ul_share share = ul_own_share(study->ctx, self->replicates);
    for (size_t first = share.begin; first < share.end;) {
        size_t count = ul_smaller(at_once, share.end - first);
        for (size_t slot = 0; slot < count; slot++)
            self->drawn[slot] = (ul_replicate){(first + slot) % datasets, first + slot};
        UL_TRY(ul_engine_resample(engine, ul_option_count(study->options, UL_OPT_SEED), self->drawn,
                                  &count));
        at_once = count;
        for (size_t sample = 0; sample < study->count; sample++) {
            UL_TRY(refit_ordinary(self, sample, count));
            UL_TRY(refit_points(self, sample, first, count));
        }
        first += count;
    }
    for (size_t i = 0; i < self->grid->count; i++)
        ul_exchange_shares(study->ctx, self->effects + i * self->replicates, self->replicates);
    return UNLURK_OK;
}

/* Over the points that have a bootstrap interval, from the replicates that failed at none of them.
 */
static double studentised_maximum(const bootstrap *self, double *scratch) {
    for (size_t b = 0; b < self->replicates; b++)
        scratch[b] = 0.0;
    for (size_t i = 0; i < self->grid->count; i++) {
        const ul_estimate *point = &self->grid->points[i];
        if (isnan(point->boot.std_error))
            continue;
        for (size_t b = 0; b < self->replicates; b++) {
            const double distance =
                fabs(self->effects[i * self->replicates + b] - point->estimate) / point->std_error;
            scratch[b] = isnan(distance) || distance > scratch[b] ? distance : scratch[b];
        }
    }
    const size_t kept = ul_drop_failures(scratch, self->replicates);
    return ul_enough_replicates(kept, self->replicates)
               ? ul_quantile(scratch, kept, self->study->confidence)
               : NAN;
}

static void summarise(const bootstrap *self, double *scratch) {
    ul_grid *grid = self->grid;
    size_t worst = 0;
    for (size_t i = 0; i < grid->count; i++) {
        ul_estimate *point = &grid->points[i];
        memcpy(scratch, self->effects + i * self->replicates, self->replicates * sizeof *scratch);
        point->boot = ul_summarise_bootstrap(scratch, self->replicates, self->study->confidence);
        worst = point->status == UL_ROOT_OK ? ul_larger(worst, point->boot.failed) : worst;
    }
    if (worst > 0)
        ul_warn(self->study->ctx,
                "%s%zu of %zu bootstrap replicates had no estimate and are left out, so the "
                "bootstrap may understate the uncertainty; rare levels of a factor, or a strength "
                "near the last that has an estimate, cause this",
                grid->count > 1 ? "up to " : "", worst, self->replicates);
    const double critical = studentised_maximum(self, scratch);
    grid->replicates = self->replicates;
    grid->boot_critical_value = critical > 0.0 ? critical : NAN;
    for (ul_estimate *point = grid->points; point < grid->points + grid->count; point++) {
        const double half = isnan(point->boot.std_error) ? NAN : critical * point->std_error;
        point->boot_band = (ul_interval){point->estimate - half, point->estimate + half};
    }
}

unlurk_status ul_bootstrap_grid(ul_study *study, ul_grid *grid) {
    unlurk_context *ctx = study->ctx;
    bootstrap self = {.study = study,
                      .grid = grid,
                      .replicates = ul_option_count(study->options, UL_OPT_BOOTSTRAP),
                      .batch = ul_batch_size(&study->engine)};
    if (self.replicates == 0 || study->count == 0)
        return UNLURK_OK;
    if (self.replicates < 2 || self.replicates * grid->count > MOST_STORED_ESTIMATES)
        return UL_BAD_CALL(ctx,
                           "--bootstrap needs 2 or more replicates, and replicates times points "
                           "within the limit of %d",
                           MOST_STORED_ESTIMATES);
    for (size_t m = 0; m < study->count; m++)
        self.size = ul_larger(self.size, ul_theta_size(&study->datasets[m].system.sample));
    UL_SCRATCH(scratch);
    double *one_point = NULL;
    UL_NEW(ctx, &scratch, one_point, self.replicates);
    UL_NEW(ctx, &scratch, self.effects, self.replicates * grid->count);
    UL_NEW(ctx, &scratch, self.drawn, self.batch);
    UL_NEW(ctx, &scratch, self.jobs, self.batch);

    UL_NEW(ctx, &scratch, self.thetas, self.batch * self.size);
    UL_NEW(ctx, &scratch, self.ordinaries, self.batch * self.size);
    for (size_t i = 0; i < self.replicates * grid->count; i++)
        self.effects[i] = NAN;
    if (study->datasets->system.sample.units < FEW_UNITS_OF_A_STRATUM * study->datasets->strata)
        ul_warn(ctx, "a bootstrap within strata of few clusters understates the variance, by half "
                     "with two to a stratum; go by the standard error");
    UL_TRY(run_replicates(&self));
    summarise(&self, one_point);
    return UNLURK_OK;
}
