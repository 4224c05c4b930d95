/* Findings: short paragraphs under headings. Every method lists its own by appending, and the list
 * is then written for the terminal or for a page. */
#pragma once

#include "host/core/text.h"

typedef struct {
    ul_text parts; /* for each finding: a NUL, its heading, a NUL, and its words */
} ul_findings;

#define UL_FINDINGS(name) ul_findings name __attribute__((cleanup(ul_findings_free))) = {0}
void ul_findings_free(ul_findings *findings);

/* Returns the text to print its words to. A finding that gets none is not shown. */
ul_text *ul_add_finding(ul_findings *findings, const char *heading);

typedef struct {
    const char *heading, *words;
} ul_finding;

/* Moves on to the next finding that has words. `at` starts as zeros. */
bool ul_next_finding(const ul_findings *findings, ul_finding *at, ul_text *out);

void ul_findings_text(const ul_findings *findings, ul_text *out);
