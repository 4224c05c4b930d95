/* A system's Jacobian, factored over its free coefficients, with any levels eliminated first. */
#pragma once

#include "host/solve/system.h"

#include <lapacke.h>

typedef struct {
    const ul_system *system;
    size_t size, dense; /* of theta, and of its dense part */
    double *matrix;     /* for a back end to fill */
    lapack_int free_count, *pivots;
    size_t *free_at; /* their places in the dense part */
    double *work, *reduced, *borders;
    int level_sign;
    double norm;
} ul_jacobian;

unlurk_status ul_new_jacobian(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                              ul_jacobian *self);

/* UL_ROOT_NONE if it is not finite. */
ul_root_status ul_factor_jacobian(ul_jacobian *self);

/* x = J^-1 x, or J'^-1 x. The entries that are not free become 0. */
void ul_solve_jacobian(const ul_jacobian *self, bool transposed, double *x);

int ul_determinant_sign(const ul_jacobian *self);
bool ul_is_nearly_singular(const ul_jacobian *self);
