/* A small stand-in for a large system. Each group of like rows is replaced by a few points with the
 * group's own weight, means and covariances. See "The sketch" in docs/solver.md. */
#pragma once

#include "host/solve/system.h"

/* Nothing is made, and `*is_made` is false, unless it is far smaller than the whole. A sketch's own
 * sketch is always made, with boxes of twice the side. Its variance is that of independent rows. */
unlurk_status ul_make_sketch(unlurk_context *ctx, ul_arena *arena, const ul_system *whole,
                             ul_system *sketch, bool *is_made);
