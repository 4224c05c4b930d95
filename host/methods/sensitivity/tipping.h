/* The tipping points under the working law. */
#pragma once

#include "host/methods/sensitivity/search.h"

enum { UL_TWO_POINT_LAWS = 9 };

/* It points into itself, so it must not move. */
typedef struct {
    ul_estimate ordinary;
    double sign;       /* of its estimate */
    ul_strength unit;  /* the c's of strength 1 in the adverse direction */
    ul_law parametric; /* the working law with alpha = inf */
    ul_law two_point[UL_TWO_POINT_LAWS];
    double ends[2], priors[UL_TWO_POINT_LAWS][2];
    ul_strength far; /* held for the primal and dual values, as strengths */
    ul_search significance, zero, primal, dual, envelope;
    double extent; /* a round strength that shows them */
} ul_tipping;

unlurk_status ul_find_tipping(ul_study *study, ul_tipping *tipping);

/* Adds "ordinary", "tipping", "reasons" and their like. */
void ul_put_tipping(const ul_study *study, json_t *result, const ul_tipping *tipping);

static inline ul_strength ul_on_diagonal(const ul_tipping *tipping, double strength) {
    return (ul_strength){strength * tipping->unit.gamma, strength * tipping->unit.delta, 0.0};
}
