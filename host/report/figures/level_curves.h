/* Curves and regions from heights on a grid, by marching squares. */
#pragma once

#include "host/report/figures/plot.h"

typedef struct {
    size_t columns, rows;
    const double *x, *y;
    const json_t **points; /* a column after another */
} ul_plane;

/* Each adds to the plot's next layer, and returns whether there is any. */

/* Where the points' values under `key` are at a level. */
bool ul_add_level_curve(ul_plot *plot, const ul_plane *plane, const char *key, double level);

/* Where the points have no estimate. */
bool ul_add_lost_region(ul_plot *plot, const ul_plane *plane);

/* The plane that a list of points fills in their c's, each over its unit. It has no columns if they
 * fill none, or if memory runs out. Of several interactions it takes the first. */
ul_plane ul_plane_of(ul_arena *arena, const json_t *points, ul_xy unit);
