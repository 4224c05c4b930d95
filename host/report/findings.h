/* Findings: short paragraphs under headings. Every method lists its own by appending, and the list
 * is then written for the terminal, for a page or as running text. */
#pragma once

#include "host/core/text.h"

typedef struct {
    ul_text parts; /* for each finding: a NUL, its heading, a NUL, and its words */
} ul_findings;

#define UL_FINDINGS(name) ul_findings name __attribute__((cleanup(ul_findings_free))) = {0}
void ul_findings_free(ul_findings *findings);

/* Returns the text to print its words to. A finding that gets none is not shown. */
ul_text *ul_add_finding(ul_findings *findings, const char *heading);

/* The words start in column `indent`. */
void ul_findings_text(const ul_findings *findings, int indent, ul_text *out);
void ul_findings_html(const ul_findings *findings, ul_text *out);

/* With no headings, and a space before each. */
void ul_findings_prose(const ul_findings *findings, ul_text *out);
