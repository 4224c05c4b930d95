/* Model terms: a, a:b, a^2, log(a), factor(a), and `back quotes` around an awkward name. */
#pragma once

#include "host/table/data.h"

typedef struct {
    const char *column;
    bool log, factor;
    int power;
    const char *if_many; /* for a response: what to do if it has over two values, or NULL */
} ul_piece;

/* A product of pieces. */
typedef struct {
    const char *label;
    ul_piece *pieces;
    size_t count;
    bool is_fixed_effect; /* by name. Its columns come first, so others are the collinear ones. */
} ul_term;

typedef struct {
    ul_term *terms;
    size_t count;
} ul_terms;

/* Adds the terms of a comma-separated list. `option` is named in messages. "1" adds nothing. */
unlurk_status ul_parse_terms(unlurk_context *ctx, ul_arena *arena, const char *option,
                             const char *list, ul_terms *terms);

/* Adds a column as a factor that is a fixed effect, or makes it one if it is there. */
unlurk_status ul_add_fixed_effect(unlurk_context *ctx, ul_arena *arena, const char *column,
                                  ul_terms *terms);

/* A required option that is a column or log(column). */
unlurk_status ul_parse_response(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                                ul_option option, ul_piece *piece);

unlurk_status ul_want_terms(unlurk_context *ctx, ul_arena *arena, ul_wanted *wanted,
                            const ul_terms *terms);

/* Whether two names find one column. With no table, names are compared as written. */
bool ul_is_same_column(const ul_table *table, const char *one, const char *other);

/* The first term that uses a column, or NULL. */
const ul_term *ul_term_using(const ul_table *table, const ul_terms *terms, const char *column);

/* Adds the terms' labels to a result as a list. */
void ul_put_terms(unlurk_context *ctx, json_t *parent, const char *key, const ul_terms *terms);
