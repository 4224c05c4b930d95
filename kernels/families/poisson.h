/* A count with the index as the logarithm of its mean. */
#pragma once

#include "kernels/families/interface.h"

UL_INLINE ul_family_traits ul_poisson_traits(void) {
    const ul_family_traits traits = {"poisson", "log rate ratio", "rate ratio", UL_VALUES_COUNT,
                                     2.0};
    return traits;
}

/* The exponent is minus half the deviance, which does not cancel when counts are large. */
UL_INLINE ul_density ul_poisson_density(ul_real value, ul_real index, double sigma) {
    (void)sigma;
    const ul_real base = ul_at_least(value, ul_splat(1.0));
    const ul_real gap = index - ul_log(base);
    const ul_real excess = base * ul_expm1(gap) + (base - value); /* mean - value */
    return ul_unscaled_density(value * gap - excess, ul_splat(1.0), -excess, -(excess + value));
}

/* value^value exp(-value) / value! */
UL_INLINE double ul_poisson_measure(double value) {
    if (value < 16.0) {
        double product = 1.0;
        for (int i = 1; i <= (int)value; i++)
            product *= value / (i * M_E);
        return product;
    }
    const double x = 1.0 / (value * value);
    const double stirling =
        (1.0 / 12 - x * (1.0 / 360 - x * (1.0 / 1260 - x * (1.0 / 1680 - x / 1188)))) / value;
    return UL_INVERSE_ROOT_TWO_PI * exp(-stirling) / sqrt(value);
}

/* The upper tail is longer than a bell's, by the term of its skewness. */
UL_INLINE ul_interval ul_poisson_reach(double index, double sigma, double deviations) {
    (void)sigma;
    const double mean = exp(index), radius = deviations * sqrt(mean);
    const ul_interval reach = {fmax(0.0, mean - radius),
                               mean + radius + deviations * deviations / 6.0 + 0.5};
    return reach;
}

UL_INLINE double ul_poisson_separation(ul_interval indexes, double sigma) {
    (void)sigma;
    return (indexes.high - indexes.low) * exp(0.5 * indexes.high);
}
