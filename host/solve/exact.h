/* The root at alpha = 0. */
#pragma once

#include "host/solve/rays.h"

unlurk_status ul_solve_exactly(ul_engine *engine, ul_root *const *roots, size_t count);
