/* An effect along a path of strengths: its curves, and the working law's bands. */
#pragma once

#include "host/report/figures/axes.h"

typedef struct {
    const json_t *points;
    const char *key; /* of the place along the path */
    ul_scale scale;
} ul_path;

/* Adds the values under a key to the plot's next layer, and returns whether there is any. */
bool ul_add_curve(ul_plot *plot, const ul_path *path, const char *key);

/* Draws what the points have of a uniform band and of the bootstrap's, and where they have no
 * estimate; and over those the line of the null. `whose` opens the bands' names. */
void ul_draw_bands(ul_plot *plot, const ul_path *path, double level, double null,
                   const char *whose);
