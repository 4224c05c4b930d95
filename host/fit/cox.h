/* Cox's model by Newton's method, with Efron's rule for ties. With r = w exp(x'b), and for the k-th
 * of d tied events the risk set less k / d of each of them, whose r-weighted mean of x is m:
 *
 *     S = sum x (w event - r Lambda)        H = sum r Lambda x x' - sum over events of w m m'
 *
 * See "Survival" in docs/models.md. */
#pragma once

#include "host/fit/glm.h"
#include "host/fit/risk_sets.h"

/* The GLM gives the design, the events, weights, offsets and limits; its family is ignored. The fit
 * keeps each row's r in `score`, in the order of the exits. */
unlurk_status ul_fit_cox(unlurk_context *ctx, const ul_glm *glm, const ul_survival *survival,
                         ul_glm_fit *fit);

/* Each row's weighted dfbeta for the function of the coefficients whose gradient times H^-1 is
 * `adjoint`; and Schoenfeld's test that this function does not change with time. */
unlurk_status ul_cox_influence(unlurk_context *ctx, const ul_glm *glm, const ul_survival *survival,
                               const ul_glm_fit *fit, const double *adjoint, double *influence,
                               double *p_value);
