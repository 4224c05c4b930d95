/* The ordinary fit, at c = 0, from which every root is reached. */
#include "host/solve/root.h"

#include "host/solve/newton.h"

/* By what share a sigma may exceed the ordinary one through rounding alone. */
static const double SIGMA_SLACK = 1e-6;

static const double ZERO = 0.0, ONE = 1.0;
const ul_law ul_no_confounder = {1, &ZERO, &ONE, INFINITY};

bool ul_is_incompatible(const ul_sample *sample, const double *theta, const double *ordinary,
                        double slack) {
    for (size_t i = ul_theta_offset(sample->columns, UL_FIRST_SCALE); i < ul_theta_size(sample);
         i++)
        if (expm1(theta[i] - ordinary[i] - slack) > SIGMA_SLACK)
            return true;
    return false;
}

unlurk_status ul_solve_at_origin(ul_engine *engine) {
    const size_t batch = ul_batch_size(engine);
    ul_system *systems = engine->systems;
    UL_TEMPORARY(engine->ctx, jobs, batch, ul_newton_job);
    for (size_t next = 0; next < engine->system_count;) {
        size_t count = 0;
        for (; next < engine->system_count && count < batch; next++)
            if (systems[next].ordinary_status == UL_ROOT_OK)
                jobs[count++] =
                    (ul_newton_job){.problem = {.sample = next, .law = &ul_no_confounder},
                                    .theta = systems[next].ordinary,
                                    .manner = UL_NEWTON_DAMPED};
        UL_TRY(ul_newton(engine, jobs, count));
        for (const ul_newton_job *job = jobs; job < jobs + count; job++) {
            systems[job->problem.sample].ordinary_status = job->status;
            systems[job->problem.sample].sign = job->sign;
        }
    }

    return UNLURK_OK;
}
