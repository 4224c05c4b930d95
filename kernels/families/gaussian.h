/* A normal value with the index as its mean. */
#pragma once

#include "kernels/families/interface.h"

UL_INLINE ul_family_traits ul_gaussian_traits(void) {
    const ul_family_traits traits = {"gaussian", "difference in means", NULL, UL_VALUES_REAL, 1.0};
    return traits;
}

UL_INLINE ul_density ul_gaussian_density(ul_real value, ul_real index, double sigma) {
    const double precision = 1.0 / (sigma * sigma);
    const ul_real slope = (value - index) * precision, square = (value - index) * slope;
    ul_density density =
        ul_unscaled_density(-0.5 * square, ul_splat(1.0 / sigma), slope, ul_splat(-precision));
    density.by_scale = square - 1.0;
    density.by_index_scale = -2.0 * slope;
    density.by_scale_scale = -2.0 * square;
    return density;
}

UL_INLINE double ul_gaussian_measure(double value) {
    (void)value;
    return UL_INVERSE_ROOT_TWO_PI;
}

UL_INLINE ul_interval ul_gaussian_reach(double index, double sigma, double deviations) {
    const ul_interval reach = {index - deviations * sigma, index + deviations * sigma};
    return reach;
}

UL_INLINE double ul_gaussian_separation(ul_interval indexes, double sigma) {
    return (indexes.high - indexes.low) / sigma;
}
