/* The root at alpha = 0. Its equations are singular at c = 0, so there is no ray to follow: Newton
 * starts from the likeliest of a few parametric fits. */
#include "host/solve/newton.h"
#include "host/solve/root.h"

static const double PRIORS[][2] = {{0.9, 0.1}, {0.7, 0.3}, {0.5, 0.5}, {0.3, 0.7}, {0.1, 0.9}};

typedef struct {
    ul_root *fits, **listed;
    ul_law *laws;
    ul_problem *problems;
    ul_sums *sums;
    double *best; /* the highest log likelihood so far */
} start_search;

static unlurk_status try_prior(ul_engine *engine, ul_root *const *roots, size_t count,
                               const double *prior, const start_search *search) {
    for (size_t i = 0; i < count; i++)
        search->laws[i] = (ul_law){2, roots[i]->problem.law->support, prior, INFINITY};
    UL_TRY(ul_follow_rays(engine, search->listed, count));
    for (size_t i = 0; i < count; i++) {
        search->problems[i] = search->fits[i].problem;
        if (search->fits[i].status != UL_ROOT_OK)
            search->problems[i].theta = engine->systems[search->problems[i].sample].ordinary;
    }
    UL_TRY(ul_engine_sums(engine, search->problems, count, UL_WANT_LIKELIHOOD, search->sums));
    for (size_t i = 0; i < count; i++) {
        if (search->fits[i].status != UL_ROOT_OK ||
            !(search->sums[i].log_likelihood > search->best[i]))
            continue;
        search->best[i] = search->sums[i].log_likelihood;
        memcpy(roots[i]->theta, search->fits[i].theta,
               ul_theta_size(&engine->systems[roots[i]->problem.sample].sample) * sizeof(double));
    }
    return UNLURK_OK;
}

unlurk_status ul_solve_exactly(ul_engine *engine, ul_root *const *roots, size_t count) {
    unlurk_context *ctx = engine->ctx;
    if (count == 0)
        return UNLURK_OK;
    UL_SCRATCH(scratch);
    start_search search;
    UL_NEW(ctx, &scratch, search.fits, count);
    UL_NEW(ctx, &scratch, search.listed, count);
    UL_NEW(ctx, &scratch, search.laws, count);
    UL_NEW(ctx, &scratch, search.problems, count);
    UL_NEW(ctx, &scratch, search.sums, count);
    UL_NEW(ctx, &scratch, search.best, count);
    UL_TEMPORARY(ctx, jobs, count, ul_newton_job);
    for (size_t i = 0; i < count; i++) {
        ul_root *fit = search.listed[i] = &search.fits[i];
        fit->problem = roots[i]->problem;
        fit->problem.law = &search.laws[i];
        UL_NEW(ctx, &scratch, fit->theta,
               ul_theta_size(&engine->systems[fit->problem.sample].sample));
        fit->problem.theta = fit->theta;
        search.best[i] = -INFINITY;
    }
    for (size_t k = 0; k < UL_COUNT(PRIORS); k++)
        UL_TRY(try_prior(engine, roots, count, PRIORS[k], &search));

    size_t job_count = 0;
    for (size_t i = 0; i < count; i++) {
        const ul_strength c = roots[i]->problem.c;
        if (c.gamma == 0.0 && c.delta == 0.0 && c.interaction == 0.0) {
            roots[i]->status = UL_ROOT_SINGULAR;
        } else if (isfinite(search.best[i])) {
            search.listed[job_count] = roots[i];
            jobs[job_count++] = (ul_newton_job){.problem = roots[i]->problem,
                                                .theta = roots[i]->theta,
                                                .direction = roots[i]->direction,
                                                .manner = UL_NEWTON_DAMPED};
        }
    }
    UL_TRY(ul_newton(engine, jobs, job_count));
    for (size_t i = 0; i < job_count; i++) {
        search.listed[i]->status = jobs[i].status;
        search.listed[i]->reached = jobs[i].status == UL_ROOT_OK;
    }
    return UNLURK_OK;
}
