/* Grids' estimates, with the uniform multiplier band. */
#pragma once

#include "host/methods/working_law/sweep.h"
#include "host/solve/surface.h"

/* Reads the grids off the surface, with their roots in `arena`, and gives each its own band. */
unlurk_status ul_sweep_with_bands(const ul_surface *surface, ul_arena *arena,
                                  ul_sweep *const *sweeps, size_t count);
