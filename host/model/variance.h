/* The variance of a sum of rows' influence values phi, under a sampling design:
 *
 *     V = sum over terms of  scale * sum over the term's units of (sum of factor * phi)^2
 *
 * See "Variances" in docs/models.md. */
#pragma once

#include "host/core/context.h"

typedef struct {
    size_t count;
    const uint32_t *of_row, *start; /* NULL if each row is its own */
} ul_units;

typedef struct {
    double scale;
    const double *factors; /* by row, or NULL for 1 */
    const uint32_t *order; /* the rows in the order that makes its units adjacent, or NULL */
    ul_units units;
} ul_variance_term;

enum { UL_MOST_VARIANCE_TERMS = 3 };

/* Three terms are two-way clusters: each way, less their crossing. */
typedef struct {
    ul_variance_term terms[UL_MOST_VARIANCE_TERMS];
    size_t count;
} ul_variance_plan;

/* Which one of the terms' parts, already scaled, stands in for their sum; or `plan->count` if the
 * sum serves. Warns if it does not. */
size_t ul_stand_in(unlurk_context *ctx, const ul_variance_plan *plan, const double *parts);

double ul_variance_of(unlurk_context *ctx, const ul_variance_plan *plan, const double *influence);
