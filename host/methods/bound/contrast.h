/* An average effect, from the sums of the outcome under each arm. */
#pragma once

#include "host/core/context.h"

enum { UL_ATE, UL_ATT, UL_ATC, UL_ESTIMANDS };
enum { UL_DIFFERENCE, UL_LOG_RATIO, UL_RESTRICTED_MEAN, UL_SCALES };

/* The effects are numbered by scale and then by estimand, so those of any outcome come first. */
enum { UL_AVERAGES = UL_RESTRICTED_MEAN * UL_ESTIMANDS, UL_EFFECTS = UL_SCALES * UL_ESTIMANDS };

static inline size_t ul_effect_number(size_t estimand, size_t scale) {
    return scale * UL_ESTIMANDS + estimand;
}

static inline size_t ul_estimand_of(size_t effect) {
    return effect % UL_ESTIMANDS;
}

static inline size_t ul_scale_of(size_t effect) {
    return effect / UL_ESTIMANDS;
}

/* Whether an estimand averages over the rows whose own treatment is `group`. */
static inline bool ul_covers(size_t estimand, size_t group) {
    return estimand != (group ? UL_ATC : UL_ATT);
}

/* Total number 2 group + arm is the weighted sum of the outcome under `arm`, over the rows whose
 * own treatment is `group`. After those parts come the groups' weights. */
enum { UL_PARTS = 4, UL_TOTALS = UL_PARTS + 2 };

typedef struct {
    size_t estimand;
    double factors[2]; /* of each arm's mean, or of its logarithm */
    bool in_logs;
    bool is_clamped; /* A mean is kept from 0 to 1. */
} ul_contrast;

/* Returns its value, and sets its slopes by the totals. */
double ul_contrast_of(ul_contrast how, const double totals[UL_TOTALS], double loads[UL_TOTALS]);
