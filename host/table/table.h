/* A table in memory: named columns of numbers or of text. */
#pragma once

#include "host/core/context.h"

typedef struct {
    const char *name;
    const char *label; /* its file's words for it, or NULL */
    double *values;    /* NaN where missing; NULL if the column was not read */
    bool is_text;      /* Its values are then numbers of levels. */
    bool is_date;
    bool was_text; /* It holds numbers that the file has as strings. */

    /* The levels of text, or the value labels of numbers. */
    size_t level_count;
    const char **levels;
    double *level_values;      /* what each label stands for */
    const char **level_labels; /* NULL, or for each level of text its label or NULL */

    /* Where a word stands among numbers. Such a column is kept, as text, only for use as labels. */
    const char *stray;
    const char *skipped; /* why a column in memory was not copied, or NULL */
} ul_column;

typedef struct {
    const char *source; /* the file's name, for messages */
    size_t rows, column_count;
    ul_column *columns;
    const json_t *reading; /* how the file was read, or NULL */
} ul_table;

/* Matches the name exactly, or else without regard to case or line breaks if only one column does.
 */
unlurk_status ul_find_column(unlurk_context *ctx, const ul_table *table, const char *name,
                             const ul_column **found);

/* As ul_find_column(), but NULL where that fails, or if there is no name. */
const ul_column *ul_column_named(const ul_table *table, const char *name);

/* The label of a number, or NULL. */
const char *ul_value_label(const ul_column *column, double value);

/* The given rows of a table, or with no list the first, as a table that shares its names and
 * levels. */
unlurk_status ul_take_rows(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                           const uint32_t *rows, size_t count, ul_table *taken);

/* Whether a cell is a code for a missing value, as --na names them. It may have been stored as a
 * float. */
static inline bool ul_is_code(double cell, double code) {
    return cell == code || (fabs(code) < 1e38 && cell == (double)(float)code) ||
           (code != floor(code) && fabs(cell - code) <= 6e-8 * fabs(code));
}

/* Warns of what looks like such a code in a column of numbers. */
void ul_warn_of_codes(unlurk_context *ctx, const ul_table *table, const ul_column *column);
