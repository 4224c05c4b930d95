/* The worst case in plain words. */
#pragma once

#include "host/core/json.h"
#include "host/report/findings.h"

/* The estimate, the strength that can overturn it, what that means, and a benchmark for it. */
void ul_worst_case_findings(const json_t *result, ul_findings *findings);

void ul_estimate_words(const json_t *result, ul_text *out);

/* Like "among the treated". */
const char *ul_estimand_words(const char *estimand);

/* "regression", "predictions" or "estimate". */
bool ul_source_is(const json_t *result, const char *source);
