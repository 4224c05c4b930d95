#include "host/solve/resamples.h"
#include "host/solve/levels.h"

enum { KEPT_JACOBIAN_VALUES = 8 << 20 };

unlurk_status ul_start_resamples(ul_solver *solver, ul_arena *arena, ul_resamples *self) {
    unlurk_context *ctx = solver->ctx;
    *self = (ul_resamples){.solver = solver,
                           .arena = arena,
                           .batch = ul_batch_size(&solver->engine),
                           .jacobian_room = KEPT_JACOBIAN_VALUES};
    for (size_t m = 0; m < solver->study.count; m++)
        self->size = ul_larger(self->size, ul_theta_size(&solver->study.datasets[m].sample));
    UL_NEW(ctx, arena, self->drawn, self->batch);
    UL_NEW(ctx, arena, self->jobs, self->batch);
    UL_NEW(ctx, arena, self->thetas, self->batch * self->size);
    UL_NEW(ctx, arena, self->ordinaries, self->batch * self->size);
    UL_NEW(ctx, arena, self->ordinary.point.roots, solver->study.count);
    for (size_t m = 0; m < solver->study.count; m++)
        self->ordinary.point.roots[m].problem = (ul_problem){
            .sample = m, .law = &ul_no_confounder, .theta = solver->engine.systems[m].ordinary};
    return ul_prepare_site(self, &self->ordinary);
}

ul_refit_site ul_site_at(const ul_solver *solver, const ul_estimate *point) {
    const ul_estimate unsolved = {
        .law = point->law, .c = point->c, .tolerance = UL_FIGURE_TOLERANCE};
    return (ul_refit_site){.point = point->roots && !solver->whole ? *point : unsolved};
}

unlurk_status ul_prepare_site(ul_resamples *self, ul_refit_site *site) {
    ul_solver *solver = self->solver;
    if (site->is_ready)
        return UNLURK_OK;
    site->is_ready = true;
    if (!site->point.roots)
        UL_TRY(ul_solve_estimates(solver, self->arena, &site->point, 1, NULL));
    const size_t needed = solver->study.count * ul_jacobian_size(&solver->engine.systems->sample);
    if (needed <= self->jacobian_room) {
        self->jacobian_room -= needed;
        UL_NEW(solver->ctx, self->arena, site->jacobians, solver->study.count);
    }
    return UNLURK_OK;
}

/* A job for each wanted slot of a problem's sample, which starts from its theta. */
static size_t list_jobs(const ul_resamples *self, ul_problem problem, const bool *wanted,
                        double *thetas) {
    const size_t size = ul_theta_size(&self->solver->engine.systems[problem.sample].sample);
    size_t count = 0;
    for (size_t slot = 0; slot < self->count; slot++) {
        if (self->drawn[slot].sample != problem.sample || (wanted && !wanted[slot]))
            continue;
        problem.resample = slot + 1;
        self->jobs[count++] = (ul_newton_job){
            .problem = problem,
            .theta = memcpy(thetas + slot * self->size, problem.theta, size * sizeof *thetas),
            .manner = UL_NEWTON_DAMPED};
    }
    return count;
}

static unlurk_status refit_jobs(const ul_resamples *self, const ul_refit_site *site, size_t sample,
                                size_t count) {
    UL_SCRATCH(scratch);
    ul_jacobian once = {0};
    return ul_refit(&self->solver->engine, site->jacobians ? self->arena : &scratch,
                    site->jacobians ? &site->jacobians[sample] : &once, self->jobs, count);
}

/* A replicate's root is judged compatible against that replicate's own sigma. */
unlurk_status ul_draw_resamples(ul_resamples *self, size_t first, size_t *count) {
    const ul_study *study = &self->solver->study;
    ul_engine *engine = &self->solver->engine;
    for (size_t slot = 0; slot < *count; slot++)
        self->drawn[slot] = (ul_replicate){(first + slot) % study->count, first + slot};
    UL_TRY(ul_engine_resample(engine, ul_seed_of(study->options), self->drawn, count));
    self->count = *count;
    const bool has_scale = ul_row_parameters(&engine->systems->sample) > UL_FIRST_SCALE;
    for (size_t m = 0; has_scale && m < study->count; m++) {
        const ul_problem problem = self->ordinary.point.roots[m].problem;
        UL_TRY(
            refit_jobs(self, &self->ordinary, m, list_jobs(self, problem, NULL, self->ordinaries)));
    }
    return UNLURK_OK;
}

/* `error` is what its sigmas, and the ordinary ones, may be off by. */
static bool has_left_its_ray(const ul_resamples *self, const ul_newton_job *job, double error) {
    const ul_system *system = &self->solver->engine.systems[job->problem.sample];
    const double *ordinary = self->ordinaries + (job->problem.resample - 1) * self->size;
    return job->problem.law->alpha > 0.0 &&
           (job->sign != system->sign ||
            ul_is_incompatible(&system->sample, job->theta, ordinary, 2.0 * error));
}

static unlurk_status refit_dataset(ul_resamples *self, const ul_refit_site *site, size_t m,
                                   ul_moves moves) {
    ul_engine *engine = &self->solver->engine;
    const ul_root *root = &site->point.roots[m];
    const size_t size = ul_theta_size(&engine->systems[m].sample),
                 count = list_jobs(self, root->problem, moves.wanted, self->thetas);
    const double error =
        moves.is_predicted || ul_refits_share_jacobian(engine) ? ul_refit_error(engine) : 0.0;
    for (ul_newton_job *job = self->jobs; moves.is_predicted && job < self->jobs + count; job++) {
        /* Newton's step leaves an error of about its square. */
        job->last_step = sqrt(error);
        for (size_t j = 0; j < size; j++)
            job->theta[j] += moves.thetas[(job->problem.resample - 1) * self->size + j];
    }
    UL_TRY(moves.is_predicted ? ul_newton(engine, self->jobs, count)
                              : refit_jobs(self, site, m, count));
    for (const ul_newton_job *job = self->jobs; job < self->jobs + count; job++) {
        const size_t slot = job->problem.resample - 1;
        if (job->status == UL_ROOT_OK && !has_left_its_ray(self, job, error))
            moves.effects[slot] = ul_root_effect(self->solver, &(ul_root){.problem = job->problem,
                                                                          .theta = job->theta}) -
                                  site->point.effects[m];
        for (size_t j = 0; moves.thetas && j < size; j++)
            moves.thetas[slot * self->size + j] = job->theta[j] - root->theta[j];
    }
    return UNLURK_OK;
}

unlurk_status ul_refit_at(ul_resamples *self, ul_refit_site *site, ul_moves moves) {
    size_t wanted = 0;
    for (size_t slot = 0; slot < self->count; slot++) {
        if (moves.wanted && !moves.wanted[slot])
            continue;
        moves.effects[slot] = NAN;
        wanted++;
    }
    if (wanted == 0)
        return UNLURK_OK;
    UL_TRY(ul_prepare_site(self, site));
    for (size_t m = 0; site->point.status == UL_ROOT_OK && m < self->solver->study.count; m++)
        UL_TRY(refit_dataset(self, site, m, moves));
    return ul_poll(self->solver->ctx);
}
