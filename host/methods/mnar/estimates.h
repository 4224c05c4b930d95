/* The six estimators, and the choice of penalty. */
#pragma once

#include "host/methods/corrections/correction.h"
#include "host/methods/mnar/fit.h"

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
