#include "host/report/findings.h"

#include "host/report/layout.h"

#include <stdio.h>

void ul_findings_free(ul_findings *findings) {
    ul_text_free(&findings->parts);
}

ul_text *ul_add_finding(ul_findings *findings, const char *heading) {
    ul_append(&findings->parts, "", 1);
    ul_append(&findings->parts, heading, strlen(heading) + 1);
    return &findings->parts;
}

bool ul_next_finding(const ul_findings *findings, ul_finding *at, ul_text *out) {
    const ul_text *parts = &findings->parts;
    out->failed |= parts->failed;
    while (!parts->failed && parts->data) {
        const char *end = at->words ? strchr(at->words, '\0') : parts->data;
        if (end == parts->data + parts->length)
            break;
        *at = (ul_finding){end + 1, strchr(end + 1, '\0') + 1};
        if (*at->words)
            return true;
    }
    return false;
}

void ul_findings_text(const ul_findings *findings, ul_text *out) {
    enum { INDENT = 13 };
    for (ul_finding at = {0}; ul_next_finding(findings, &at, out);) {
        char lead[32];
        snprintf(lead, sizeof lead, "%-*s", INDENT, at.heading);
        ul_paragraph(out, lead, "%s", at.words);
    }
}
