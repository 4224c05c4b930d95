/* A sensitivity analysis in sentences: for the screen and the page, and for a journal. */
#pragma once

#include "host/report/words.h"

typedef enum { UL_ON_SCREEN, UL_IN_PRINT } ul_voice;

void ul_estimate_words(const json_t *result, ul_voice voice, ul_text *out);

/* What a confounder would do, like "make that not significant". */
ul_label ul_aim_words(ul_label null, bool is_significance, const char *subject);

/* How strong any confounder must be. */
void ul_tipping_words(const json_t *result, ul_voice voice, ul_text *out);

/* Like "the regression describes the data", to follow "if". */
void ul_assumption_words(const json_t *result, ul_text *out);

/* Nothing if there are no covariates. */
void ul_benchmark_words(const json_t *result, ul_voice voice, ul_text *out);

/* How strong a confounder with the working law must be. */
void ul_law_tipping_words(const json_t *result, ul_text *out);

/* Each says nothing if there is none. */
void ul_bootstrap_words(const json_t *result, ul_voice voice, ul_text *out);
void ul_stated_words(const json_t *result, ul_voice voice, ul_text *out);
void ul_e_value_words(const json_t *result, ul_voice voice, ul_text *out);

/* Nothing without balancing weights, or without a horizon. The methods open with a space. */
void ul_balance_words(const json_t *result, ul_voice voice, ul_text *out);
void ul_risk_words(const json_t *result, ul_voice voice, ul_text *out);
void ul_weighting_methods(const json_t *result, ul_text *out);
void ul_horizon_methods(const json_t *result, ul_text *out);

/* These need only the worst case. */
void ul_worst_case_findings(const json_t *result, ul_findings *findings);

/* Those, then the working law's tipping point, and then other measures. */
void ul_analysis_findings(const json_t *result, ul_findings *findings);

/* The rows and the model: in a line or two, and in full. */
void ul_study_words(const json_t *result, ul_text *out);
void ul_study_findings(const json_t *result, ul_findings *findings);
