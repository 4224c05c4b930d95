/* The levels' part of a Jacobian. Each has a 2 x 2 block E, which meets only the dense
 * coefficients:
 *
 *     | A  C |        A - sum C E^-1 B
 *     | B  E |
 *
 * A level with no information in a part, as when a replicate loses or separates it, is held there.
 * See "Many levels" in docs/solver.md. */
#pragma once

#include "host/solve/system.h"

enum { UL_LEVELS_AT_ONCE = 64 };

/* Takes the levels off A, inverts their blocks, and returns the sign of those blocks' determinants.
 * `work` has room for four dense vectors for each of UL_LEVELS_AT_ONCE levels. */
int ul_eliminate_blocks(const ul_system *system, double *jacobian, double *work);

/* The two halves of a solve, around that for the dense part. `x` is laid out as theta is. */
void ul_fold_levels_in(const ul_system *system, const double *jacobian, bool transposed,
                       const double *x, double *dense);
void ul_solve_levels(const ul_system *system, const double *jacobian, bool transposed,
                     const double *dense, double *x);
