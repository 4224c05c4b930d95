#include "host/fit/schur.h"
#include "host/ranks/ranks.h"

#include <cblas.h>
#include <lapacke.h>

/* Of a column's sum of squares: what rounding may leave of one that the levels span. */
static const double SPANNED_SHARE = 1e-11;
enum { LEVELS_AT_ONCE = 256 };

unlurk_status ul_new_schur(unlurk_context *ctx, ul_arena *arena, size_t columns, size_t levels,
                           ul_schur *schur) {
    *schur = (ul_schur){.columns = columns, .levels = levels};
    UL_NEW(ctx, arena, schur->within, columns * columns);
    UL_NEW(ctx, arena, schur->border, levels * (columns + 1));
    UL_NEW(ctx, arena, schur->factor, columns * columns);
    UL_NEW(ctx, arena, schur->kept, columns);
    UL_NEW(ctx, arena, schur->is_free, columns);
    memset(schur->is_free, true, columns);
    return UNLURK_OK;
}

static void sum_border(const ul_schur *schur, const ul_matrix *matrix, const double *weight) {
    for (size_t i = 0; i < matrix->rows; i++) {
        const uint32_t level = matrix->levels.of_row[i];
        const double scale = matrix->levels.scale[level],
                     scaled = scale * (weight ? weight[i] : 1.0);
        double *border = ul_border_of(schur, level);
        for (size_t j = 0; j < schur->columns; j++)
            border[j] += scaled * matrix->x[j * matrix->stride + i];
        border[schur->columns] += scaled * scale;
    }
}

unlurk_status ul_eliminate_levels(unlurk_context *ctx, const ul_schur *schur) {
    const size_t p = schur->columns;
    if (schur->levels == 0 || p == 0)
        return UNLURK_OK;
    UL_TEMPORARY(ctx, block, LEVELS_AT_ONCE * p, double);
    UL_TEMPORARY(ctx, before, p, double);
    cblas_dcopy((int)p, schur->within, (int)p + 1, before, 1);
    for (size_t first = 0; first < schur->levels; first += LEVELS_AT_ONCE) {
        const size_t count = ul_smaller(LEVELS_AT_ONCE, schur->levels - first);
        for (size_t k = 0; k < count; k++) {
            double *border = ul_border_of(schur, first + k);
            const double root = border[p] > 0.0 ? 1.0 / sqrt(border[p]) : 0.0;
            for (size_t j = 0; j < p; j++)
                border[j] = root * (block[k * p + j] = root * border[j]);
        }
        cblas_dsyrk(CblasColMajor, CblasUpper, CblasNoTrans, (int)p, (int)count, -1.0, block,
                    (int)p, 1.0, schur->within, (int)p);
    }
    for (size_t j = 0; j < p; j++) {
        if (schur->within[j * p + j] > SPANNED_SHARE * before[j])
            continue;
        for (size_t k = 0; k < p; k++)
            schur->within[j * p + k] = schur->within[k * p + j] = 0.0;
    }
    return UNLURK_OK;
}

unlurk_status ul_schur_gram(unlurk_context *ctx, ul_arena *arena, const ul_matrix *matrix,
                            const double *weight, ul_schur *schur) {
    const size_t size = matrix->levels.count * (matrix->columns + 1);
    UL_TRY(ul_new_schur(ctx, arena, matrix->columns, matrix->levels.count, schur));
    UL_TRY(ul_mean_gram(ctx, matrix, weight, schur->within));
    if (size == 0)
        return UNLURK_OK;
    sum_border(schur, matrix, weight);
    ul_sum_shards(ctx, schur->border, size);
    for (size_t i = 0; i < size; i++)
        schur->border[i] /= (double)matrix->all_rows;
    return ul_eliminate_levels(ctx, schur);
}

void ul_choose_columns(const ul_schur *schur, double negligible, double collinear) {
    const size_t p = schur->columns;
    for (size_t j = 0; j < p; j++)
        if (!schur->is_free[j] || schur->within[j * p + j] <= negligible)
            memset(schur->within + j * p, 0, p * sizeof *schur->within);
    const size_t rank =
        ul_ordered_cholesky(schur->within, p, collinear, schur->factor, schur->kept);
    memset(schur->is_free, false, p);
    for (size_t k = 0; k < rank; k++)
        schur->is_free[schur->kept[k]] = true;
    ul_factor_schur(schur);
}

bool ul_factor_schur(const ul_schur *schur) {
    const size_t p = schur->columns;
    for (size_t j = 0; j < p; j++)
        for (size_t i = 0; i <= j; i++)
            schur->factor[j * p + i] =
                schur->is_free[i] && schur->is_free[j] ? schur->within[j * p + i] : i == j;
    return p == 0 || LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (lapack_int)p, schur->factor,
                                         (lapack_int)p) == 0;
}

/* One half of a solve, for the dense part and for each level apart. */
static void divide_by_root(const ul_schur *schur, enum CBLAS_TRANSPOSE side, double *vector) {
    const size_t p = schur->columns;
    for (size_t j = 0; j < p + schur->levels; j++)
        vector[j] = !ul_is_solved_for(schur, j) ? 0.0
                    : j < p                     ? vector[j]
                                                : vector[j] / sqrt(ul_border_of(schur, j - p)[p]);
    if (p > 0)
        cblas_dtrsv(CblasColMajor, CblasUpper, side, CblasNonUnit, (int)p, schur->factor, (int)p,
                    vector, 1);
}

void ul_whiten(const ul_schur *schur, double *vector) {
    const int p = (int)schur->columns;
    if (schur->levels > 0 && p > 0)
        cblas_dgemv(CblasColMajor, CblasNoTrans, p, (int)schur->levels, -1.0, schur->border, p + 1,
                    vector + p, 1, 1.0, vector, 1);
    divide_by_root(schur, CblasTrans, vector);
}

void ul_unwhiten(const ul_schur *schur, double *vector) {
    divide_by_root(schur, CblasNoTrans, vector);
    ul_complete_solution(schur, vector);
}

static double border_times(const ul_schur *schur, size_t level, const double *dense) {
    const double *border = ul_border_of(schur, level);
    double sum = 0.0;
    for (size_t j = 0; j < schur->columns; j++)
        sum += border[j] * dense[j];
    return sum;
}

void ul_complete_solution(const ul_schur *schur, double *vector) {
    for (size_t level = 0; level < schur->levels; level++)
        vector[schur->columns + level] -= border_times(schur, level, vector);
}

double ul_schur_product(const ul_schur *schur, const double *a, const double *b) {
    const size_t p = schur->columns;
    double sum = 0.0;
    for (size_t j = 0; j < p; j++) /* Only the upper triangle is there. */
        sum += b[j] * cblas_ddot((int)j + 1, schur->within + j * p, 1, a, 1) +
               a[j] * cblas_ddot((int)j, schur->within + j * p, 1, b, 1);
    for (size_t level = 0; level < schur->levels; level++)
        sum += ul_border_of(schur, level)[p] * (a[p + level] + border_times(schur, level, a)) *
               (b[p + level] + border_times(schur, level, b));
    return sum;
}
