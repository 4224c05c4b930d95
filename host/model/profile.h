/* What the benchmarks and the flexible fit need to know of a model's terms. */
#pragma once

#include "host/model/expand.h"

enum { UL_FEW_VALUES = 10 };

typedef struct {
    const ul_term *term;
    ul_factor *margins; /* by piece: its column's values, with no codes unless they are few */
    bool is_number;     /* a plain column or its logarithm */
    bool is_fixed_effect, has_long_tail;
    bool has_common_levels; /* It is a factor, and none of its few levels is rare. */
    bool *family; /* marks it, and the terms that it divides. Together they have no origin. */
    bool is_in_a_product;
} ul_term_profile;

/* Terms that share a column share its codes. */
unlurk_status ul_profile_terms(unlurk_context *ctx, ul_arena *arena, const ul_expansion *expansion,
                               const ul_term_profile **profiles);
