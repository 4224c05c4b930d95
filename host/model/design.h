/* A model matrix in an orthonormal basis, without its constant and collinear columns. The basis
 * changes no estimate, and keeps raw powers and incomes in dollars from spoiling the algebra. */
#pragma once

#include "host/model/expand.h"
#include "host/model/matrix.h"

typedef struct {
    ul_matrix q;      /* the weighted mean of q q' is the identity */
    bool intercept;   /* then the first column is 1 */
    size_t *term_of;  /* by column: its place in the list of terms, or SIZE_MAX for the intercept */
    double *triangle; /* T: q is the kept columns, centred and scaled, times T */
} ul_design;

/* `weight` has mean 1, or is NULL. What is dropped is named in a warning. */
unlurk_status ul_design_of(unlurk_context *ctx, ul_pool *pool, const ul_expansion *expansion,
                           const double *weight, ul_design *design);
