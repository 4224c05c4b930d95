/* Phrases that several renderers share. */
#pragma once

#include "host/report/figures/scale.h"
#include "host/report/figures/sides.h"
#include "host/report/findings.h"

/* What `write` says of a result. It takes the place of what `room` held. */
const char *ul_words(void (*write)(const json_t *, ul_text *), const json_t *result, ul_text *room);

/* An array of texts as "a, b and c"; and one of terms, by their labels. */
void ul_list_texts(const json_t *texts, const char *if_none, ul_text *out);
void ul_list_terms(const json_t *result, const json_t *terms, const char *if_none, ul_text *out);

/* Whether a key that may be absent holds true; and its text, or "". */
bool ul_is_set(const json_t *result, const char *path);
const char *ul_text_if_any(const json_t *result, const char *path);

/* "regression", "predictions" or "estimate". */
bool ul_source_is(const json_t *result, const char *source);

/* Like "logistic regression". */
const char *ul_model_name(const char *family);

/* Like "1.09 to 2.27". */
ul_label ul_range_text(ul_scale scale, const json_t *point, const char *low, const char *high);

/* Like "1.57 (95% interval 1.09 to 2.27)". `kind` is that middle word, or NULL for neither it nor
 * the level. */
ul_label ul_value_text(const json_t *result, ul_scale scale, const json_t *estimate,
                       const char *kind);

/* Like "odds ratio of vote for abduction". */
ul_label ul_effect_name(const json_t *result, ul_scale scale);

/* Like "among the treated". */
const char *ul_estimand_words(const json_t *result, const char *estimand);

/* What a restricted mean is. */
const char *ul_restricted_mean_words(const json_t *result);

/* What an average difference is in, where a reader would take it for a rate; or "". */
const char *ul_per_row_words(const json_t *result);

/* Whether the model gives every row the same difference, so that all estimands are one. */
bool ul_has_one_average(const json_t *result);

/* Nothing if the shifts are the c's themselves. */
void ul_width_words(const ul_sides *sides, ul_text *out);

/* Like "a confounder spread evenly over its range". */
ul_label ul_law_subject(const json_t *result);

/* Like "11 equally likely values from 0 to 1; alpha = 0.01". */
void ul_law_words(const json_t *result, ul_text *out);
