/* The ordinary fit, at c = 0, from which every root is reached. */
#pragma once

#include "host/solve/engine.h"

/* Solves each system's own equations at c = 0, from its ordinary fit, which for all but a subsample
 * takes one pass. This comes before any other root. */
unlurk_status ul_solve_at_origin(ul_engine *engine);

/* Whether a Gaussian part's sigma exceeds the ordinary fit's, which no law of U could cause. */
bool ul_is_incompatible(const ul_sample *sample, const double *theta, const double *ordinary);

/* The law of the ordinary fit: U is always 0. */
extern const ul_law ul_no_confounder;
