#include "host/model/arrow.h"
#include "host/ranks/ranks.h"

#include <cblas.h>

/* Of a column's sum of squares: what rounding may leave of one that the levels span. */
static const double SPANNED_SHARE = 1e-11;
enum { LEVELS_AT_ONCE = 256 };

unlurk_status ul_new_arrow(unlurk_context *ctx, ul_arena *arena, size_t columns, size_t levels,
                           ul_arrow *arrow) {
    *arrow = (ul_arrow){.columns = columns, .levels = levels};
    UL_NEW(ctx, arena, arrow->within, columns * columns);
    UL_NEW(ctx, arena, arrow->border, levels * (columns + 1));
    return UNLURK_OK;
}

static void sum_border(const ul_arrow *arrow, const ul_matrix *matrix, const double *weight) {
    for (size_t i = 0; i < matrix->rows; i++) {
        const uint32_t level = matrix->levels.of_row[i];
        const double scale = matrix->levels.scale[level],
                     scaled = scale * (weight ? weight[i] : 1.0);
        double *border = ul_border_of(arrow, level);
        for (size_t j = 0; j < arrow->columns; j++)
            border[j] += scaled * matrix->x[j * matrix->stride + i];
        border[arrow->columns] += scaled * scale;
    }
}

unlurk_status ul_eliminate_levels(unlurk_context *ctx, const ul_arrow *arrow) {
    const size_t p = arrow->columns;
    if (arrow->levels == 0 || p == 0)
        return UNLURK_OK;
    UL_SCRATCH(scratch);
    double *block = NULL, *before = NULL;
    UL_NEW(ctx, &scratch, block, LEVELS_AT_ONCE * p);
    UL_NEW(ctx, &scratch, before, p);
    cblas_dcopy((int)p, arrow->within, (int)p + 1, before, 1);
    for (size_t first = 0; first < arrow->levels; first += LEVELS_AT_ONCE) {
        const size_t count = ul_smaller(LEVELS_AT_ONCE, arrow->levels - first);
        for (size_t k = 0; k < count; k++) {
            double *border = ul_border_of(arrow, first + k);
            const double root = border[p] > 0.0 ? 1.0 / sqrt(border[p]) : 0.0;
            for (size_t j = 0; j < p; j++)
                border[j] = root * (block[k * p + j] = root * border[j]);
        }
        cblas_dsyrk(CblasColMajor, CblasUpper, CblasNoTrans, (int)p, (int)count, -1.0, block,
                    (int)p, 1.0, arrow->within, (int)p);
    }
    for (size_t j = 0; j < p; j++) {
        if (arrow->within[j * p + j] > SPANNED_SHARE * before[j])
            continue;
        for (size_t k = 0; k < p; k++)
            arrow->within[j * p + k] = arrow->within[k * p + j] = 0.0;
    }
    return UNLURK_OK;
}

unlurk_status ul_arrow_gram(unlurk_context *ctx, ul_arena *arena, const ul_matrix *matrix,
                            const double *weight, ul_arrow *arrow) {
    const size_t size = matrix->levels.count * (matrix->columns + 1);
    UL_TRY(ul_new_arrow(ctx, arena, matrix->columns, matrix->levels.count, arrow));
    UL_TRY(ul_mean_gram(ctx, matrix, weight, arrow->within));
    if (size == 0)
        return UNLURK_OK;
    sum_border(arrow, matrix, weight);
    ul_sum_shards(ctx, arrow->border, size);
    for (size_t i = 0; i < size; i++)
        arrow->border[i] /= (double)matrix->all_rows;
    return ul_eliminate_levels(ctx, arrow);
}

void ul_reduce_right_side(const ul_arrow *arrow, double *vector) {
    const int p = (int)arrow->columns;
    if (arrow->levels > 0)
        cblas_dgemv(CblasColMajor, CblasNoTrans, p, (int)arrow->levels, -1.0, arrow->border, p + 1,
                    vector + p, 1, 1.0, vector, 1);
}

static double border_times(const ul_arrow *arrow, size_t level, const double *dense) {
    const double *border = ul_border_of(arrow, level);
    double sum = 0.0;
    for (size_t j = 0; j < arrow->columns; j++)
        sum += border[j] * dense[j];
    return sum;
}

void ul_complete_solution(const ul_arrow *arrow, double *vector) {
    for (size_t level = 0; level < arrow->levels; level++) {
        const double own = ul_border_of(arrow, level)[arrow->columns];
        double *entry = vector + arrow->columns + level;
        *entry = own > 0.0 ? *entry / own - border_times(arrow, level, vector) : 0.0;
    }
}

double ul_arrow_product(const ul_arrow *arrow, const double *a, const double *b) {
    const size_t p = arrow->columns;
    double sum = 0.0;
    for (size_t j = 0; j < p; j++) /* Only the upper triangle is there. */
        sum += b[j] * cblas_ddot((int)j + 1, arrow->within + j * p, 1, a, 1) +
               a[j] * cblas_ddot((int)j, arrow->within + j * p, 1, b, 1);
    for (size_t level = 0; level < arrow->levels; level++)
        sum += ul_border_of(arrow, level)[p] * (a[p + level] + border_times(arrow, level, a)) *
               (b[p + level] + border_times(arrow, level, b));
    return sum;
}
