#include "host/fit/parts.h"
#include "host/fit/blocks.h"

#include <cblas.h>
#include <lapacke.h>

static bool is_member(const ul_design *design, size_t column, const bool *members) {
    return design->term_of[column] != SIZE_MAX && members[design->term_of[column]];
}

static bool has_levels_among(const ul_design *design, const bool *members) {
    return design->q.levels.count > 0 && members[design->absorbed_term];
}

/* The coefficients of the kept columns, centred and scaled. */
static void on_columns(const ul_design *design, const double *in_basis, double *out) {
    const int p = (int)design->q.columns;
    cblas_dcopy(p, in_basis, 1, out, 1);
    if (p > 0)
        cblas_dtrmv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, p, design->triangle, p,
                    out, 1);
}

/* Centring took some of each lower term off a power or product, which this gives back. */
unlurk_status ul_contribution(unlurk_context *ctx, const ul_design *design,
                              const double *coefficients, const bool *members, double *part) {
    const size_t p = design->q.columns, width = ul_width(&design->q);
    const bool takes_the_rest = has_levels_among(design, members);
    UL_TEMPORARY(ctx, all, 2 * p + width, double);
    double *const own = all + p, *const column = own + p;
    on_columns(design, coefficients, all);
    for (size_t j = 0; j < p; j++) {
        if (!is_member(design, j, members))
            continue;
        own[j] = all[j];
        if (!design->given || !design->given[j].in_basis)
            continue;
        on_columns(design, design->given[j].in_basis, column);
        for (size_t k = 0; k < p; k++)
            own[k] += is_member(design, k, members) ? 0.0 : all[j] * column[k] / column[j];
    }
    for (size_t j = 0; j < width; j++)
        part[j] = takes_the_rest ? coefficients[j] : 0.0;
    for (size_t j = 0; j < p; j++) {
        const double share = own[j] - (takes_the_rest ? all[j] : 0.0);
        if (share == 0.0)
            continue;
        ul_column_in_basis(design, j, NULL, column);
        cblas_daxpy((int)width, share, column, 1, part, 1);
    }
    return UNLURK_OK;
}

unlurk_status ul_design_without(unlurk_context *ctx, ul_arena *arena, const ul_design *design,
                                const double *coefficients, const bool *members,
                                ul_reduced_design *reduced) {
    const ul_matrix *q = &design->q;
    const bool loses_levels = has_levels_among(design, members);
    const ul_matrix source = loses_levels ? *q : ul_first_columns(q, q->columns);
    const size_t length = ul_width(&source), levels = loses_levels ? 0 : q->levels.count;
    size_t count = 0;
    UL_TEMPORARY(ctx, loads, q->columns * length + ul_width(q), double);
    UL_TEMPORARY(ctx, reflectors, q->columns + 1, double);
    if (loses_levels && design->wants_intercept)
        ul_constant_in_basis(ctx, design, NULL, loads + length * count++);
    for (size_t j = 0; j < q->columns; j++)
        if (!is_member(design, j, members))
            ul_column_in_basis(design, j, members, loads + length * count++);
    UL_ARRAY(ctx, arena, x, count * q->rows, double);
    UL_NEW(ctx, arena, reduced->coefficients, count + levels);
    reduced->q = (ul_matrix){q->rows, q->rows,     count,
                             x,       q->all_rows, loses_levels ? (ul_levels){0} : q->levels};
    cblas_dcopy((int)levels, coefficients + q->columns, 1, reduced->coefficients + count, 1);
    const lapack_int m = (lapack_int)length, n = (lapack_int)count;
    if (count == 0)
        return UNLURK_OK;
    if (LAPACKE_dgeqrf(LAPACK_COL_MAJOR, m, n, loads, m, reflectors) ||
        LAPACKE_dorgqr(LAPACK_COL_MAJOR, m, n, n, loads, m, reflectors))
        return UL_NO_MEMORY(ctx);
    cblas_dgemv(CblasColMajor, CblasTrans, m, n, 1.0, loads, m, coefficients, 1, 0.0,
                reduced->coefficients, 1);
    ul_predict(ctx, &source, loads, count, x);
    return UNLURK_OK;
}
