/* The Wald interval: an estimate plus and minus a quantile times its standard error. */
#pragma once

#include "host/core/json.h"

typedef struct {
    double estimate, std_error;
} ul_effect;

typedef struct {
    double estimate, std_error, conf_low, conf_high, p_value;
} ul_wald;

/* The two-sided quantile of the t distribution, or for an infinite df of the normal. */
double ul_interval_quantile(double level, double df);

ul_wald ul_wald_of(ul_effect effect, double level, double df);

/* Adds its five numbers under broom's names. */
void ul_put_wald(unlurk_context *ctx, json_t *entry, ul_wald wald);
