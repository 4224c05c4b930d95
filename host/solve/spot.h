/* A strength as a point in space, in units of U's whole effect on each index. */
#pragma once

#include "kernels/problem.h"

typedef struct {
    double gamma, delta, interaction;
} ul_spot;

/* The squared distance between directions of length 1 that differ by rounding alone. */
#define UL_SAME_RAY 1e-24

static inline ul_spot ul_spot_times(ul_spot a, double share) {
    return (ul_spot){share * a.gamma, share * a.delta, share * a.interaction};
}

static inline double ul_spot_product(ul_spot a, ul_spot b) {
    return a.gamma * b.gamma + a.delta * b.delta + a.interaction * b.interaction;
}

static inline double ul_squared_distance(ul_spot a, ul_spot b) {
    const ul_spot gap = {a.gamma - b.gamma, a.delta - b.delta, a.interaction - b.interaction};
    return ul_spot_product(gap, gap);
}

static inline ul_spot ul_spot_of(const ul_sample *sample, const ul_problem *problem) {
    const ul_law *law = problem->law;
    const double width = law->support[law->points - 1] - law->support[0],
                 on_outcome = width * ul_traits(sample->outcome).sharpness;
    return (ul_spot){problem->c.gamma * width * ul_traits(sample->treatment).sharpness,
                     problem->c.delta * on_outcome,
                     problem->c.interaction * on_outcome *
                         (ul_has_scale(sample->treatment) ? 2.0 : 1.0)};
}
