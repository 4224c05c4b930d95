/* A design's parts. `members` marks some of its terms. */
#pragma once

#include "host/model/design.h"

/* What the members add to an index as they were given, up to a constant: in the design's basis. */
unlurk_status ul_contribution(unlurk_context *ctx, const ul_design *design,
                              const double *coefficients, const bool *members, double *part);

typedef struct {
    ul_matrix q;          /* orthonormal, as the design's is, but not padded */
    double *coefficients; /* of the nearest index to that which was given */
} ul_reduced_design;

unlurk_status ul_design_without(unlurk_context *ctx, ul_arena *arena, const ul_design *design,
                                const double *coefficients, const bool *members,
                                ul_reduced_design *reduced);
