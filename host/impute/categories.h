/* One step of imputing a category, from a multinomial or, for two, a logistic regression. */
#pragma once

#include "host/impute/matching.h"

/* Whether its coefficients are few enough. */
bool ul_can_draw_categories(const ul_matching *task);

/* Sets donors[i], for each row i that lacks the target, to a row of the level drawn for it. */
unlurk_status ul_draw_categories(unlurk_context *ctx, const ul_matching *task, ul_generator *random,
                                 uint32_t *donors);
