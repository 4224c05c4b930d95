/* What a flexible fit adds to a design: the square and cube of each number, and the products of its
 * few leading terms with each other and with the treatment. A factor enters by its levels if
 * they are few and common, and else by its contribution to the index. */
#pragma once

#include "host/fit/blocks.h"
#include "host/model/design.h"
#include "host/model/profile.h"

enum { UL_MOST_LEADING_TERMS = 5, UL_MOST_LEADING_VARIABLES = 9 };

/* Variables of unit size, and the term of each. */
typedef struct {
    size_t count;
    const ul_term **terms;
    double *loads; /* for each, its coefficients in the design's basis */
} ul_variables;

typedef struct {
    const ul_matrix *q;
    ul_variables curved, leading;
    double centres[UL_MOST_LEADING_VARIABLES]; /* taken off in the products with the treatment */
} ul_added_columns;

typedef struct {
    const ul_design *design;
    const ul_term_profile *terms;
    size_t term_count;
    const double *constant; /* as ul_constant_in_basis() gives it */
    const double *index;    /* the coefficients of the plain fit */
    const double *other;    /* NULL, or of a second index, in which a term may also lead */
} ul_plain_fit;

unlurk_status ul_choose_added_columns(unlurk_context *ctx, ul_arena *arena, ul_plain_fit plain,
                                      ul_added_columns *added);

/* A variable is paired with this many of the first: those of the terms before its own. */
static inline size_t ul_partners_of(const ul_variables *list, size_t variable) {
    size_t count = variable;
    while (count > 0 && list->terms[count - 1] == list->terms[variable])
        count--;
    return count;
}

/* The squares, the cubes, and then the pairs. */
static inline size_t ul_added_count(const ul_added_columns *added) {
    size_t count = 2 * added->curved.count;
    for (size_t a = 0; a < added->leading.count; a++)
        count += ul_partners_of(&added->leading, a);
    return count;
}

/* From a block's `x` of the design: those columns, and unless `modifiers` is NULL the leading
 * variables less their centres. */
void ul_fill_added(const ul_added_columns *added, ul_rows block, const double *x, double *out,
                   double *modifiers);

/* One of those columns as a user would add it: like "age^2", or "age:sex". */
void ul_name_added(const ul_added_columns *added, size_t column, ul_text *name);
