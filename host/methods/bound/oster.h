/* Oster's delta: how strong selection on what is hidden must be, beside that on the covariates, for
 * the effect to be the null. See "Least squares" in docs/worst-case.md. */
#pragma once

#include "host/study/study.h"

/* The short regression has only the treatment and any fixed effects. All is within those. */
typedef struct {
    double b, movement; /* the coefficient, and the short regression's less that */
    double short_r2, r2;
    double outcome, treatment,
        residual; /* the variances of y, of z, and of z given the covariates */
} ul_oster_moments;

typedef struct {
    double r2, r_max, delta;
    double estimate; /* at a delta of 1 */
} ul_oster;

/* `r_max` is NaN for the default. */
unlurk_status ul_find_oster(unlurk_context *ctx, const ul_oster_moments *of, double r_max,
                            double null, ul_oster *found);

void ul_put_oster(unlurk_context *ctx, json_t *summary, const ul_oster *found);
