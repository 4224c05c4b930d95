#include "host/inference/intervals.h"

#include <gsl/gsl_cdf.h>

double ul_interval_quantile(double confidence, double df) {
    const double tail = 0.5 * (1.0 - confidence);
    return isinf(df) ? gsl_cdf_ugaussian_Qinv(tail) : gsl_cdf_tdist_Qinv(tail, df);
}

ul_wald ul_wald_of(ul_effect effect, double confidence, double df) {
    const double half_width = ul_interval_quantile(confidence, df) * effect.std_error,
                 ratio = fabs(effect.estimate) / effect.std_error;
    return (ul_wald){effect.estimate,
                     effect.std_error,
                     effect.estimate - half_width,
                     effect.estimate + half_width,
                     isinf(df) ? erfc(ratio * M_SQRT1_2) : 2.0 * gsl_cdf_tdist_Q(ratio, df),
                     df,
                     0.0};
}

void ul_put_wald(unlurk_context *ctx, json_t *entry, ul_wald wald) {
    ul_put_number(ctx, entry, "estimate", wald.estimate);
    ul_put_number(ctx, entry, "std_error", wald.std_error);
    ul_put_number(ctx, entry, "conf_low", wald.conf_low);
    ul_put_number(ctx, entry, "conf_high", wald.conf_high);
    ul_put_number(ctx, entry, "p_value", wald.p_value);
}
