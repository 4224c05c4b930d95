/* Whether the fit as asked and the parametric one differ by more than a standard error. */
#pragma once

#include "host/solve/surface.h"

/* Warns if they do at these two points, unless that has been said. */
void ul_note_disagreement(ul_solver *solver, const ul_estimate *asked,
                          const ul_estimate *parametric);

/* Warns if they do at any of some points that still have their roots or their patches. */
unlurk_status ul_check_disagreement(ul_solver *solver, const ul_estimate *points, size_t count);
