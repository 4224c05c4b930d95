/* The families as the reference back end knows them, written apart from kernels/families. */
#pragma once

#include "kernels/reference/dual.h"

typedef struct {
    dual log_density, index_score, scale_score;
} ul_reference_density;

/* `count` values `step` apart, each of weight `step`. A count of 0 means too many. */
typedef struct {
    double first, step;
    size_t count;
} ul_reference_nodes;

ul_reference_density ul_reference_density_of(ul_family family, double value, dual index,
                                             dual log_sigma);

/* Nodes that cover the family at every index between `one` and `other`. `turn` is how fast anything
 * else in the integrand changes with a Gaussian value. */
ul_reference_nodes ul_reference_nodes_of(ul_family family, double one, double other, double sigma,
                                         double turn);
