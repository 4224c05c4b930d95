/* The estimate at a strength: the root joined to the ordinary fit along the ray from c = 0. What
 * was solved before shortens the way to it. */
#pragma once

#include "host/solve/rays.h"

/* Solves one batch. */
unlurk_status ul_find_roots(ul_engine *engine, ul_root *roots, size_t count);
