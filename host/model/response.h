/* An outcome or a treatment as numbers. */
#pragma once

#include "host/model/terms.h"

typedef struct {
    const char *label;     /* like "log(income)" */
    double *values;        /* padded with zeros to UL_ROW_PADDING */
    size_t distinct;       /* counted up to a few */
    const char *levels[2]; /* those coded 0 and 1, or NULL if the values were kept as they are */
} ul_response;

typedef enum {
    UL_CODE_IF_TWO_VALUED,
    UL_CODE_EVENTS,    /* always, unless every row is 1 */
    UL_CODE_ALWAYS,    /* It must have two values. */
    UL_CODE_IF_NEEDED, /* Numbers stay as they are, unless a level was named. */
} ul_coding;

/* `role` is the outcome, treatment or instrument. The table has no missing values in the column. */
unlurk_status ul_response_of(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                             const unlurk_options *options, ul_option role, const ul_piece *piece,
                             ul_coding coding, ul_response *response);

/* Adds {"name", "one", "zero"} to a result under the role's name, and returns it. */
json_t *ul_put_response(unlurk_context *ctx, json_t *result, ul_option role,
                        const ul_response *response);

/* Refuses a column that has no logarithm. */
unlurk_status ul_check_positive(unlurk_context *ctx, const ul_column *column, size_t rows);

/* Leaves the rows of the arms that --treated and --control name, and those of none. */
unlurk_status ul_keep_two_arms(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                               const ul_piece *piece, ul_table *table);
