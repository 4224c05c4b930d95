/* The roots of bootstrap replicates, from the root of the sample that they were drawn from. */
#pragma once

#include "host/solve/newton.h"

/* The jobs' problems differ only in their resample, and their thetas all start at that root. They
 * end in another order. */
unlurk_status ul_refit(ul_engine *engine, ul_newton_job *jobs, size_t count);

/* How far from its root a theta may be left. */
double ul_refit_error(const ul_engine *engine);
