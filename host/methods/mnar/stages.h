/* The stages of mnar once it has its study, in their order. */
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

/* `fit` has its study, weight and penalty. */
unlurk_status ul_mnar_learn(unlurk_context *ctx, ul_arena *arena, ul_mnar_fit *fit);

/* Sets only a fit's moments and bases. */
unlurk_status ul_mnar_prepare(unlurk_context *ctx, ul_arena *arena, ul_mnar_fit *fit);

/* The inverse joint propensity of each complete row, given its odds, or with none the ordinary one.
 */
unlurk_status ul_mnar_weigh(unlurk_context *ctx, const ul_mnar_fit *fit, const double *odds,
                            double *alpha);

enum {
    UL_MNAR_AIJPW,
    UL_MNAR_DML,
    UL_MNAR_MREG,
    UL_MNAR_NONPARA,
    UL_MNAR_IJPW,
    UL_MNAR_COMPLETE_CASE,
    UL_MNAR_ESTIMATORS
};

/* All but dml, which is NaN, as is a standard error that has no formula. */
unlurk_status ul_mnar_estimate(unlurk_context *ctx, const ul_mnar_fit *fit,
                               ul_effect effects[UL_MNAR_ESTIMATORS]);

/* dml: each row is scored by the fit that was learnt outside its fold. */
unlurk_status ul_mnar_cross_fit(unlurk_context *ctx, const ul_mnar_study *study, double penalty,
                                size_t folds, ul_effect *effect);

/* The penalty whose odds best balance the rows that they were not learnt from. */
unlurk_status ul_mnar_cross_validate(unlurk_context *ctx, const ul_mnar_study *study, size_t folds,
                                     double *penalty);

/* One that does not apply to the route is NaN. */
typedef struct {
    size_t complete;
    double penalty, strength, bridge_gap, negative_odds_share, low_rank_misfit;
    double effective_share; /* of the complete rows that the weights leave, in the worse arm */
} ul_mnar_diagnostics;

/* Also gives their checks and warnings. */
unlurk_status ul_mnar_diagnose(ul_correction *correction, const ul_mnar_fit *fit,
                               ul_mnar_diagnostics *found);

/* Gives the checks that say whether the headline can stand without the complete rows' estimate. */
void ul_mnar_compare(ul_correction *correction, const ul_effect effects[UL_MNAR_ESTIMATORS],
                     const ul_mnar_diagnostics *found);

void ul_mnar_put_diagnostics(unlurk_context *ctx, const ul_mnar_diagnostics *found, json_t *result);
