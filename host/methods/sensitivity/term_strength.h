/* How strong a confounder a group of observed terms is. */
#pragma once

#include "host/methods/sensitivity/study.h"

/* What a dataset's groups are measured with. */
typedef struct {
    const ul_dataset *dataset;
    const double *ordinary;
    double *columns;  /* the standardised columns in the orthonormal basis */
    double *grams[2]; /* the basis's inner products over the rows that inform each part */
} ul_term_gauge;

unlurk_status ul_term_gauge_of(const ul_study *study, ul_pool *pool, size_t dataset,
                               ul_term_gauge *gauge);

/* The standard deviations, in the user's units, of what the terms marked in `members` add to each
 * index beyond the other terms; and the covariance of those two additions. */
typedef struct {
    double on_outcome, on_treatment, covariance;
} ul_term_strength;

unlurk_status ul_term_strength_of(unlurk_context *ctx, const ul_term_gauge *gauge,
                                  const bool *members, ul_term_strength *strength);
