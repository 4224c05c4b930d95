/* Readable text: aligned tables and wrapped paragraphs. */
#pragma once

#include "host/core/json.h"
#include "host/core/rounding.h"

/* A table under construction: cells, each ended by a NUL. */
enum { UL_MOST_TABLE_COLUMNS = 15 };

typedef struct {
    char alignment[UL_MOST_TABLE_COLUMNS + 1]; /* 'l' or 'r' for each column */
    ul_text cells;
    size_t keys; /* the first columns, which every part repeats if it is folded; 0 means one */
} ul_text_table;

void ul_cell(ul_text_table *table, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Before any row is added. */
void ul_table_column(ul_text_table *table, char alignment, const char *heading);

ul_text_table ul_start_table(const char *alignment, const char *const *headings);
#define UL_TABLE(alignment, ...) ul_start_table(alignment, (const char *[]){__VA_ARGS__})

void ul_number_cell(ul_text_table *table, const json_t *entry, const char *key, double scale);

/* Like "0.1 to 0.4", from the numbers under two keys. */
void ul_interval_cell(ul_text_table *table, const json_t *point, const char *low, const char *high,
                      double scale);

/* The characters of the longest cell in each column. */
void ul_measure_table(const ul_text_table *table, size_t widths[UL_MOST_TABLE_COLUMNS]);

/* Writes the table indented, in several parts if it is too wide, and frees it. */
void ul_write_table(ul_text_table *table, ul_text *out);

/* Writes text wrapped to the width of `out`, with `lead` before its first line. */
void ul_paragraph(ul_text *out, const char *lead, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
