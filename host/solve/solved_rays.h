/* The segments of rays that have been followed, and what they tell of the rays between them. */
#pragma once

#include "host/solve/coordinates.h"
#include "host/solve/system.h"

typedef struct {
    ul_coordinates direction; /* of length 1 */
    double from, to;          /* the distances between which the root was followed */
    double lost_from;         /* and from which there is none, unless the status is UL_ROOT_OK */
    ul_root_status status;
} ul_ray_segment;

typedef struct {
    ul_ray_segment *segments;
    size_t count;
} ul_solved_rays;

unlurk_status ul_add_segment(unlurk_context *ctx, ul_arena *arena, ul_solved_rays *solved,
                             ul_ray_segment segment);

/* The status of a point that lies clearly past the edge of the roots, or else UL_ROOT_OK.
 * `*reached` is the share of its ray that is known to have a root. */
ul_root_status ul_known_loss(const ul_solved_rays *solved, ul_coordinates at, double *reached);

/* The share of the way to a point that runs beside followed rays, and well clear of the edge. */
double ul_safe_share(const ul_solved_rays *solved, ul_coordinates at);
