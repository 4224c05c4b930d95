/* What a family provides. The file families/NAME.h defines
 *
 *     ul_family_traits ul_NAME_traits(void);
 *     ul_density ul_NAME_density(ul_real value, ul_real index, double sigma);
 *     double ul_NAME_measure(double value);     the part of the density free of the parameters
 *     ul_interval ul_NAME_reach(double index, double sigma, double deviations);
 *     double ul_NAME_separation(ul_interval indexes, double sigma);
 *
 * and families/list.h names it. The reach is the values that carry mass, out to so many standard
 * deviations. The separation is how many of those lie between the distributions at two indexes. */
#pragma once

#include "kernels/lanes.h"

typedef enum {
    UL_VALUES_BINARY,
    UL_VALUES_COUNT,
    UL_VALUES_REAL, /* The index is a location, and the family has a scale sigma. */
} ul_value_kind;

typedef struct {
    const char *name;
    const char *effect; /* What a coefficient is, for reports. */
    const char *ratio;  /* What its exponential is, or NULL. */
    ul_value_kind values;
    double sharpness; /* How quickly the density turns with its index, with logit as 1. */
} ul_family_traits;

/* The density is measure * factor * exp(exponent), with `factor` near 1, so that callers can
 * rescale a far tail without a logarithm. The rest are derivatives of the log density by the index
 * and by log sigma. */
typedef struct {
    ul_real exponent, factor;
    ul_real by_index, by_index_index;
    ul_real by_scale, by_index_scale, by_scale_scale;
} ul_density;

typedef struct {
    double low, high;
} ul_interval;

#define UL_INVERSE_ROOT_TWO_PI 0.39894228040143267794

UL_INLINE ul_density ul_unscaled_density(ul_real exponent, ul_real factor, ul_real by_index,
                                         ul_real by_index_index) {
    const ul_real zero = ul_splat(0.0);
    const ul_density density = {exponent, factor, by_index, by_index_index, zero, zero, zero};
    return density;
}

/* The cells of a binary family are its two values. */
#define UL_BINARY_CELLS(name)                                                                      \
    UL_INLINE double ul_##name##_measure(double value) {                                           \
        (void)value;                                                                               \
        return 1.0;                                                                                \
    }                                                                                              \
    UL_INLINE ul_interval ul_##name##_reach(double index, double sigma, double deviations) {       \
        (void)index, (void)sigma, (void)deviations;                                                \
        const ul_interval both = {0.0, 1.0};                                                       \
        return both;                                                                               \
    }                                                                                              \
    UL_INLINE double ul_##name##_separation(ul_interval indexes, double sigma) {                   \
        (void)indexes, (void)sigma;                                                                \
        return 0.0;                                                                                \
    }
