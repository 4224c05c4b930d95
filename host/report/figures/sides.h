/* The two sides of a result's confounder, for words, tables and axes alike. */
#pragma once

#include "host/report/figures/names.h"
#include "host/strength/side.h"

typedef struct {
    ul_side form;
    const char *quantity; /* what the confounder moves, such as "odds"; "" for a dose itself */
    bool has_deviations;  /* A strength is a number of residual standard deviations. */
    double sign;          /* of a strength that works against the result */
    ul_label name;
} ul_named_side;

typedef struct {
    ul_named_side treatment, outcome;
} ul_sides;

ul_sides ul_worst_sides(const json_t *result);
ul_sides ul_law_sides(const json_t *result);

/* Of a strength that works against the result, or if it is negative for it. */
static inline ul_digits ul_adverse_text(const ul_named_side *side, double strength, bool precise) {
    return ul_side_text(side->form, side->sign * strength, precise);
}

/* A point's c on a side, as such a strength. */
static inline double ul_adverse_strength(const ul_named_side *side, double c) {
    return side->sign * c / side->form.unit;
}

/* Like "the odds of vote". */
ul_label ul_quantity_words(const ul_named_side *side);

/* Like "1.3 and 2.1". A shift is followed by its standard deviations if `in_full`. */
ul_label ul_pair_text(const ul_sides *sides, double on_treatment, double on_outcome, bool in_full);

/* Like "multiply the odds of a by 1.3 and the odds of b by 2.1". */
void ul_action_words(const ul_sides *sides, double on_treatment, double on_outcome, ul_text *out);
