/* From terms to the columns of a model matrix. */
#pragma once

#include "host/model/factor.h"
#include "host/model/terms.h"

/* A term bound to a table: a product of numbers, split by the cells of its factors. */
typedef struct {
    const ul_term *term;
    const ul_column **columns; /* by piece */
    ul_factor *factors;        /* by piece; count is 0 for a piece that is a number */
    size_t cells;              /* the product of the factors' level counts */
    double *origins;           /* by piece: what is taken off a number before its power */
    bool is_centred;           /* Some origin is not 0. */

} ul_bound_term;

/* One column: a term in one of its cells. */
typedef struct {
    const ul_bound_term *term; /* NULL for the intercept */
    size_t cell;
    bool spare; /* It holds a factor's first level, which earlier columns usually span already. */
} ul_model_column;

typedef struct {
    size_t rows;
    ul_bound_term *terms; /* in the order of the list */
    size_t term_count;
    ul_model_column *columns; /* the intercept, then main effects, then products */
    size_t column_count;
    bool intercept;
    const ul_bound_term
        *absorbed;      /* NULL, or a factor with no columns, which spans the intercept too */
    size_t most_levels; /* of any factor that is a term by itself */
} ul_expansion;

/* If it `absorbs`, the largest factor has no columns if it has many levels. */
unlurk_status ul_expand_terms(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                              const ul_terms *terms, const unlurk_options *options, bool intercept,
                              bool absorbs, ul_expansion *expansion);

/* Centres the numbers in powers and products, wherever that leaves the model as it is. */
void ul_centre_terms(const unlurk_context *ctx, ul_expansion *expansion);

/* Whether a term is a factor of another, as x is of x^2:y. */
bool ul_divides(const ul_bound_term *lower, const ul_bound_term *term);

/* Other values for one column of the table, such as a treatment that is set to 1. */
typedef struct {
    const ul_column *column;
    const double *values;
} ul_substitution;

#define UL_AS_OBSERVED ((ul_substitution){NULL, NULL})

void ul_fill_column(const ul_model_column *column, ul_substitution substitution, size_t rows,
                    double *values);

/* The cell of a row. */
size_t ul_cell_of(const ul_bound_term *term, size_t row);

/* Like "race=black:age"; NULL if memory ran out. */
char *ul_cell_name(ul_arena *arena, const ul_bound_term *term, size_t cell);
