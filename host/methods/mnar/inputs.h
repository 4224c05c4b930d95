/* From the table to the study: its variables, and their patterns of missing values. */
#pragma once

#include "host/methods/mnar/study.h"

enum { UL_MNAR_FEW_VALUES = 10 };

typedef struct {
    const ul_bound_term *term; /* NULL for the outcome */
    double *values;            /* by row of the table; NaN where missing */
    size_t distinct;           /* counted up to UL_MNAR_FEW_VALUES + 1 */
} ul_mnar_variable;

/* `count` covariate columns, and after them the outcome. */
typedef struct {
    ul_mnar_variable *columns;
    size_t count, rows;
} ul_mnar_variables;

/* Constant and collinear covariates are dropped, with a warning. */
unlurk_status ul_mnar_read_variables(unlurk_context *ctx, ul_arena *arena,
                                     const ul_expansion *expansion, const double *outcome,
                                     ul_mnar_variables *variables);

/* Finds the patterns, the commonest first, and sorts the study's rows. */
unlurk_status ul_mnar_find_patterns(unlurk_context *ctx, ul_arena *arena,
                                    const ul_mnar_variables *variables, const double *treated,
                                    ul_mnar_study *study);

/* Refuses a level of a covariate that no complete row has, and warns of one that one arm lacks. */
unlurk_status ul_mnar_check_levels(unlurk_context *ctx, const ul_expansion *expansion,
                                   const ul_mnar_study *study);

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

/* Also notes its rows, roles and covariates in the correction, in whose arena it lives. */
unlurk_status ul_mnar_read_study(const ul_request *request, ul_correction *correction,
                                 ul_mnar_study *study);
