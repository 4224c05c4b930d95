/* The families, and calls that take one as an argument. */
#pragma once

#include "kernels/families/gaussian.h"
#include "kernels/families/logit.h"
#include "kernels/families/poisson.h"
#include "kernels/families/probit.h"

#define UL_FAMILIES(X) X(LOGIT, logit) X(PROBIT, probit) X(GAUSSIAN, gaussian) X(POISSON, poisson)

#define UL_FAMILY_CONSTANT(NAME, name) UL_##NAME,
typedef enum { UL_FAMILIES(UL_FAMILY_CONSTANT) UL_FAMILY_COUNT } ul_family;

#define UL_FOR_FAMILY(family, CASE)                                                                \
    switch (family) {                                                                              \
    default:                                                                                       \
        UL_FAMILIES(CASE)                                                                          \
    }

#define UL_CASE_TRAITS(NAME, name)                                                                 \
    case UL_##NAME:                                                                                \
        return ul_##name##_traits();
UL_INLINE ul_family_traits ul_traits(ul_family family) {
    UL_FOR_FAMILY(family, UL_CASE_TRAITS);
}

#define UL_CASE_DENSITY(NAME, name)                                                                \
    case UL_##NAME:                                                                                \
        return ul_##name##_density(value, index, sigma);
UL_INLINE ul_density ul_family_density(ul_family family, ul_real value, ul_real index,
                                       double sigma) {
    UL_FOR_FAMILY(family, UL_CASE_DENSITY);
}

#define UL_CASE_MEASURE(NAME, name)                                                                \
    case UL_##NAME:                                                                                \
        return ul_##name##_measure(value);
UL_INLINE double ul_family_measure(ul_family family, double value) {
    UL_FOR_FAMILY(family, UL_CASE_MEASURE);
}

#define UL_CASE_REACH(NAME, name)                                                                  \
    case UL_##NAME:                                                                                \
        return ul_##name##_reach(index, sigma, deviations);
UL_INLINE ul_interval ul_family_reach(ul_family family, double index, double sigma,
                                      double deviations) {
    UL_FOR_FAMILY(family, UL_CASE_REACH);
}

#define UL_CASE_SEPARATION(NAME, name)                                                             \
    case UL_##NAME:                                                                                \
        return ul_##name##_separation(indexes, sigma);
UL_INLINE double ul_family_separation(ul_family family, ul_interval indexes, double sigma) {
    UL_FOR_FAMILY(family, UL_CASE_SEPARATION);
}

UL_INLINE bool ul_is_binary(ul_family family) {
    return ul_traits(family).values == UL_VALUES_BINARY;
}

/* Then a row has four cells, and no quadrature. */
UL_INLINE bool ul_are_binary(ul_family outcome, ul_family treatment) {
    return ul_is_binary(outcome) && ul_is_binary(treatment);
}

UL_INLINE bool ul_has_scale(ul_family family) {
    return ul_traits(family).values == UL_VALUES_REAL;
}
