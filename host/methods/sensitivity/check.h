/* fit --check: the same fit on the reference back end. */
#pragma once

#include "host/methods/sensitivity/estimates.h"

/* Adds "check" to the result, and a warning if the two back ends disagree. */
unlurk_status ul_check_fit(const ul_study *study, const ul_estimate *fit, json_t *result);
