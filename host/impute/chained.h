/* Multiple imputation by chained equations. */
#pragma once

#include "host/model/terms.h"

/* Makes `count` copies of a table in which the columns that `pieces` name are complete. Each such
 * column is predicted from the others, as a factor or on the log scale if a piece uses it so. If
 * `is_rate`, the first piece counts events over a time that is among the others. */
unlurk_status ul_impute(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                        const ul_piece *pieces, size_t piece_count, bool is_rate, uint64_t seed,
                        size_t count, ul_tables *imputed);
