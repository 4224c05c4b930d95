/* The estimate as a function of the strength: patches where it is smooth, and solves elsewhere. */
#pragma once

#include "host/solve/patch.h"

typedef struct {
    ul_solver *solver;
    ul_tolerance tolerance; /* of all that is solved for it */
    double least_error; /* What is under this, in the effect's units, does not show in a figure. */
    bool is_for_figure; /* as its points' roots have it */
    ul_patch *patches;  /* in the study's arena */
    double error;       /* the largest that a check of theirs found, in standard errors */
} ul_surface;

static inline ul_surface ul_without_patches(ul_surface surface) {
    surface.patches = NULL;
    return surface;
}

/* Lays patches over the points of one law, wherever that takes fewer solves than the points do.
 * With --exact it lays none. */
unlurk_status ul_cover(ul_surface *surface, const ul_estimate *points, size_t count);

/* NULL if none does. */
const ul_patch *ul_patch_holding(const ul_surface *surface, const ul_estimate *point);

/* Interpolates the points that lie on a patch, and solves the others: with their variances and
 * intervals if `in_full`. */
unlurk_status ul_read_surface(const ul_surface *surface, ul_arena *arena, ul_estimate *points,
                              size_t count, bool in_full, const char *stage);

/* Reads them in full. On a sketch it then checks and corrects them. */
unlurk_status ul_read_checked(const ul_surface *surface, ul_arena *arena, ul_estimate *points,
                              size_t count, const char *stage);

/* Adds "interpolation_error". */
void ul_put_surface(const ul_surface *surface, json_t *result);
