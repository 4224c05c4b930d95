/* The patterns of missing covariates, and whether the outcome can reveal what each lacks. */
#pragma once

#include "host/methods/mnar/study.h"
#include "host/methods/mnar/variables.h"

/* Finds the patterns, the commonest first, and sorts the study's rows. */
unlurk_status ul_mnar_find_patterns(unlurk_context *ctx, ul_arena *arena,
                                    const ul_mnar_variables *variables, const double *treated,
                                    ul_mnar_study *study);

/* Names what each lacks. Refuses or warns of those that the route cannot identify. */
unlurk_status ul_mnar_check_patterns(ul_correction *correction, const ul_mnar_variables *variables,
                                     const ul_mnar_study *study);

/* Adds "patterns", the complete one first. */
void ul_mnar_put_patterns(unlurk_context *ctx, const ul_mnar_study *study, json_t *result);

/* Sets the polynomial terms of a study whose rows are sorted, and each pattern's lists of them.
 * Refuses an arm with too few complete rows for them. */
unlurk_status ul_mnar_make_terms(unlurk_context *ctx, ul_arena *arena,
                                 const ul_mnar_variables *variables, size_t degree,
                                 ul_mnar_study *study);
