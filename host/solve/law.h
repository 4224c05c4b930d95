/* The working law of U, from the options. */
#pragma once

#include "host/core/options.h"

/* Leaves alpha NaN if it was not given. Points with no weight are left out. */
unlurk_status ul_read_law(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                          ul_law *law);

bool ul_is_same_law(const ul_law *a, const ul_law *b);

double ul_law_deviation(const ul_law *law);

static inline double ul_law_width(const ul_law *law) {
    return law->support[law->points - 1] - law->support[0];
}

/* Adds "law": {"support", "prior", "alpha", "parametric"}. */
void ul_put_law(unlurk_context *ctx, json_t *result, const ul_law *law);
