/* The check of what the worst case assumes: that the regression describes the observed data, and
 * for a dose that the covariates' terms describe its mean. See "The flexible fit" in
 * docs/worst-case.md. */
#pragma once

#include "host/methods/bound/misfit.h"

typedef struct {
    const char *skipped; /* why it was not fitted, or NULL */
    size_t curves;       /* how many columns get a square and a cube */
    bool is_average;     /* what is compared, or else the coefficient */
    ul_wald plain, estimate;
    double significance; /* with the outcome's strength in the plain fit's unit, so that the two
                            compare */
    ul_misfit outcome, dose;
    double dose_sigma; /* NaN for a treatment of two values */
} ul_flexible;

/* Warns if the added terms are significant, and change the headline or a dose's spread. */
unlurk_status ul_check_flexible(const ul_bound_target *of, ul_flexible *found);

void ul_put_flexible(unlurk_context *ctx, json_t *entry, const ul_flexible *found);
