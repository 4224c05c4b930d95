/* A model matrix in an orthonormal basis, without its constant and collinear columns. The basis
 * changes no estimate, and keeps raw powers and incomes in dollars from spoiling the algebra. */
#pragma once

#include "host/model/expand.h"
#include "host/model/matrix.h"

/* Of a column's variance. Rounding leaves an exactly collinear one about 1e-14. */
#define UL_COLLINEAR_SHARE 1e-11

typedef struct {
    const char **names;
    size_t count;
} ul_names;

/* The columns that were left out, but for those that a factor's coding makes redundant. */
typedef struct {
    ul_names constant, collinear;
} ul_dropped;

/* A column is used as (value - origin) * scale. */
typedef struct {
    double origin, scale;
} ul_scaling;

/* A power or product as it was before it was centred. */
typedef struct {
    double *in_basis;  /* NULL if it was not */
    bool *lower_terms; /* those that divide it */
} ul_given_column;

typedef struct {
    ul_matrix q;            /* the weighted mean of q q' is the identity */
    bool intercept;         /* then the first column is 1 */
    bool wants_intercept;   /* which an absorbed factor stands in for */
    size_t *kept;           /* by column: its place in the expansion */
    size_t *term_of;        /* by column: its term's place, or SIZE_MAX for the intercept */
    ul_scaling *scalings;   /* by place in the expansion */
    double *triangle;       /* T: q is the kept columns, centred and scaled, times T */
    double *inverse;        /* of T */
    ul_given_column *given; /* NULL, or by column */
    ul_dropped dropped;

    /* With an absorbed factor, q has levels, and its columns have lost their means within each. */
    size_t absorbed_term, term_count;
    double *level_means; /* for each kept column, by level, before T */
} ul_design;

static inline bool ul_spans_constant(const ul_design *design) {
    return design->intercept || design->q.levels.count > 0;
}

/* The coefficients that best give every row an index of 1, under the design's own `weight`. */
void ul_constant_in_basis(const unlurk_context *ctx, const ul_design *design, const double *weight,
                          double *constant);

/* `weight` has mean 1, or is NULL. */
unlurk_status ul_design_of(unlurk_context *ctx, ul_arena *arena, const ul_expansion *expansion,
                           const double *weight, ul_design *design);

unlurk_status ul_note_dropped(unlurk_context *ctx, ul_arena *arena, const ul_model_column *column,
                              ul_names *names);

/* `source` names the file, where there are two; else it is NULL. */
void ul_warn_of_dropped(unlurk_context *ctx, const ul_dropped *dropped, const char *source);

/* Fills `q`, of the design's shape, with the design as it would be under a substitution. */
void ul_design_under(const unlurk_context *ctx, const ul_expansion *expansion,
                     const ul_design *design, ul_substitution substitution, ul_matrix *q);

/* Turns coefficients of q into those of the kept columns as they were given. */
void ul_to_raw_coefficients(const ul_design *design, double *coefficients);

/* Makes `given`. Without a lower term, a model does depend on the origin. */
unlurk_status ul_recall_given_columns(unlurk_context *ctx, ul_arena *arena,
                                      const ul_expansion *expansion, const double *weight,
                                      ul_design *design);

/* Whether a column is not among the terms marked in `members`, but its origin matters without them.
 */
bool ul_depends_on_origin(const ul_design *design, size_t column, const bool *members);

/* A kept column, centred and scaled, as a combination of q's and the levels. It is as given if its
 * origin matters without `members`, which may be NULL. */
void ul_column_in_basis(const ul_design *design, size_t column, const bool *members,
                        double *in_basis);

/* Leaves of each of `count` vectors in q's basis what only the terms marked in `members` span: its
 * residual on the other columns. */
unlurk_status ul_keep_own_part(unlurk_context *ctx, const ul_design *design, const bool *members,
                               double *vectors, size_t count);
