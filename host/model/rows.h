/* Which rows of a table a model uses. */
#pragma once

#include "host/table/builder.h"

/* The wanted columns alone, each once, sharing their values with the table. */
unlurk_status ul_select_columns(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                                const ul_wanted *wanted, ul_table *selected);

/* Drops the rows that lack a value in any of the first `required` columns, with a warning. */
unlurk_status ul_drop_incomplete(unlurk_context *ctx, ul_arena *arena, ul_table *table,
                                 size_t required);

/* Refuses bad weights, and drops the rows whose weight is 0, with a warning. */
unlurk_status ul_drop_weightless(unlurk_context *ctx, ul_arena *arena, ul_table *table,
                                 const char *weights);

/* Leaves the rows that are not marked. */
unlurk_status ul_keep_rows(unlurk_context *ctx, ul_arena *arena, ul_table *table,
                           const bool *dropped);

/* Adds a nameless last column of zeros. */
unlurk_status ul_add_column(unlurk_context *ctx, ul_arena *arena, ul_table *table, double **values);

/* Adds a last column, by which rows can be found again once some are dropped. */
unlurk_status ul_number_rows(unlurk_context *ctx, ul_arena *arena, ul_table *table);

/* The values of the column that an option names, which must be numbers; NULL if it is not given. */
unlurk_status ul_numbers_for(unlurk_context *ctx, const ul_table *table,
                             const unlurk_options *options, ul_option option,
                             const double **values);

/* The values of a column that an option gives as `name`, or NULL for no name. */
unlurk_status ul_numbers_in(unlurk_context *ctx, const ul_table *table, const char *name,
                            ul_option option, const double **values);
