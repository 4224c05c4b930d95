/* The tipping points and their contours. */
#pragma once

#include "host/methods/sensitivity/search.h"

typedef struct {
    ul_estimate ordinary;
    double sign;       /* of its estimate */
    ul_strength unit;  /* the c's of strength 1 in the adverse direction */
    ul_law parametric; /* the working law with alpha = inf */
    ul_search significance, zero;
    double extent; /* a round strength that shows them */
} ul_tipping;

/* Opens the study and adds "ordinary", "tipping", "reasons", "contours" and more to the result. */
unlurk_status ul_find_tipping(unlurk_context *ctx, const ul_request *request, json_t *result,
                              ul_study *study, ul_tipping *tipping);

static inline ul_strength ul_on_diagonal(const ul_tipping *tipping, double strength) {
    return (ul_strength){strength * tipping->unit.gamma, strength * tipping->unit.delta, 0.0};
}

/* Part of the above: adds "contours". */
unlurk_status ul_add_contours(ul_study *study, const ul_tipping *tipping, json_t *result);
