/* Levels in which a binary value never varies, or every count is 0. Their coefficients go to
 * infinity, so the limit is taken: their rows are certain, and the rest of the model is fitted. */
#pragma once

#include "host/model/design.h"

#define UL_IF_TREATMENT_IS_DECIDED                                                                 \
    "if that is by design, as in difference in differences, --treatment-family gaussian gives "    \
    "the least-squares analysis; else take such terms out"

typedef struct {
    const char *role, *name; /* "treatment", and its column */
    const double *values;
    bool counts;
    bool *separating;   /* NULL, or by term, to be marked */
    const double *seen; /* NULL, or 0 for each row whose value is unknown */
} ul_separable;

/* `*separated` is left NULL if no level separates. Otherwise there is one warning, and `is_free` is
 * cleared for the columns that are collinear on the remaining rows. */
unlurk_status ul_find_separated(unlurk_context *ctx, ul_arena *arena, const ul_expansion *expansion,
                                const ul_design *design, const double *weight,
                                ul_separable response, const double **separated, bool *is_free);

/* Only lists them, for a design that has no weights. */
unlurk_status ul_name_separated(unlurk_context *ctx, const ul_expansion *expansion,
                                const ul_design *design, ul_separable response, ul_text *names);
