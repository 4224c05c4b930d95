/* A sensitivity analysis in plain words: the result of bound, tip or analyze. */
#pragma once

#include "host/report/worst_case_words.h"

/* The worst case first, then the working law's tipping point, and then other measures. */
void ul_analysis_findings(const json_t *result, ul_findings *findings);

void ul_methods_words(const json_t *result, ul_text *out);
