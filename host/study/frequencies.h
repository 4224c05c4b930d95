/* Rows that stand for several people: frequencies, and successes out of trials. */
#pragma once

#include "host/table/builder.h"

/* A counted table of trials with no clusters gets this column, which numbers the rows that it had.
 */
#define UL_ROW_COLUMN "(row)"

/* The column that holds the frequencies once a table has been counted, or NULL. */
const char *ul_frequency_column(const unlurk_options *options);

/* The frequencies of a table that has been counted, or NULL if it has none. */
double *ul_frequencies_in(const unlurk_options *options, const ul_table *table);

/* Checks the frequencies, gives successes and failures a row each, and drops rows of nobody. If
 * `one_by_one`, every person then gets a row. `outcome` is the outcome's column. */
unlurk_status ul_count_people(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                              const char *outcome, bool one_by_one, ul_table *table);

/* The sum of the frequencies, over all shards; a row with none is one person. */
size_t ul_people_in(const unlurk_context *ctx, const unlurk_options *options,
                    const ul_table *table);
