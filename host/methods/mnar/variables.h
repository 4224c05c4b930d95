/* The covariates as standardised columns, which may have missing values. */
#pragma once

#include "host/model/expand.h"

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
