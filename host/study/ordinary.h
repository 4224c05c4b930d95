/* A study's ordinary regressions, which take no account of a hidden confounder. Each is fitted
 * once, and has an entry for each dataset. */
#pragma once

#include "host/study/population.h"
#include "host/study/study.h"

/* Fills the study's `outcomes` of a family. */
unlurk_status ul_fit_outcomes(ul_study *study, ul_family family);

/* Fills its `without_treatment`, and the outcomes in odds. */
unlurk_status ul_fit_null_outcomes(ul_study *study);

/* Fills its `treatments`, with NULL where there is no finite fit. */
unlurk_status ul_fit_treatments(ul_study *study, ul_family family);

/* Refuses a model of the outcome that has no finite effect, and says why. */
unlurk_status ul_check_effect(unlurk_context *ctx, const ul_outcome_model *model);

unlurk_status ul_refuse_separation(unlurk_context *ctx, const ul_dataset *dataset,
                                   bool in_treatment);

/* The family in which the worst case is stated. */
static inline ul_family ul_in_odds(ul_family family) {
    return ul_is_binary(family) ? UL_LOGIT : family;
}
