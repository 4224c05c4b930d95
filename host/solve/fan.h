/* The stretches of rays that have been followed, and what they tell of the rays between them. */
#pragma once

#include "host/solve/spot.h"
#include "host/solve/system.h"

typedef struct {
    ul_spot direction; /* of length 1 */
    double from, to;   /* the distances between which the root was followed */
    double lost_from;  /* and from which there is none, unless the status is UL_ROOT_OK */
    ul_root_status status;
} ul_stretch;

typedef struct {
    ul_stretch *stretches;
    size_t count, room;
} ul_fan;

unlurk_status ul_fan_add(unlurk_context *ctx, ul_arena *arena, ul_fan *fan, ul_stretch stretch);

/* The status of a spot that lies clearly past the edge of the roots, or else UL_ROOT_OK. `*reached`
 * is the share of its ray that is known to have a root. */
ul_root_status ul_known_loss(const ul_fan *fan, ul_spot at, double *reached);

/* The share of the way to a spot that runs beside followed rays, and well clear of the edge. */
double ul_safe_share(const ul_fan *fan, ul_spot at);
