/* Tall matrices, and threaded products whose bits do not depend on the number of threads. */
#pragma once

#include "host/core/context.h"

/* A factor's indicator columns, kept as codes. Each is scaled to a weighted mean square of 1. */
typedef struct {
    size_t count;
    const uint32_t *of_row;
    const double *scale;
} ul_levels;

/* Column-major, with each column padded by zeros to `stride`. */
typedef struct {
    size_t rows, stride, columns;
    double *x;
    size_t all_rows;  /* over all ranks' shards, as the means below are */
    ul_levels levels; /* further columns, which come last among the coefficients */
} ul_matrix;

static inline size_t ul_width(const ul_matrix *matrix) {
    return matrix->columns + matrix->levels.count;
}

/* A row's share of the levels' `coefficients`. */
static inline double ul_level_effect(const ul_levels *levels, const double *coefficients,
                                     size_t row) {
    return coefficients[levels->of_row[row]] * levels->scale[levels->of_row[row]];
}

/* out = the levels' columns' (weight * values), where `weight` may be NULL */
void ul_sum_by_level(const ul_levels *levels, size_t rows, const double *weight,
                     const double *values, double *out);

static inline double ul_weight_at(const double *weight, size_t row) {
    return weight ? weight[row] : 1.0;
}

unlurk_status ul_new_matrix(unlurk_context *ctx, ul_arena *arena, size_t rows, size_t columns,
                            ul_matrix *matrix);

static inline double *ul_column_of(const ul_matrix *matrix, size_t column) {
    return matrix->x + column * matrix->stride;
}

/* Views, which share their numbers with the matrix and are not padded. */
static inline ul_matrix ul_some_rows(const ul_matrix *matrix, size_t first, size_t count) {
    return (ul_matrix){count,           matrix->stride,
                       matrix->columns, matrix->columns ? matrix->x + first : NULL,
                       count,           {0}};
}

static inline ul_matrix ul_first_columns(const ul_matrix *matrix, size_t count) {
    return (ul_matrix){matrix->rows, matrix->stride, count, matrix->x, matrix->all_rows, {0}};
}

static inline ul_matrix ul_as_matrix(const double *values, size_t rows, size_t columns) {
    return (ul_matrix){rows, rows, columns, (double *)values, rows, {0}};
}

/* Without the levels, X' diag(weight) X / rows, in the upper triangle. `weight` is not negative,
 * and may be NULL. */
unlurk_status ul_mean_gram(unlurk_context *ctx, const ul_matrix *matrix, const double *weight,
                           double *gram);

/* out = X' (weight * values) / rows, levels included */
void ul_mean_products(const unlurk_context *ctx, const ul_matrix *matrix, const double *weight,
                      const double *values, double *out);

/* X = X T for an upper triangular T. */
void ul_times_triangle(const unlurk_context *ctx, ul_matrix *matrix, const double *triangle);

/* Cholesky's factor R of a Gram matrix of `size`, in column order, leaving out each column whose
 * residual sum of squares is at most `tolerance` of its own. Returns how many were kept, which is
 * the order of R in `triangle`. That has room for `size` squared, and `kept` gets their numbers. */
size_t ul_ordered_cholesky(const double *gram, size_t size, double tolerance, double *triangle,
                           size_t *kept);
