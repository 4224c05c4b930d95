/* The strengths that a command asks about, and the worst case at each. */
#pragma once

#include "host/core/json.h"
#include "host/strength/side.h"

/* The worst case at a point. It is NaN where no bound holds. */
typedef struct {
    double bias, low, high, conf_low, conf_high;
} ul_bounds;

typedef struct {
    ul_strength *c; /* c_delta varies faster than c_gamma, and c_interaction slowest */
    size_t count;
    ul_bounds *bounds;
    double *strengths; /* by point, if they lie along the diagonal; or NULL */
} ul_grid;

bool ul_has_strengths(const unlurk_options *options);

/* Crosses the three lists of the options, or pairs them in order. A ratio is that between the ends
 * of U's range, whose `width` is given. */
unlurk_status ul_read_grid(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                           double width, ul_grid *grid);

/* Each strength times `unit`. */
unlurk_status ul_grid_of_steps(unlurk_context *ctx, ul_arena *arena, ul_strength unit,
                               ul_steps steps, ul_grid *grid);

/* `side` strengths from 0 to `extent`, each times `unit`: the square, or its diagonal. */
unlurk_status ul_even_grid(unlurk_context *ctx, ul_arena *arena, ul_strength unit, double extent,
                           size_t side, bool diagonal, ul_grid *grid);

/* Warns if a Gaussian part's strengths are next to nothing beside its `sigma`, which is NaN for any
 * other part. */
void ul_warn_of_units(unlurk_context *ctx, const ul_grid *grid, ul_strength sigma);

/* Adds the three c_ keys. */
void ul_put_strength(unlurk_context *ctx, json_t *entry, ul_strength c);

/* Adds the four bound_ keys. */
void ul_put_bounds(unlurk_context *ctx, json_t *entry, const ul_bounds *bounds);

/* Adds a point's bias and bounds, and its strength if it has one. */
void ul_put_grid_point(unlurk_context *ctx, json_t *entry, const ul_grid *grid, size_t point);
