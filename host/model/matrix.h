/* Tall matrices, and threaded products whose bits do not depend on the number of threads. */
#pragma once

#include "host/core/context.h"

/* Column-major, with each column padded by zeros to `stride`. */
typedef struct {
    size_t rows, stride, columns;
    double *x;
    size_t all_rows; /* over all ranks' shards, as the means below are */
} ul_matrix;

unlurk_status ul_new_matrix(unlurk_context *ctx, ul_pool *pool, size_t rows, size_t columns,
                            ul_matrix *matrix);

static inline double *ul_column_of(const ul_matrix *matrix, size_t column) {
    return matrix->x + column * matrix->stride;
}

/* Views, which share their numbers with the matrix and are not padded. */
static inline ul_matrix ul_some_rows(const ul_matrix *matrix, size_t first, size_t count) {
    return (ul_matrix){count, matrix->stride, matrix->columns,
                       matrix->columns ? matrix->x + first : NULL, count};
}

static inline ul_matrix ul_first_columns(const ul_matrix *matrix, size_t count) {
    return (ul_matrix){matrix->rows, matrix->stride, count, matrix->x, matrix->all_rows};
}

static inline ul_matrix ul_as_matrix(const double *values, size_t rows, size_t columns) {
    return (ul_matrix){rows, rows, columns, (double *)values, rows};
}

/* X' diag(weight) X / rows, in the upper triangle. `weight` is not negative, and may be NULL. */
unlurk_status ul_mean_gram(unlurk_context *ctx, const ul_matrix *matrix, const double *weight,
                           double *gram);

/* out = X' (weight * values) / rows */
void ul_mean_products(const unlurk_context *ctx, const ul_matrix *matrix, const double *weight,
                      const double *values, double *out);

/* X = X T for an upper triangular T. */
void ul_times_triangle(const unlurk_context *ctx, ul_matrix *matrix, const double *triangle);

/* Cholesky's factor R of a Gram matrix of `size`, in column order, leaving out each column whose
 * residual sum of squares is at most `tolerance` of its own. `triangle` gets R with `size` as its
 * leading dimension, and `kept` the columns' numbers. Returns how many were kept. */
size_t ul_ordered_cholesky(const double *gram, size_t size, double tolerance, double *triangle,
                           size_t *kept);
