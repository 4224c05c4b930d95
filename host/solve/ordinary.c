#include "host/solve/ordinary.h"

#include "host/solve/newton.h"

#include <string.h>

/* By what share a sigma may exceed the ordinary one through rounding alone. */
static const double SIGMA_SLACK = 1e-6;

static const double ZERO = 0.0, ONE = 1.0;
const ul_law ul_no_confounder = {1, &ZERO, &ONE, INFINITY};

bool ul_is_incompatible(const ul_sample *sample, const double *theta, const double *ordinary) {
    for (size_t i = ul_theta_offset(sample->columns, UL_FIRST_SCALE); i < ul_theta_size(sample);
         i++)
        if (expm1(theta[i] - ordinary[i]) > SIGMA_SLACK)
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
