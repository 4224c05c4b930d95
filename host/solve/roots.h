/* The estimate at a strength: the root joined to the ordinary fit along the ray from c = 0. Each
 * point follows its own ray, so it does not depend on what else is solved with it. */
#pragma once

#include "host/solve/engine.h"

typedef struct {
    ul_problem problem; /* Its theta is set to the one below. */
    double *theta;      /* room for the root */
    double *direction;  /* and for minus the effect's row of the inverse Jacobian */
    ul_root_status status;
    double reached; /* the share of the ray along which there was a root */
} ul_root;

/* Fits every system at c = 0. This comes first. */
unlurk_status ul_fit_ordinary(ul_engine *engine);

/* Solves one batch. */
unlurk_status ul_find_roots(ul_engine *engine, ul_root *roots, size_t count);

/* The ways that ul_find_roots() has. They take roots by address, so as to work on some of a batch.
 */
unlurk_status ul_follow_rays(ul_engine *engine, ul_root *const *roots, size_t count, bool rough);
unlurk_status ul_solve_exactly(ul_engine *engine, ul_root *const *roots, size_t count);

/* Whether a Gaussian part's sigma exceeds the ordinary fit's, which no law of U could bring about.
 */
bool ul_is_incompatible(const ul_sample *sample, const double *theta, const double *ordinary);

/* The law of the ordinary fit: U is always 0. */
extern const ul_law ul_no_confounder;
