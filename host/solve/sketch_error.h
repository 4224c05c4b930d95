/* What a sketch's estimates miss. That is small and smooth in the strength, so it is measured on
 * all rows at a few points, and predicted between them. See "The sketch" in docs/method.md. */
#pragma once

#include "host/solve/estimates.h"

/* `*quick` gets the solver's sketch, made exact at c = 0; or the solver, if it has none or --exact
 * is given. */
unlurk_status ul_quick_solver(ul_solver *solver, ul_solver **quick);

/* From the effects and variances that a sketch gave. */
ul_wald ul_corrected_wald(const ul_solver *sketch, const ul_estimate *estimate);

typedef struct {
    const double *allowed; /* for each point, the error of a limit, in the effect's units */
    bool is_strict;        /* No point is trusted that is not close beside a check. */
    double
        *changes; /* NULL, or gets how far each moved as a share of that; infinity if it is lost */
} ul_checking;

/* Checks a sketch until all the points can be trusted, and corrects them. */
unlurk_status ul_check_sketch(ul_solver *sketch, ul_estimate *points, size_t count,
                              const ul_checking *how);

/* The largest error that is thought to be left in any of those points, in standard errors. */
double ul_sketch_error_left(const ul_solver *solver);
