/* Weights balance the arms at entry, and do nothing for censoring that follows a covariate. */
#pragma once

#include "host/methods/bound/target.h"

/* Warns if a term of --balance predicts censoring, and allowing for it moves the risks. */
unlurk_status ul_check_censoring(ul_bound_target *target);
