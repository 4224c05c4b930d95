/* Results in plain words. */
#pragma once

#include "host/core/json.h"
#include "host/report/findings.h"

/* What `write` says of a result. It takes the place of what `room` held. */
const char *ul_words(void (*write)(const json_t *, ul_text *), const json_t *result, ul_text *room);

/* An array of texts as "a, b and c". */
void ul_list_texts(const json_t *texts, const char *if_none, ul_text *out);

/* The working law: like "11 equally likely values from 0 to 1"; "alpha = 0.01"; and both. */
void ul_values_words(const json_t *result, ul_text *out);
void ul_penalty_words(const json_t *result, ul_text *out);
void ul_law_words(const json_t *result, ul_text *out);

/* The estimate, the strength that can overturn it, what that means, and a benchmark for it. */
void ul_worst_case_findings(const json_t *result, ul_findings *findings);

void ul_estimate_words(const json_t *result, ul_text *out);

/* Like "among the treated". */
const char *ul_estimand_words(const json_t *result, const char *estimand);

/* Whether the model gives every row the same difference, so that all estimands are one. */
bool ul_has_one_average(const json_t *result);

/* "regression", "predictions" or "estimate". */
bool ul_source_is(const json_t *result, const char *source);

/* The worst case first, then the working law's tipping point, and then other measures. */
void ul_analysis_findings(const json_t *result, ul_findings *findings);

void ul_methods_words(const json_t *result, ul_text *out);

/* What a correction analysed. */
void ul_correction_findings(const json_t *result, ul_findings *findings);

void ul_correction_title(const json_t *result, ul_text *out);
void ul_correction_headline(const json_t *result, ul_text *out);
void ul_correction_assumptions(const json_t *result, ul_text *out);
