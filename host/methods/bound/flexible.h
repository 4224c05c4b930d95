/* The check of the worst case's one assumption: the same estimate from a regression with the square
 * and cube of each covariate column that has many values. */
#pragma once

#include "host/methods/bound/target.h"

typedef struct {
    const char *skipped; /* why it was not fitted, or NULL */
    size_t polynomials;  /* how many columns get a square and a cube */
    ul_wald estimate;
    double significance; /* in the strengths of the plain fit, so that the two compare */
} ul_flexible;

/* Warns if the headline moves by more than its standard error. */
unlurk_status ul_check_flexible(const ul_bound_target *target, ul_flexible *found);
