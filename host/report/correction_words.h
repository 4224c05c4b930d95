/* A correction's result in sentences. */
#pragma once

#include "host/report/words.h"

void ul_correction_title(const json_t *result, ul_text *out);
void ul_correction_headline(const json_t *result, ul_text *out);

/* The estimate, what it is compared with, and what it assumes. */
void ul_correction_findings(const json_t *result, ul_findings *findings);

/* What was analysed. */
void ul_correction_study(const json_t *result, ul_findings *findings);
