/* The Wald interval: an estimate plus and minus a quantile times its standard error. */
#pragma once

#include "host/core/json.h"

typedef struct {
    double estimate, std_error;
} ul_effect;

typedef struct {
    double estimate, std_error, conf_low, conf_high, p_value;
    double df;                  /* infinite for a normal interval */
    double missing_information; /* the fraction, after imputation; else 0 */
} ul_wald;

#define UL_NO_WALD ((ul_wald){NAN, NAN, NAN, NAN, NAN, NAN, NAN})

/* The two-sided quantile of the t distribution, or for an infinite df of the normal. */
double ul_interval_quantile(double confidence, double df);

/* How many times as wide a t interval is as the normal one. */
static inline double ul_t_widening(double confidence, double df) {
    return df > 0.0
               ? ul_interval_quantile(confidence, df) / ul_interval_quantile(confidence, INFINITY)
               : 1.0;
}

ul_wald ul_wald_of(ul_effect effect, double confidence, double df);

static inline ul_wald ul_shifted(ul_wald wald, double shift, double confidence) {
    return ul_wald_of((ul_effect){wald.estimate + shift, wald.std_error}, confidence, wald.df);
}

/* Adds its five numbers under broom's names. */
void ul_put_wald(unlurk_context *ctx, json_t *entry, ul_wald wald);

/* How far an interval lies from a value. */
static inline double ul_distance_from(ul_wald wald, double null) {
    return wald.conf_low > null    ? wald.conf_low - null
           : wald.conf_high < null ? null - wald.conf_high
                                   : 0.0;
}
