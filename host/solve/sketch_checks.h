/* Where a sketch is checked on all rows, and when that stops. See "The sketch" in docs/solver.md.
 */
#pragma once

#include "host/solve/estimates.h"

/* `*quick` gets the solver's sketch, made exact at c = 0; or the solver, if it has none or --exact
 * is given. */
unlurk_status ul_quick_solver(ul_solver *solver, ul_solver **quick);

typedef struct {
    const double *allowed; /* for each point, the error of a limit, in the effect's units */
    bool is_strict;        /* No point is trusted that is not close beside a check. */
    /* NULL, or gets how far each moved as a share of that; infinity if it is lost. */
    double *changes;
} ul_checking;

/* Checks a sketch until all the points can be trusted, and corrects them. */
unlurk_status ul_check_sketch(ul_solver *sketch, ul_estimate *points, size_t count,
                              const ul_checking *how);

/* The largest error that is thought to be left in any of those points, in standard errors. */
double ul_sketch_error_left(const ul_solver *solver);
