/* A grid's estimates, with the uniform multiplier band. */
#pragma once

#include "host/methods/sensitivity/grid.h"

/* Solves the grid, with its roots in `pool`. */
unlurk_status ul_sweep_grid(ul_study *study, ul_pool *pool, ul_grid *grid, bool band);
