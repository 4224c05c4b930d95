/* A sensitivity analysis in plain words. Each function adds one paragraph, or nothing. */
#pragma once

#include "host/core/json.h"

typedef struct {
    const char *heading;
    void (*write)(const json_t *result, ul_text *out);
} ul_finding;

enum { UL_FINDING_COUNT = 6 };

/* In the order to show them: where the root was lost, the envelope comes before the tipping point.
 */
void ul_findings_of(const json_t *result, ul_finding findings[UL_FINDING_COUNT]);

void ul_ordinary_words(const json_t *result, ul_text *out);
void ul_methods_words(const json_t *result, ul_text *out);

/* What a tipping point is the least strength for, such as "the 95% interval reaches 0". */
void ul_tipping_meaning(const json_t *result, const char *name, ul_text *out);

extern const char *const ul_tipping_names[5];
