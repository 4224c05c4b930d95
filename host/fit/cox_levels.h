/* The levels of an absorbed factor in Cox's model. They meet in the risk sets, so their block of
 * the information is full. But it is near its diagonal, and a product with it takes one sweep of
 * the rows, so it is solved by conjugate gradients. */
#pragma once

#include "host/fit/hazard.h"
#include "host/fit/schur.h"

typedef struct {
    const ul_hazard *hazard;
    ul_levels levels; /* by place */
    double *diagonal; /* from each level's expected events */
    double *work;     /* for each thread */
    size_t each;
    double events;
} ul_cox_levels;

/* For one that has its hazard, levels and events. */
unlurk_status ul_start_cox_levels(unlurk_context *ctx, ul_arena *arena, ul_cox_levels *self);

/* Sets the levels' `scores`, and eliminates them from the information of the columns `x`, which has
 * each place's numbers together. The border is the start, and gets the solutions. */
unlurk_status ul_eliminate_cox_levels(unlurk_context *ctx, const ul_cox_levels *self,
                                      const double *x, double *scores, const ul_schur *information);

void ul_solve_cox_levels(const ul_cox_levels *self, double *vector);
