/* An offset and an exposure are easily given for each other. */
#pragma once

#include "host/study/outcome_model.h"

/* Of counts at their ordinary fit. It judges by the coefficient that the column would get in either
 * form, which for the right one is 1. */
unlurk_status ul_check_offset(unlurk_context *ctx, const unlurk_options *options,
                              const ul_outcome_model *model);
