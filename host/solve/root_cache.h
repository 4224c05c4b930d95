/* What an engine remembers of the roots that it has found: a cache for each system and law. */
#pragma once

#include "host/solve/engine.h"
#include "host/solve/kriging.h"
#include "host/solve/solved_rays.h"

typedef struct ul_root_cache {
    struct ul_root_cache *next;
    ul_law law;
    ul_solved_rays solved;
    ul_kriging remainders; /* theta, less the ordinary fit and its first slope */
} ul_root_cache;

/* The cache of a problem's system and law, made on first use. */
unlurk_status ul_root_cache_of(ul_engine *engine, const ul_problem *problem, ul_root_cache **cache);

/* The derivative of theta along the ray at c = 0, for the whole ray. */
void ul_first_slope(const ul_system *system, const ul_problem *problem, double *slope);

/* Records a problem's root, which is right to about `error`. */
unlurk_status ul_cache_root(ul_engine *engine, ul_root_cache *cache, const ul_problem *problem,
                            double error);

/* Records that a share [from, to] of a problem's ray has a root, and what ends it at `lost_from`.
 */
unlurk_status ul_cache_segment(ul_engine *engine, ul_root_cache *cache, const ul_problem *problem,
                               ul_ray_segment shares);
