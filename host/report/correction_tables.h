/* The tables of a correction's result. */
#pragma once

#include "host/report/figures/entries.h"
#include "host/report/layout.h"

typedef struct {
    const char *heading, *note;
    bool in_brief; /* whether the text has it too, and not only the report */
    /* Has no alignment if the result has nothing for it. */
    ul_text_table (*make)(const json_t *result);
} ul_correction_table;

/* The estimates come first, and the list ends in an entry with no heading. */
extern const ul_correction_table ul_correction_tables[];

/* Like "between 0.1 and 0.4" or "any value". */
void ul_robust_set_words(const json_t *entry, ul_text *out);
