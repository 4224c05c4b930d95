/* A smooth vector function of the strength, 0 at the origin, predicted from where it is known. */
#pragma once

#include "host/core/context.h"
#include "host/solve/coordinates.h"

typedef struct {
    ul_coordinates at;
    double noise; /* the variance of its values' errors */
} ul_sample_point;

typedef struct {
    size_t size, most; /* of a vector; and of points, past which the oldest are replaced */
    size_t neighbours; /* If not 0, a prediction is from no more points than this. */
    double length;     /* over which the function changes */
    size_t count, room, oldest;
    ul_sample_point *points;
    double *values;
} ul_kriging;

/* Records `values`, which are right to about `error`. */
unlurk_status ul_kriging_add(unlurk_context *ctx, ul_arena *arena, ul_kriging *kriging,
                             ul_coordinates at, const double *values, double error);

/* Adds `factor` times the prediction to `values`. Returns its standard deviation as a share of the
 * function's own: 0 at a known point, and 1 far from all. */
double ul_add_prediction(const ul_kriging *kriging, ul_coordinates at, double factor,
                         double *values);

enum { UL_HISTORY = 3 };

/* The last points on the ray to a point, in order, with their shares of it. Returns their count. */
int ul_find_history(const ul_kriging *kriging, ul_coordinates end, size_t history[UL_HISTORY],
                    double shares[UL_HISTORY]);
