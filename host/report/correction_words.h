/* A correction's result in sentences. */
#pragma once

#include "host/core/json.h"
#include "host/report/findings.h"

/* What was analysed. */
void ul_correction_findings(const json_t *result, ul_findings *findings);

void ul_correction_title(const json_t *result, ul_text *out);
void ul_correction_headline(const json_t *result, ul_text *out);
void ul_correction_assumptions(const json_t *result, ul_text *out);
