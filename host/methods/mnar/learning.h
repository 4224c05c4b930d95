/* Learning a fit from the rows that have weight. */
#pragma once

#include "host/methods/mnar/fit.h"

/* `fit` has its study, weight and penalty. */
unlurk_status ul_mnar_learn(unlurk_context *ctx, ul_arena *arena, ul_mnar_fit *fit);

/* Only the moments and bases. */
unlurk_status ul_mnar_prepare(unlurk_context *ctx, ul_arena *arena, ul_mnar_fit *fit);

/* The inverse joint propensity of each complete row, given its odds, or with none the ordinary one.
 */
unlurk_status ul_mnar_weigh(unlurk_context *ctx, const ul_mnar_fit *fit, const double *odds,
                            double *alpha);
