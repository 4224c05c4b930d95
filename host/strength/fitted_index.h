/* A fitted index on an orthonormal design, and what each group of its terms adds to it. All of this
 * is algebra on the coefficients: a group's contribution, regressed on the other columns, leaves
 * the same residual as the whole index does. */
#pragma once

#include "host/fit/schur.h"
#include "host/model/design.h"

typedef struct {
    const ul_design *design;
    const double *weight, *separated; /* by row; either may be NULL */
    const double *coefficients;

    /* Set only if rows are separated, since those tell nothing of the index. */
    ul_schur gram; /* of the basis, over the other rows */

    double *means; /* of the basis */
} ul_fitted_index;

/* Completes one whose first four fields are set. */
unlurk_status ul_prepare_index(unlurk_context *ctx, ul_arena *arena, ul_fitted_index *index);

/* The coefficients of what the terms marked in `members` add beyond the others. */
unlurk_status ul_added_part(unlurk_context *ctx, const ul_fitted_index *index, const bool *members,
                            double *part);

/* The mean product of two combinations of the basis, over the rows that inform the index. */
double ul_mean_product(const ul_fitted_index *index, const double *a, const double *b);

double ul_index_deviation(const ul_fitted_index *index);
