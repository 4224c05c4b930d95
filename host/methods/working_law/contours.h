/* Where the interval, and the estimate, reach 0 over the (c_gamma, c_delta) plane. */
#pragma once

#include "host/methods/working_law/tipping.h"

enum { UL_CONTOUR_RAYS = 113 };

/* Points whose rays' numbers follow each other are joined by the contour. */
typedef struct {
    struct {
        ul_strength c;
        size_t ray;
    } points[UL_CONTOUR_RAYS];
    size_t count;
} ul_contour;

typedef struct {
    ul_contour significance, zero;
} ul_contours;

/* They reach as far as the two strengths of `view`, where those are beyond the extent.
 * They are read off the surface, and then solved if they are to be `polished`. */
unlurk_status ul_find_contours(const ul_surface *surface, const ul_tipping *tipping,
                               ul_strength view, bool polished, ul_contours *found);

void ul_put_contours(unlurk_context *ctx, json_t *result, const ul_contours *found);
