/* An estimate that the user gives: alone, or with the rows of the model that it came from. See "A
 * finished estimate" in docs/worst-case.md. */
#pragma once

#include "host/inference/intervals.h"
#include "host/study/study.h"

/* Without --std-error or limits, all but the estimate is NaN. */
unlurk_status ul_read_given(unlurk_context *ctx, const unlurk_options *options, bool is_ratio,
                            ul_wald *wald);

/* Sets the study's `given`, from what its own fit makes of the same quantity. Where the user's
 * interval is to be used, every variance of the study is scaled to agree with it. */
unlurk_status ul_reconcile(ul_study *study, bool is_ratio, ul_wald own);

/* The same for the coefficient of the regression in a family, if an estimate is given. */
unlurk_status ul_reconcile_coefficient(ul_study *study, ul_family family);

/* For work that needs the engine's own fit to be the user's. `what` is that work. */
unlurk_status ul_require_reproduced(const ul_study *study, const char *what);
