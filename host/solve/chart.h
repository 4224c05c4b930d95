/* A smooth vector function of the strength, 0 at the origin, predicted from where it is known. A
 * prediction is only ever a start for Newton's method. */
#pragma once

#include "host/core/context.h"
#include "host/solve/spot.h"

typedef struct {
    ul_spot at;
    double noise; /* the variance of its values' errors */
} ul_station;

typedef struct {
    size_t size, most; /* of a vector; and of stations, past which the oldest are replaced */
    size_t count, room, oldest;
    ul_station *stations;
    double *values;
} ul_chart;

/* Records `values`, which are right to about `error`. */
unlurk_status ul_chart_add(unlurk_context *ctx, ul_arena *arena, ul_chart *chart, ul_spot at,
                           const double *values, double error);

/* Adds `factor` times the prediction to `values`. */
void ul_add_prediction(const ul_chart *chart, ul_spot at, double factor, double *values);

enum { UL_TRAIL = 3 };

/* The last stations on the ray to a spot, in order, with their shares of it. Returns their count.
 */
int ul_find_trail(const ul_chart *chart, ul_spot end, size_t trail[UL_TRAIL],
                  double shares[UL_TRAIL]);
