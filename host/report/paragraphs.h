/* Methods and Results in a journal's voice, and the works that they cite. */
#pragma once

#include "host/core/json.h"

typedef struct ul_paragraphs {
    void (*methods)(const json_t *result, ul_text *out);
    void (*results)(const json_t *result, ul_text *out);
} ul_paragraphs;

extern const ul_paragraphs ul_analysis_paragraphs, ul_sweep_paragraphs, ul_correction_paragraphs;

void ul_paragraphs_text(const ul_paragraphs *paragraphs, const json_t *result, ul_text *out);
void ul_paragraphs_html(const ul_paragraphs *paragraphs, const json_t *result, ul_text *out);

/* How a study's rows were weighted, imputed and clustered, in sentences that each open with a
 * space. */
void ul_design_words(const json_t *result, ul_text *out);

/* Like "adjusting for a, b and c", which only counts the terms if they are many. */
void ul_adjustment_words(const json_t *result, ul_text *out);
