/* One table from two, which may differ in the order, type and levels of their columns. */
#pragma once

#include "host/table/builder.h"

/* The wanted columns, each once, with the rows of the first table and then those of the second. */
unlurk_status ul_concatenate_tables(unlurk_context *ctx, ul_arena *arena, const ul_table tables[2],
                                    const ul_wanted *wanted, ul_table *joined);
