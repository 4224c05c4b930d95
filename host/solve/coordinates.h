/* A strength as a point in space, in units of U's whole effect on each index. */
#pragma once

#include "host/solve/law.h"

typedef struct {
    double gamma, delta, interaction;
} ul_coordinates;

/* The squared distance between directions of length 1 that differ by rounding alone. */
#define UL_SAME_RAY 1e-24

static inline ul_coordinates ul_scaled_by(ul_coordinates a, double share) {
    return (ul_coordinates){share * a.gamma, share * a.delta, share * a.interaction};
}

static inline double ul_dot_product(ul_coordinates a, ul_coordinates b) {
    return a.gamma * b.gamma + a.delta * b.delta + a.interaction * b.interaction;
}

static inline double ul_squared_distance(ul_coordinates a, ul_coordinates b) {
    const ul_coordinates gap = {a.gamma - b.gamma, a.delta - b.delta,
                                a.interaction - b.interaction};
    return ul_dot_product(gap, gap);
}

static inline ul_coordinates ul_coordinates_of(const ul_sample *sample, const ul_problem *problem) {
    const double width = ul_law_width(problem->law),
                 on_outcome = width * ul_traits(sample->outcome).sharpness;
    return (ul_coordinates){problem->c.gamma * width * ul_traits(sample->treatment).sharpness,
                            problem->c.delta * on_outcome,
                            problem->c.interaction * on_outcome *
                                (ul_has_scale(sample->treatment) ? 2.0 : 1.0)};
}
