/* The two routes from complete rows to the others. Within one arm of a fit that has its outcome
 * models, each sets the odds and corrections of complete rows and the stand-ins of incomplete ones.
 */
#pragma once

#include "host/methods/mnar/fit.h"

unlurk_status ul_mnar_solve_series(unlurk_context *ctx, const ul_mnar_fit *fit, size_t arm);

/* Sets the strength and the bridge gap. Each is NaN where it does not exist. */
unlurk_status ul_mnar_judge_series(unlurk_context *ctx, const ul_mnar_fit *fit, double *strength,
                                   double *bridge_gap);

/* Adds to `loss` how badly the odds of a prepared fit balance the rows with `held_out` moments. */
unlurk_status ul_mnar_add_series_loss(unlurk_context *ctx, const ul_mnar_fit *fit, size_t arm,
                                      const ul_mnar_moments *held_out, double *loss);

/* `target`, by complete row, is what the stand-ins stand for: usually the effect. */
unlurk_status ul_mnar_solve_low_rank(unlurk_context *ctx, const ul_mnar_fit *fit, size_t arm,
                                     const double *target);

/* The largest z statistic with which the route misses the mean of a covariate that is never
 * missing. NaN if there is nothing to try it on. */
unlurk_status ul_mnar_judge_low_rank(unlurk_context *ctx, const ul_mnar_fit *fit, double *misfit);
