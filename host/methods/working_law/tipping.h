/* The tipping points under the working law. */
#pragma once

#include "host/methods/working_law/sweep.h"
#include "host/solve/search.h"

enum { UL_TWO_POINT_LAWS = 9 };

/* It points into itself, so it must not move. */
typedef struct {
    ul_estimate ordinary;
    double null, sign; /* the latter of its estimate less the former */
    ul_strength unit;  /* the c's of strength 1 in the adverse direction */
    ul_law parametric; /* the working law with alpha = inf */
    ul_law two_point[UL_TWO_POINT_LAWS];
    double ends[2], priors[UL_TWO_POINT_LAWS][2];
    ul_strength far; /* held for the primal and dual values, as strengths */
    ul_search significance, zero, primal, dual, envelope;
    double extent; /* a round strength that shows them */
} ul_tipping;

/* `worst` is the strength at which the worst case overturns the coefficient, or NaN. */
unlurk_status ul_find_tipping(ul_solver *solver, double null, double worst, ul_tipping *tipping);

/* Warns if the fit as asked and the parametric one part before the estimate reaches 0. */
unlurk_status ul_compare_with_parametric(const ul_surface *surface, const ul_tipping *tipping);

/* `side` strengths from 0 to the extent, in the adverse direction: the square, or its diagonal. */
unlurk_status ul_adverse_sweep(ul_solver *solver, const ul_tipping *tipping, const ul_law *law,
                               size_t side, bool diagonal, ul_sweep *sweep);

/* Adds "ordinary", "tipping", "reasons" and their like. */
void ul_put_tipping(const ul_solver *solver, json_t *result, const ul_tipping *tipping);
