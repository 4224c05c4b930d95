/* A root is found on the coarsest sketch, and then polished on each finer set of rows. */
#pragma once

#include "host/solve/root.h"
#include "host/solve/solver.h"

/* As ul_find_roots(). A root whose lead is lost, or too far off, follows its own ray
 * unless it is for a figure. */
unlurk_status ul_find_led_roots(ul_solver *solver, ul_root *roots, size_t count);
