/* The rows of a table: each outcome in each set of people. Row number `set * outcomes + outcome`.
 */
#pragma once

#include "host/core/method.h"
#include "host/model/factor.h"
#include "host/table/data.h"

typedef struct {
    const char *text;  /* as --outcome takes it */
    const char *label; /* like "log(income)" */
    const char *time;  /* or NULL */
    bool is_control;
    bool has_many_values; /* in the whole of the data */
} ul_table_outcome;

/* Everyone, or one level of a column. */
typedef struct {
    const char *by, *name; /* NULL for everyone */
    size_t way;            /* which column, counted from 1; 0 for everyone */
    size_t size;           /* in the first of the tables */
} ul_row_set;

typedef struct {
    unlurk_context *ctx;
    const unlurk_options *options;
    ul_arena arena;
    ul_tables tables;
    ul_table_outcome *outcomes;
    ul_row_set *sets;
    bool has_dose;
    size_t outcome_count, set_count, ways;
    /* By way, and by row of the first table: its set or UL_NO_LEVEL, and its place there. */
    uint32_t **set_of, **place_of;
} ul_table_layout;

static inline size_t ul_row_count(const ul_table_layout *layout) {
    return layout->set_count * layout->outcome_count;
}

static inline bool ul_skips_flexible(const ul_table_layout *layout) {
    return layout->tables.tables->rows * layout->outcome_count >
           layout->ctx->thresholds.flexible_table_rows;
}

/* For one that has its context and options. The data is read once, here. */
unlurk_status ul_lay_out_table(ul_table_layout *self, const unlurk_data *data);

/* The options that `bound` would have for an outcome. They share their texts with the table's. */
unlurk_options ul_options_for(const ul_table_layout *self, size_t outcome);

/* A set's own rows of every table, numbered in UL_PLACE_COLUMN. */
unlurk_status ul_data_of_set(const ul_table_layout *self, ul_arena *arena, size_t set,
                             const unlurk_data **data);
