/* The sandwich variances of roots' effects, under their systems' sampling designs. */
#pragma once

#include "host/solve/engine.h"

/* As the back end's influence(): variances, or if `crossed` the covariance matrix. */
unlurk_status ul_covariances(ul_engine *engine, const ul_problem *problems, size_t count,
                             const double *const *directions, bool crossed, double *products);
