/* A binary value whose log odds are the index. */
#pragma once

#include "kernels/families/interface.h"

UL_INLINE ul_family_traits ul_logit_traits(void) {
    const ul_family_traits traits = {"logit", "log odds ratio", "odds ratio", UL_VALUES_BINARY,
                                     1.0};
    return traits;
}

UL_INLINE ul_density ul_logit_density(ul_real value, ul_real index, double sigma) {
    (void)sigma;
    const ul_real sign = 2.0 * value - 1.0, toward = sign * index;
    const ul_real odds = ul_exp(-ul_abs(index));
    const ul_real likelier = 1.0 / (1.0 + odds), rarer = odds * likelier;
    return ul_unscaled_density(ul_at_most(toward, ul_splat(0.0)), likelier,
                               sign * ul_select(toward < 0.0, likelier, rarer), -likelier * rarer);
}

UL_BINARY_CELLS(logit)
