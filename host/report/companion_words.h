/* A companion method's result in sentences. */
#pragma once

#include "host/core/json.h"
#include "host/report/findings.h"

/* What was analysed. */
void ul_companion_findings(const json_t *result, ul_findings *findings);

void ul_companion_title(const json_t *result, ul_text *out);
void ul_companion_headline(const json_t *result, ul_text *out);
void ul_companion_assumptions(const json_t *result, ul_text *out);
