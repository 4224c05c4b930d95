/* fit --check: the same fit on the reference back end. */
#pragma once

#include "host/solve/estimates.h"

typedef struct {
    size_t rows;
    ul_estimate own, reference; /* on those rows */
    bool agrees;
} ul_fit_check;

/* Warns if the two back ends disagree. */
unlurk_status ul_check_fit(const ul_solver *solver, const ul_estimate *fit, ul_fit_check *found);

void ul_put_fit_check(unlurk_context *ctx, json_t *result, const ul_fit_check *found);
