/* How far the fit to all rows can be trusted. */
#pragma once

#include "host/methods/mnar/fit.h"

/* One that does not apply to the route is NaN. */
typedef struct {
    size_t complete;
    double penalty, strength, bridge_gap, negative_odds_share, low_rank_misfit;
} ul_mnar_diagnostics;

/* Also gives their checks and warnings. */
unlurk_status ul_mnar_diagnose(ul_correction *correction, const ul_mnar_fit *fit,
                               ul_mnar_diagnostics *found);

void ul_mnar_put_diagnostics(unlurk_context *ctx, const ul_mnar_diagnostics *found, json_t *result);
