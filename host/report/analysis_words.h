/* A sensitivity analysis in plain words. Each function adds one paragraph, or nothing. */
#pragma once

#include "host/core/json.h"
#include "host/report/findings.h"

/* Where the root was lost, the envelope comes before the tipping point. */
void ul_analysis_findings(const json_t *result, ul_findings *findings);

void ul_ordinary_words(const json_t *result, ul_text *out);
void ul_methods_words(const json_t *result, ul_text *out);

/* What a tipping point is the least strength for, such as "the 95% interval reaches 0". */
void ul_tipping_meaning(const json_t *result, const char *name, ul_text *out);

extern const char *const ul_tipping_names[5];
