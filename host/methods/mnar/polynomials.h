/* The products of the covariates and the outcome, up to a degree. */
#pragma once

#include "host/methods/mnar/study.h"
#include "host/methods/mnar/variables.h"

/* Sets the terms of a study whose rows are sorted, and each pattern's lists of them. Refuses an arm
 * with too few complete rows for them. */
unlurk_status ul_mnar_make_terms(unlurk_context *ctx, ul_arena *arena,
                                 const ul_mnar_variables *variables, size_t degree,
                                 ul_mnar_study *study);
