/* How an effect is shown to a reader, in words and figures alike. */
#pragma once

#include "host/report/figures/names.h"

typedef struct {
    const char *ratio; /* what its exponential is called, if that is shown; else NULL */
    bool in_points;    /* a difference of chances, shown in percentage points */
    double std_error;  /* sets the digits */
    bool in_probits;
} ul_scale;

/* Of the worst case's headline, of its coefficient, and of an average difference. */
ul_scale ul_headline_scale(const json_t *result);
ul_scale ul_flexible_scale(const json_t *result);
ul_scale ul_coefficient_scale(const json_t *result);
ul_scale ul_difference_scale(const json_t *result, const json_t *effect);

/* Of the working law's estimates. */
ul_scale ul_law_scale(const json_t *result, double std_error);

ul_digits ul_on_scale(ul_scale scale, double value);

/* Like "odds ratio" or "difference in percentage points". */
const char *ul_scale_name(ul_scale scale);

/* Whether a result has the working law's estimates, and whether in the worst case's own units. */
bool ul_has_law(const json_t *result);

bool ul_has_dose(const json_t *result);

/* The null as it was typed, or "" for no effect: the headline's, and the working law's. */
ul_label ul_null_text(const json_t *result);
ul_label ul_law_null_text(const json_t *result);

/* What the place is called where an estimate reaches such a null. */
ul_label ul_lost_effect_words(ul_label null);
bool ul_is_in_probits(const json_t *result);
bool ul_law_compares(const json_t *result);

/* Whether the working law has three or more equally likely and equally spaced points. */
bool ul_law_is_even(const json_t *result);

ul_scale ul_correction_scale(const json_t *result);

/* The entry of a correction's headline estimator. */
static inline const json_t *ul_headline_of(const json_t *result) {
    return ul_entry_with(result, "estimates", "estimator", ul_text_at(result, "headline"));
}
