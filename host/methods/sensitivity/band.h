/* A grid's estimates, with the uniform multiplier band. */
#pragma once

#include "host/methods/sensitivity/grid.h"

/* Solves the grid, with its roots in `pool`, and adds "points", and with `band` "band", to
 * `target`. */
unlurk_status ul_sweep_grid(ul_study *study, ul_pool *pool, const ul_grid *grid, bool band,
                            json_t *target);
