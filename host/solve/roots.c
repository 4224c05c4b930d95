#include "host/solve/roots.h"
#include "host/solve/newton.h"

#include <string.h>

static const double ZERO = 0.0, ONE = 1.0;
const ul_law ul_no_confounder = {1, &ZERO, &ONE, INFINITY};

bool ul_is_incompatible(const ul_sample *sample, const double *theta, const double *ordinary) {
    for (size_t i = ul_theta_offset(sample->columns, UL_FIRST_SCALE); i < ul_theta_size(sample);
         i++)
        if (expm1(theta[i] - ordinary[i]) > 1e-6)
            return true;
    return false;
}

static unlurk_status fit_systems(ul_engine *engine, size_t begin, size_t end) {
    const size_t batch = ul_batch_size(engine);
    UL_SCRATCH(scratch);
    ul_newton_job *jobs = NULL;
    UL_NEW(engine->ctx, &scratch, jobs, batch);
    for (size_t first = begin; first < end; first += batch) {
        const size_t count = ul_smaller(batch, end - first);
        for (size_t i = 0; i < count; i++)
            jobs[i] = (ul_newton_job){.problem = {.sample = first + i, .law = &ul_no_confounder},
                                      .theta = engine->systems[first + i].ordinary,
                                      .manner = UL_NEWTON_DAMPED};
        UL_TRY(ul_newton(engine, jobs, count));
        for (size_t i = 0; i < count; i++) {
            engine->systems[first + i].ordinary_status = jobs[i].status;
            engine->systems[first + i].sign = jobs[i].sign;
        }
    }
    return UNLURK_OK;
}

unlurk_status ul_fit_ordinary(ul_engine *engine) {
    UL_TRY(fit_systems(engine, engine->given_count, engine->system_count));
    for (ul_system *system = engine->systems; system < engine->systems + engine->given_count;
         system++) {
        /* A subsample may separate where the whole does not. */
        if (system->pilot && engine->systems[system->pilot].ordinary_status != UL_ROOT_OK)
            system->pilot = 0;
        const ul_system *helper = &engine->systems[system->pilot + system->merged];
        if (system->pilot || (system->merged && helper->ordinary_status == UL_ROOT_OK))
            memcpy(system->ordinary, helper->ordinary,
                   ul_theta_size(&system->sample) * sizeof(double));
    }
    return fit_systems(engine, 0, engine->given_count);
}

/* Follows each ray on the pilot, and polishes the end on the whole sample. A root that is not
 * found at once this way keeps another status than UL_ROOT_OK. */
static unlurk_status follow_pilots(ul_engine *engine, ul_root **roots, size_t count) {
    UL_SCRATCH(scratch);
    ul_newton_job *jobs = NULL;
    ul_root *scouts = NULL, **listed = NULL;
    UL_NEW(engine->ctx, &scratch, jobs, count);
    UL_NEW(engine->ctx, &scratch, scouts, count);
    UL_NEW(engine->ctx, &scratch, listed, count);
    for (size_t i = 0; i < count; i++) {
        scouts[i] = *roots[i];
        scouts[i].problem.sample = engine->systems[roots[i]->problem.sample].pilot;
        listed[i] = &scouts[i];
    }
    UL_TRY(ul_follow_rays(engine, listed, count, true));

    size_t job_count = 0;
    for (size_t i = 0; i < count; i++) {
        const ul_system *whole = &engine->systems[roots[i]->problem.sample],
                        *pilot = &engine->systems[whole->pilot];
        if (scouts[i].status != UL_ROOT_OK)
            continue;
        /* Most of the pilot's sampling error is the same at c as at 0. */
        for (size_t j = 0; j < ul_theta_size(&whole->sample); j++)
            roots[i]->theta[j] += whole->ordinary[j] - pilot->ordinary[j];
        listed[job_count] = roots[i];
        jobs[job_count++] = (ul_newton_job){.problem = roots[i]->problem,
                                            .theta = roots[i]->theta,
                                            .direction = roots[i]->direction,
                                            .manner = UL_NEWTON_CAUTIOUS,
                                            .longest_first_step = 0.25};
    }
    UL_TRY(ul_newton(engine, jobs, job_count));
    for (size_t i = 0; i < job_count; i++) {
        const ul_system *whole = &engine->systems[listed[i]->problem.sample];
        if (jobs[i].status == UL_ROOT_OK && jobs[i].sign == whole->sign &&
            !ul_is_incompatible(&whole->sample, listed[i]->theta, whole->ordinary)) {
            listed[i]->status = UL_ROOT_OK;
            listed[i]->reached = 1.0;
        }
    }
    return UNLURK_OK;
}

typedef enum { BY_EXACT_SOLVE, BY_PILOT, BY_RAY } route;

static size_t list_roots(const ul_engine *engine, ul_root *roots, size_t count, route way,
                         ul_root **listed) {
    size_t listed_count = 0;
    for (ul_root *root = roots; root < roots + count; root++) {
        const ul_system *system = &engine->systems[root->problem.sample];
        const bool exact = root->problem.law->alpha == 0.0;
        if (system->ordinary_status == UL_ROOT_OK && root->status != UL_ROOT_OK &&
            exact == (way == BY_EXACT_SOLVE) && (way != BY_PILOT || system->pilot))
            listed[listed_count++] = root;
    }
    return listed_count;
}

unlurk_status ul_find_roots(ul_engine *engine, ul_root *roots, size_t count) {
    UL_SCRATCH(scratch);
    ul_root **listed = NULL;
    size_t *asked = NULL;
    UL_NEW(engine->ctx, &scratch, listed, count);
    UL_NEW(engine->ctx, &scratch, asked, count);
    for (size_t i = 0; i < count; i++) {
        ul_problem *problem = &roots[i].problem;
        asked[i] = problem->sample;
        if (engine->systems[asked[i]].merged)
            problem->sample = engine->systems[asked[i]].merged;
        problem->theta = roots[i].theta;
        roots[i].status = UL_ROOT_NONE;
        roots[i].reached = 0.0;
    }
    UL_TRY(
        ul_solve_exactly(engine, listed, list_roots(engine, roots, count, BY_EXACT_SOLVE, listed)));
    UL_TRY(follow_pilots(engine, listed, list_roots(engine, roots, count, BY_PILOT, listed)));
    UL_TRY(ul_follow_rays(engine, listed, list_roots(engine, roots, count, BY_RAY, listed), false));
    for (size_t i = 0; i < count; i++)
        roots[i].problem.sample = asked[i];
    return UNLURK_OK;
}
