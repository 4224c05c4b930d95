/* Whether the fit as asked and the parametric one part by more than a standard error. */
#pragma once

#include "host/methods/sensitivity/surface.h"

/* Warns if they do at these two points, unless that has been said. */
void ul_note_parting(ul_study *study, const ul_estimate *asked, const ul_estimate *parametric);

/* Likewise at any of some points that still have their roots or their patches. */
unlurk_status ul_check_parting(ul_study *study, const ul_estimate *points, size_t count);
