/* Last rows that hold the columns' totals, means or the like. */
#pragma once

#include "host/core/options.h"
#include "host/table/table.h"

typedef enum {
    UL_NO_CAPTION,
    UL_GAP_CAPTION,   /* nothing, where other rows have their id */
    UL_ODD_CAPTION,   /* any word among numbers */
    UL_NAMED_CAPTION, /* a word like "Total" among words, where it was not seen above */
    UL_PLAIN_CAPTION, /* a word like "Total" among numbers */
} ul_caption;

typedef struct {
    size_t position; /* its line or row */
    ul_caption caption;
    bool is_own; /* to this rank */
} ul_tail_row;

/* A table's last rows, over all ranks. */
typedef struct {
    ul_tail_row rows[UL_MAX_SUMMARY_ROWS];
    size_t count;
} ul_tail;

void ul_add_to_tail(ul_tail *tail, ul_tail_row row);

/* What a cell that is no number says of its row, if the same is not above it. */
ul_caption ul_caption_of(ul_span text, bool among_numbers);

/* Takes those rows off the table, with a warning, and sets `*dropped` to their count over all
 * ranks. `place` is "line" or "row". */
unlurk_status ul_drop_summary_rows(unlurk_context *ctx, const unlurk_options *options,
                                   const ul_tail *tail, const char *place, ul_table *table,
                                   size_t *dropped);

/* Looks for a total that is still in a column: in any row, and under any caption. */
void ul_warn_of_total(unlurk_context *ctx, const ul_table *table, const ul_column *column);
