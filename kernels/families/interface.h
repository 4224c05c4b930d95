/* What a family provides. The file families/NAME.h defines
 *
 *     ul_family_traits ul_NAME_traits(void);
 *     ul_density ul_NAME_density(ul_real value, ul_real index, double sigma);
 *     double ul_NAME_measure(double value);     the part of the density free of the parameters
 *     ul_interval ul_NAME_reach(double index, double sigma);       the values that carry mass
 *     double ul_NAME_step(ul_interval indexes, double spread, double sigma);    the cells' spacing
 *
 * and families/list.h names it. `spread` is how far apart two indexes would lie if their mixture
 * were as hard to integrate as that of the whole law. */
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

/* The trapezoid spacing, in standard deviations, for a mixture of two bells `spread` deviations
 * apart. Their posterior has poles d = pi / spread off the real line, which leave an error near
 * exp(d^2 / 2 - 2 pi d / spacing), or some thousand times that in a derivative. Once the bells are
 * far apart there is no mass near the poles, hence the floor. */
UL_INLINE double ul_mixture_spacing(double spread) {
    const double d = fmin(M_PI / spread, 5.0);
    return fmax(0.095, 2.0 * M_PI * d / (34.0 + 0.5 * d * d));
}

/* The cells of a binary family are its two values. */
#define UL_BINARY_CELLS(name)                                                                      \
    UL_INLINE double ul_##name##_measure(double value) {                                           \
        (void)value;                                                                               \
        return 1.0;                                                                                \
    }                                                                                              \
    UL_INLINE ul_interval ul_##name##_reach(double index, double sigma) {                          \
        (void)index, (void)sigma;                                                                  \
        const ul_interval both = {0.0, 1.0};                                                       \
        return both;                                                                               \
    }                                                                                              \
    UL_INLINE double ul_##name##_step(ul_interval indexes, double spread, double sigma) {          \
        (void)indexes, (void)spread, (void)sigma;                                                  \
        return 1.0;                                                                                \
    }
