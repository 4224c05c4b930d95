/* Cox's model. With r = w exp(x'b), the cumulative hazard Lambda, and the r-weighted mean m of x
 * over an event's risk set:
 *
 *     S = sum x (w event - r Lambda)        H = sum r Lambda x x' - sum over events of w m m'
 *
 * See "Survival" in docs/models.md. */
#pragma once

#include "host/fit/glm.h"
#include "host/fit/risk_sets.h"

/* The GLM gives all but the times, and its family is ignored. The fit keeps each row's r in
 * `row_score`, in the order of the exits. Its information solves only for vectors that are 0 in the
 * levels. */
unlurk_status ul_fit_cox(unlurk_context *ctx, const ul_glm *glm, const ul_survival *survival,
                         ul_fit *fit);

/* Each row's weighted dfbeta for the function of the coefficients whose gradient times H^-1 is
 * `adjoint`. Unless `trend` is NULL, it gets each row's term of Schoenfeld's score for a change in
 * that function with time. */
unlurk_status ul_cox_influence(unlurk_context *ctx, const ul_glm *glm, const ul_survival *survival,
                               const ul_fit *fit, const double *adjoint, double *influence,
                               double *trend);
