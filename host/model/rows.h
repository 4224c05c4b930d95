/* Which rows of a table a model uses. */
#pragma once

#include "host/table/builder.h"

/* The wanted columns alone, each once, sharing their values with the table. */
unlurk_status ul_select_columns(unlurk_context *ctx, ul_pool *pool, const ul_table *table,
                                const ul_wanted *wanted, ul_table *selected);

/* Drops the rows that lack a value in any of the first `required` columns, with a warning. */
unlurk_status ul_drop_incomplete(unlurk_context *ctx, ul_pool *pool, ul_table *table,
                                 size_t required);

/* Refuses bad weights, and drops the rows whose weight is 0, with a warning. */
unlurk_status ul_drop_weightless(unlurk_context *ctx, ul_pool *pool, ul_table *table,
                                 const char *weights);

typedef struct {
    size_t count;
    uint32_t *of_row, *start;
} ul_clusters;

/* Puts the rows of each cluster together. */
unlurk_status ul_sort_by_cluster(unlurk_context *ctx, ul_pool *scratch, ul_pool *pool,
                                 ul_table *table, const char *cluster, bool merge_case,
                                 ul_clusters *clusters);
