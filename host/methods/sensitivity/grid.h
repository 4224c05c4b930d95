/* The strengths that a fit or a sweep asks for, and their estimates as a result. */
#pragma once

#include "host/methods/sensitivity/estimates.h"

/* The worst case at a point. It is NaN where no bound holds. */
typedef struct {
    double bias, low, high, conf_low, conf_high;
} ul_bounds;

/* Adds the four bound_ keys. */
void ul_put_bounds(unlurk_context *ctx, json_t *entry, const ul_bounds *bounds);

typedef struct {
    ul_estimate *points; /* c_delta varies faster than c_gamma, and c_interaction slowest */
    size_t count;
    ul_bounds *bounds;        /* by point */
    const double *strengths;  /* by point, if they lie along the diagonal; or NULL */
    size_t draws, replicates; /* of the band and of the bootstrap; 0 without one */
    double critical_value, boot_critical_value;
} ul_grid;

/* Crosses the three lists, or pairs them in order. The points will use the law at `law`. */
unlurk_status ul_grid_of(unlurk_context *ctx, ul_arena *arena, const ul_setting lists[3],
                         bool diagonal, const ul_law *law, ul_grid *grid);

/* The same, from the options. */
unlurk_status ul_read_grid(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                           const ul_law *law, ul_grid *grid);

/* Why a point has no estimate, in words. */
void ul_explain_status(const ul_study *study, const ul_estimate *point, ul_text *reason);

/* One warning for each kind of failure among the points. */
void ul_warn_of_failures(const ul_study *study, const ul_grid *grid);

/* Adds "points", and "band" and "bootstrap" if it has them. */
void ul_put_grid(unlurk_context *ctx, json_t *target, const ul_grid *grid);
