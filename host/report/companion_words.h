/* A companion method's result in sentences. */
#pragma once

#include "host/core/json.h"

typedef struct {
    const char *heading;
    void (*write)(const json_t *result, ul_text *out); /* nothing, if it does not apply */
} ul_companion_line;

/* What was analysed. The list ends in an entry with no heading. */
extern const ul_companion_line ul_companion_lines[];

void ul_companion_title(const json_t *result, ul_text *out);
void ul_companion_headline(const json_t *result, ul_text *out);
void ul_companion_assumptions(const json_t *result, ul_text *out);
