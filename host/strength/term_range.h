/* A group of terms with few values acts as a confounder with those values would: over their whole
 * range. */
#pragma once

#include "host/strength/fitted_index.h"
#include "host/study/dataset.h"

/* The range of what the members contribute to an index of a population, over the values that at
 * least `fewest` people hold. It is 0 if they have over UL_FEW_VALUES values. */
unlurk_status ul_range_of(unlurk_context *ctx, const ul_population *of,
                          const ul_fitted_index *index, const bool *members, double fewest,
                          double *range);
