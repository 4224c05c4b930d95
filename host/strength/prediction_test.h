/* Whether the covariates predict the treatment at all. If not, they set no scale for a confounder.
 */
#pragma once

#include "host/study/dataset.h"

/* The likelihood-ratio test, without the fixed effects, whose sparse levels upset any test. The
 * p-value is 0 if there are only fixed effects. `coefficients` are those of the treatment's fit,
 * and `events` those that a table of person-time counts, or 0. */
unlurk_status ul_test_prediction(unlurk_context *ctx, const ul_population *of, ul_family family,
                                 const double *coefficients, double events, double *p_value);
