/* The variance of a sum of rows' influence values phi, under a sampling design:
 *
 *     V = sum over terms of  scale * sum over the term's units of (sum of factor * phi)^2
 *
 * See "Variances" in docs/models.md. */
#pragma once

#include "host/study/sampling.h"

/* The plan of rows that were sampled one by one, and then perhaps resampled. */
static inline ul_variance_plan ul_independent_rows(size_t rows, const double *counts) {
    return (ul_variance_plan){.terms = {{.scale = 1.0, .units.count = rows}},
                              .count = 1,
                              .counts = counts,
                              .df = INFINITY};
}

static inline bool ul_has_independent_rows(const ul_variance_plan *plan) {
    return plan->count == 1 && !plan->terms->units.of_row;
}

double ul_variance_of(unlurk_context *ctx, const ul_variance_plan *plan, const double *influence);

/* The covariance of `count` estimates. `sums` has for each term, `lead` apart, the cross-products
 * of its units' totals over all shards. */
void ul_combine_terms(unlurk_context *ctx, const ul_variance_plan *plan, const double *sums,
                      size_t lead, size_t count, double *covariance);
