/* The bootstrap that resamples rows or clusters and refits. */
#pragma once

#include "host/methods/sensitivity/grid.h"

/* Does nothing without --bootstrap. Adds "bootstrap" to the result, and the boot_ keys to each
 * entry of `points`, or if that is NULL to the result itself, which then gets no band. */
unlurk_status ul_add_bootstrap(ul_study *study, const ul_grid *grid, json_t *result,
                               json_t *points);
