/* The law whose largest coordinate gives a uniform band its width. */
#pragma once

#include "host/core/context.h"

/* The normal law of `count` estimates over their standard errors. `covariance` is overwritten. */
unlurk_status ul_standardised_law(unlurk_context *ctx, ul_arena *arena, double *covariance,
                                  size_t count, ul_normal_law *law);

/* The quantile of the greatest |t| among them, which is never under that of one. */
unlurk_status ul_joint_quantile(unlurk_context *ctx, double *covariance, size_t count,
                                double confidence, uint64_t seed, double *quantile);
