/* The estimates over a grid of strengths, and their keys in a result. */
#pragma once

#include "host/solve/estimates.h"

typedef struct {
    ul_grid grid;
    ul_estimate *points;
    size_t count, draws, replicates; /* The last two are 0 without a band, or a bootstrap. */
    double critical_value, boot_critical_value;
    size_t interpolated_points, first_order_points; /* whose replicates took those short cuts */
} ul_sweep;

/* Gives a sweep that has its grid its points, which are yet to be solved. */
unlurk_status ul_plan_sweep(unlurk_context *ctx, ul_arena *arena, const ul_law *law,
                            ul_sweep *sweep);

/* Whether solving each point so many times is work enough for short cuts. */
bool ul_is_long(const ul_solver *solver, const ul_sweep *sweep, size_t times);

/* Why a point has no estimate, in words. */
void ul_explain_status(const ul_solver *solver, const ul_estimate *point, ul_text *reason);

/* One warning for each kind of failure among the points. */
void ul_warn_of_failures(const ul_solver *solver, const ul_sweep *sweep);

/* Adds "points", and "band" and "bootstrap" if it has them. */
void ul_put_sweep(unlurk_context *ctx, json_t *target, const ul_sweep *sweep);
