/* How far the fit to all rows can be trusted. */
#pragma once

#include "host/methods/mnar/fit.h"

/* Adds "diagnostics", with their checks and warnings. */
unlurk_status ul_mnar_diagnose(unlurk_context *ctx, const ul_mnar_fit *fit, json_t *result);
