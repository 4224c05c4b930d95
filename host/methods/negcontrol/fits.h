/* Solves an estimator's equations, model by model. */
#pragma once

#include "host/methods/negcontrol/row.h"

/* The fits of one sample on one coarsening. Those that estimators share are made once. */
typedef struct {
    unlurk_context *ctx;
    ul_arena *arena;
    const double *weight;
    ul_nc_task task;
    ul_coefficients treatment, exposure, joint_w, baseline_y;
} ul_nc_fits;

/* Fits the models of the task's estimator, and leaves them in a stack that has no targets yet. */
unlurk_status ul_nc_fit_models(ul_nc_fits *fits, ul_stack *stack);

unlurk_status ul_nc_not_identified(unlurk_context *ctx, const ul_nc_study *study);
