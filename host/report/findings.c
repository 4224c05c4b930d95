#include "host/report/findings.h"

#include "host/report/markup.h"

#include <stdio.h>

void ul_findings_free(ul_findings *findings) {
    ul_text_free(&findings->parts);
}

ul_text *ul_add_finding(ul_findings *findings, const char *heading) {
    ul_append(&findings->parts, "", 1);
    ul_append(&findings->parts, heading, strlen(heading) + 1);
    return &findings->parts;
}

typedef struct {
    const char *heading, *words;
} finding;

/* Moves on to the next finding that has words. `at` starts as zeros. */
static bool next_finding(const ul_findings *findings, finding *at, ul_text *out) {
    const ul_text *parts = &findings->parts;
    out->failed |= parts->failed;
    while (!parts->failed && parts->data) {
        const char *end = at->words ? strchr(at->words, '\0') : parts->data;
        if (end == parts->data + parts->length)
            break;
        *at = (finding){end + 1, strchr(end + 1, '\0') + 1};
        if (*at->words)
            return true;
    }
    return false;
}

void ul_findings_text(const ul_findings *findings, ul_text *out) {
    enum { INDENT = 13 };
    for (finding at = {0}; next_finding(findings, &at, out);) {
        char lead[32];
        snprintf(lead, sizeof lead, "%-*s", INDENT, at.heading);
        ul_paragraph(out, lead, "%s", at.words);
    }
}

void ul_findings_html(const ul_findings *findings, ul_text *out) {
    ul_print(out, "<dl>\n");
    for (finding at = {0}; next_finding(findings, &at, out);) {
        ul_html_element(out, "dt", "%s", at.heading);
        ul_html_element(out, "dd", "%s", at.words);
    }
    ul_print(out, "</dl>\n");
}
