#include "host/model/matrix.h"
#include "host/ranks/ranks.h"

#include <cblas.h>
#include <omp.h>

enum { BLOCK = 512, STRIPE = 16 * BLOCK };

unlurk_status ul_new_matrix(unlurk_context *ctx, ul_arena *arena, size_t rows, size_t columns,
                            ul_matrix *matrix) {
    *matrix = (ul_matrix){rows, ul_round_up(rows, UL_ROW_PADDING), columns,
                          NULL, ul_shard_count(ctx, rows),         {0}};
    if (columns > 0 && matrix->stride > SIZE_MAX / sizeof(double) / columns)
        return UL_NO_MEMORY(ctx);
    UL_KEEP(ctx, matrix->x, ul_allocate_aligned(arena, matrix->stride * columns));
    return UNLURK_OK;
}

static void gram_of_stripe(const ul_matrix *matrix, const double *weight, size_t start,
                           double *block, double *gram) {
    const size_t end = ul_smaller(start + STRIPE, matrix->rows);
    for (size_t first = start; first < end; first += BLOCK) {
        const size_t rows = ul_smaller(BLOCK, end - first);
        double root[BLOCK];
        for (size_t i = 0; i < rows; i++)
            root[i] = weight ? sqrt(weight[first + i]) : 1.0;
        for (size_t j = 0; j < matrix->columns; j++)
            for (size_t i = 0; i < rows; i++)
                block[j * rows + i] = root[i] * ul_column_of(matrix, j)[first + i];
        cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, (int)matrix->columns, (int)rows,
                    1.0 / (double)matrix->all_rows, block, (int)rows, first == start ? 0.0 : 1.0,
                    gram, (int)matrix->columns);
    }
}

unlurk_status ul_mean_gram(unlurk_context *ctx, const ul_matrix *matrix, const double *weight,
                           double *gram) {
    const size_t p = matrix->columns, each = p * p + p * BLOCK;
    const int threads = (int)ul_smaller((size_t)ctx->threads, matrix->rows / STRIPE + 1);
    if (p == 0)
        return UNLURK_OK;
    UL_TEMPORARY(ctx, work, (size_t)threads * each, double);
    memset(gram, 0, p * p * sizeof *gram);
#pragma omp parallel for ordered schedule(dynamic) num_threads(threads)
    for (size_t start = 0; start < matrix->rows; start += STRIPE) {
        double *own = work + (size_t)omp_get_thread_num() * each;
        gram_of_stripe(matrix, weight, start, own + p * p, own);
#pragma omp ordered
        for (size_t i = 0; i < p * p; i++)
            gram[i] += own[i];
    }
    ul_sum_shards(ctx, gram, p * p);
    return UNLURK_OK;
}

void ul_sum_by_level(const ul_levels *levels, size_t rows, const double *weight,
                     const double *values, double *out) {
    memset(out, 0, levels->count * sizeof *out);
    for (size_t i = 0; levels->count > 0 && i < rows; i++)
        out[levels->of_row[i]] += values[i] * ul_weight_at(weight, i);
    for (size_t level = 0; level < levels->count; level++)
        out[level] *= levels->scale[level];
}

void ul_mean_products(const unlurk_context *ctx, const ul_matrix *matrix, const double *weight,
                      const double *values, double *out) {
    memset(out, 0, matrix->columns * sizeof *out);
    ul_sum_by_level(&matrix->levels, matrix->rows, weight, values, out + matrix->columns);
    cblas_dscal((int)matrix->levels.count, 1.0 / (double)matrix->all_rows, out + matrix->columns,
                1);
    for (size_t first = 0; matrix->columns > 0 && first < matrix->rows; first += BLOCK) {
        const size_t rows = ul_smaller(BLOCK, matrix->rows - first);
        double weighted[BLOCK];
        for (size_t i = 0; i < rows; i++)
            weighted[i] = values[first + i] * ul_weight_at(weight, first + i);
        cblas_dgemv(CblasColMajor, CblasTrans, (int)rows, (int)matrix->columns,
                    1.0 / (double)matrix->all_rows, matrix->x + first, (int)matrix->stride,
                    weighted, 1, 1.0, out, 1);
    }
    ul_sum_shards(ctx, out, ul_width(matrix));
}

void ul_times_triangle(const unlurk_context *ctx, ul_matrix *matrix, const double *triangle) {
    const size_t operations = matrix->rows * matrix->columns * matrix->columns;
    if (operations == 0)
        return;
#pragma omp parallel for schedule(static) num_threads(ul_threads_for(ctx, operations))
    for (size_t first = 0; first < matrix->rows; first += BLOCK)
        cblas_dtrmm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit,
                    (int)ul_smaller(BLOCK, matrix->rows - first), (int)matrix->columns, 1.0,
                    triangle, (int)matrix->columns, matrix->x + first, (int)matrix->stride);
}

size_t ul_ordered_cholesky(const double *gram, size_t size, double tolerance, double *triangle,
                           size_t *kept) {
    size_t count = 0;
    for (size_t j = 0; j < size; j++) {
        double *column = triangle + count * size;
        for (size_t k = 0; k < count; k++)
            column[k] = gram[j * size + kept[k]];
        if (count > 0)
            cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, (int)count, triangle,
                        (int)size, column, 1);
        const double own = gram[j * size + j],
                     residual = own - cblas_ddot((int)count, column, 1, column, 1);
        if (residual > tolerance * own) {
            column[count] = sqrt(residual);
            kept[count++] = j;
        }
    }
    for (size_t j = 1; count < size && j < count; j++)
        memmove(triangle + j * count, triangle + j * size, count * sizeof *triangle);
    return count;
}
