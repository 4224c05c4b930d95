/* A replicate's Jacobian is nearly the sample's, so all step with that one. Their first step needs
 * the rows' scores at one theta only, which a back end can share between them. */
#include "host/solve/refit.h"

#include <cblas.h>

enum { MOST_STEPS = 6 };
static const double ERROR_SHARE = 2e-3; /* of a coefficient's standard error */
static const double SLOWEST_RATE = 0.3;

double ul_refit_error(const ul_engine *engine) {
    return 2.0 * ERROR_SHARE / sqrt((double)engine->rows);
}

typedef struct {
    ul_newton_job *job;
    double *step;
    double first, last; /* its steps' lengths */
} chord;

/* False once it has ended, as a root or else with the status UL_ROOT_NONE. */
static bool take_step(const ul_jacobian *jacobian, chord *self) {
    const int size = (int)jacobian->size;
    ul_solve_jacobian(jacobian, false, self->step);
    cblas_daxpy(size, -1.0, self->step, 1, self->job->theta, 1);
    const double length = cblas_dnrm2(size, self->step, 1), rate = length / self->last;
    const bool is_first = self->last == 0.0;
    self->last = length;
    if (is_first) {
        self->first = length;
        return isfinite(length);
    }
    /* The first step is about one standard error in each coefficient, and the rate may double. */
    if (rate <= SLOWEST_RATE && 2.0 * length * rate <= ERROR_SHARE * self->first) {
        self->job->status = UL_ROOT_OK;
        self->job->sign = ul_determinant_sign(jacobian);
    }
    return rate <= SLOWEST_RATE && self->job->status != UL_ROOT_OK;
}

/* One that cannot be factored is left with a size of 0. */
static unlurk_status make_jacobian(ul_engine *engine, ul_arena *arena, ul_problem whole,
                                   ul_jacobian *jacobian) {
    UL_TRY(ul_new_jacobian(engine->ctx, arena, &engine->systems[whole.sample], jacobian));
    UL_TEMPORARY(engine->ctx, score, jacobian->size, double);
    whole.resample = 0;
    UL_TRY(ul_engine_sums(engine, &whole, 1, UL_WANT_JACOBIAN,
                          &(ul_sums){.score = score, .jacobian = jacobian->matrix}));
    if (ul_factor_jacobian(jacobian) != UL_ROOT_OK)
        jacobian->size = 0;
    return UNLURK_OK;
}

static unlurk_status step_together(ul_engine *engine, const ul_jacobian *jacobian,
                                   ul_newton_job *jobs, size_t count) {
    unlurk_context *ctx = engine->ctx;
    UL_SCRATCH(scratch);
    UL_TEMPORARY(ctx, active, count, chord);
    UL_TEMPORARY(ctx, problems, count, ul_problem);
    UL_TEMPORARY(ctx, sums, count, ul_sums);
    for (size_t i = 0; i < count; i++) {
        active[i].job = &jobs[i];
        UL_NEW(ctx, &scratch, active[i].step, jacobian->size);
    }
    for (int step = 0; step < MOST_STEPS && count > 0; step++) {
        for (size_t i = 0; i < count; i++) {
            problems[i] = active[i].job->problem;
            problems[i].theta = step == 0 ? jobs->problem.theta : active[i].job->theta;
            sums[i].score = active[i].step;
        }
        UL_TRY(ul_engine_sums(engine, problems, count, UL_WANT_SCORE, sums));
        size_t left = 0;
        for (size_t i = 0; i < count; i++)
            if (take_step(jacobian, &active[i]))
                active[left++] = active[i];
        count = left;
    }
    return UNLURK_OK;
}

unlurk_status ul_refit(ul_engine *engine, ul_arena *arena, ul_jacobian *jacobian,
                       ul_newton_job *jobs, size_t count) {
    if (count == 0 || !ul_refits_share_jacobian(engine))
        return ul_newton(engine, jobs, count);
    const size_t size = ul_theta_size(&engine->systems[jobs->problem.sample].sample);
    for (size_t i = 0; i < count; i++)
        jobs[i].status = UL_ROOT_NONE;
    if (!jacobian->matrix)
        UL_TRY(make_jacobian(engine, arena, jobs->problem, jacobian));
    if (jacobian->size > 0)
        UL_TRY(step_together(engine, jacobian, jobs, count));
    /* The slow ones go to the front, and start again on their own. */
    size_t slow = 0;
    for (size_t i = 0; i < count; i++) {
        const ul_newton_job job = jobs[i];
        if (job.status == UL_ROOT_OK)
            continue;
        memcpy(job.theta, job.problem.theta, size * sizeof *job.theta);
        jobs[i] = jobs[slow];
        jobs[slow++] = job;
    }
    return ul_newton(engine, jobs, slow);
}
