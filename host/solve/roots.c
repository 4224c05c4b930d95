#include "host/solve/roots.h"
#include "host/solve/exact.h"
#include "host/solve/newton.h"

#include <string.h>

/* A pilot's root that is further than this from the whole sample's may be on another branch. */
static const double LONGEST_POLISH = 0.25;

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
                                            .longest_first_step = LONGEST_POLISH};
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
