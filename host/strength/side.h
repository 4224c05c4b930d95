/* A confounder's strength on the treatment or on the outcome, in the form that a reader is given
 * and that the options take: a factor on odds or a rate, or else a shift in the part's own units.
 */
#pragma once

#include "host/core/options.h"

typedef struct {
    bool is_factor;
    double unit;  /* the size of the c of strength 1 */
    double width; /* of U's range */
} ul_side;

static inline bool ul_takes_factor(ul_family family) {
    return family == UL_LOGIT || family == UL_POISSON;
}

/* Like "1.8", "1/1.8" or "-1739". A `precise` factor has three digits, and any other two. */
ul_digits ul_side_text(ul_side side, double strength, bool precise);

enum { UL_MOST_STEPS = 12 };

typedef struct {
    size_t count;
    double strengths[UL_MOST_STEPS];
} ul_steps;

/* The strengths from `low` to `high` that are round as ul_side_text() gives them. */
ul_steps ul_round_strengths(ul_side side, double low, double high);

/* The side whose round strengths serve both along the diagonal. */
static inline ul_side ul_leading_side(ul_side treatment, ul_side outcome) {
    return treatment.is_factor || !outcome.is_factor ? treatment : outcome;
}

/* Like "a factor of 2.5 on the treatment and a shift of 0.4 in the outcome". */
void ul_describe_strength(ul_side treatment, ul_side outcome, ul_strength c, ul_text *out);

/* Refuses --treatment-ratio or --outcome-ratio for a part that takes no factor. */
unlurk_status ul_check_ratios(unlurk_context *ctx, const unlurk_options *options, ul_side treatment,
                              ul_side outcome);
