/* A binary value that is 1 when the index exceeds a standard normal draw. */
#pragma once

#include "kernels/families/interface.h"

UL_INLINE ul_family_traits ul_probit_traits(void) {
    const ul_family_traits traits = {"probit", "probit coefficient", NULL, UL_VALUES_BINARY, 1.5};
    return traits;
}

/* Mills' ratio by its asymptotic series, which is exact to rounding from 25 on. */
UL_INLINE ul_real ul_far_mills_ratio(ul_real x) {
    const ul_real inverse = 1.0 / x, square = inverse * inverse;
    ul_real series = ul_splat(1.0);
    for (int odd = 15; odd > 0; odd -= 2)
        series = 1.0 - (double)odd * square * series;
    return inverse * series;
}

UL_INLINE ul_density ul_probit_density(ul_real value, ul_real index, double sigma) {
    (void)sigma;
    const ul_real far = ul_splat(25.0), distance = ul_abs(index);
    const ul_real log_bell = -0.5 * distance * distance;
    const ul_real pdf = UL_INVERSE_ROOT_TWO_PI * ul_exp(log_bell);
    const ul_real tail = 0.5 * ul_erfc(M_SQRT1_2 * distance);
    const ul_real mills =
        ul_select(distance < far, tail / pdf, ul_far_mills_ratio(ul_at_least(distance, far)));

    const ul_real sign = 2.0 * value - 1.0, toward = sign * index;
    const ul_mask in_tail = toward < 0.0;
    const ul_real hazard =
        ul_select(in_tail, ul_splat(1.0), pdf) / ul_select(in_tail, mills, 1.0 - tail);
    return ul_unscaled_density(ul_select(in_tail, log_bell, ul_splat(0.0)),
                               ul_select(in_tail, UL_INVERSE_ROOT_TWO_PI * mills, 1.0 - tail),
                               sign * hazard, -hazard * (hazard + toward));
}

UL_BINARY_CELLS(probit)
