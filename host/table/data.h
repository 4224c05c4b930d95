/* The tables of an unlurk_data. */
#pragma once

#include "host/table/builder.h"

typedef struct {
    ul_table *tables;
    size_t count;
} ul_tables;

/* Data that shares the given tables. It lives in `arena`, and is not to be freed. */
unlurk_status ul_data_of_tables(unlurk_context *ctx, ul_arena *arena, ul_tables tables,
                                const unlurk_data **data);

size_t ul_data_count(const unlurk_data *data);
bool ul_data_is_all_files(const unlurk_data *data);

/* Reads table `index` if it is a file, and notes in the context how. A table in memory is shared.
 */
unlurk_status ul_load_table(unlurk_context *ctx, ul_arena *arena, const unlurk_data *data,
                            size_t index, const unlurk_options *options, const ul_wanted *wanted,
                            ul_table *table);

/* All of them. */
unlurk_status ul_load_tables(unlurk_context *ctx, ul_arena *arena, const unlurk_data *data,
                             const unlurk_options *options, const ul_wanted *wanted,
                             ul_tables *tables);
