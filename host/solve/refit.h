/* The roots of bootstrap replicates, from the root of the sample that they were drawn from. */
#pragma once

#include "host/solve/jacobian.h"
#include "host/solve/newton.h"

/* The jobs' problems differ only in their resample, and their thetas all start at that root. They
 * end in another order. `jacobian` starts as zeros, and if needed is made in `arena` for the next
 * call at this root. */
unlurk_status ul_refit(ul_engine *engine, ul_arena *arena, ul_jacobian *jacobian,
                       ul_newton_job *jobs, size_t count);

/* How far from its root a theta may be left by a refit that is cut short. */
double ul_refit_error(const ul_engine *engine);

static inline bool ul_refits_share_jacobian(const ul_engine *engine) {
    return engine->rows >= engine->ctx->thresholds.chord_rows;
}
