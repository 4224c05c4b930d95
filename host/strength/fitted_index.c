#include "host/strength/fitted_index.h"

#include "host/ranks/ranks.h"

#include <cblas.h>

/* Of a column whose mean square over all rows is about 1. */
static const double ONLY_ROUNDING = 1e-13, COLLINEAR_SHARE = 1e-10;

static double informing_weight(const ul_fitted_index *index, size_t row) {
    return index->separated && index->separated[row] != 0.0 ? 0.0
                                                            : ul_weight_at(index->weight, row);
}

unlurk_status ul_prepare_index(unlurk_context *ctx, ul_arena *arena, ul_fitted_index *index) {
    const ul_matrix *q = &index->design->q;
    UL_NEW(ctx, arena, index->means, ul_width(q));
    if (!index->separated && ul_spans_constant(index->design)) {
        ul_constant_in_basis(ctx, index->design, NULL, index->means);
        return UNLURK_OK;
    }
    double share = 0.0;
    UL_TEMPORARY(ctx, weight, q->rows, double);
    for (size_t i = 0; i < q->rows; i++) {
        weight[i] = informing_weight(index, i);
        share += weight[i] / (double)q->all_rows;
    }
    cblas_dscal((int)q->rows, 1.0 / ul_shard_total(ctx, share), weight, 1);
    ul_mean_products(ctx, q, NULL, weight, index->means);
    if (!index->separated)
        return UNLURK_OK;
    return ul_schur_gram(ctx, arena, q, weight, &index->gram);
}

/* Takes from `index` its projection on the `count` columns of `others`. With no `gram` the basis
 * is orthonormal. */
static unlurk_status residualise(unlurk_context *ctx, int p, const double *gram,
                                 const double *others, int count, double *index) {
    UL_SCRATCH(scratch);
    ul_schur products;
    UL_TRY(ul_new_schur(ctx, &scratch, (size_t)count, 0, &products));
    UL_TEMPORARY(ctx, weighted, (size_t)p * (size_t)count, double);
    UL_TEMPORARY(ctx, along, (size_t)count, double);
    memcpy(weighted, others, (size_t)p * (size_t)count * sizeof *others);
    if (gram)
        cblas_dsymm(CblasColMajor, CblasLeft, CblasUpper, p, count, 1.0, gram, p, others, p, 0.0,
                    weighted, p);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, count, count, p, 1.0, others, p, weighted,
                p, 0.0, products.within, count);
    cblas_dgemv(CblasColMajor, CblasTrans, p, count, 1.0, weighted, p, index, 1, 0.0, along, 1);
    ul_choose_columns(&products, ONLY_ROUNDING, COLLINEAR_SHARE);
    ul_schur_solve(&products, along);
    cblas_dgemv(CblasColMajor, CblasNoTrans, p, count, -1.0, others, p, along, 1, 1.0, index, 1);
    return UNLURK_OK;
}

static unlurk_status added_by_columns(unlurk_context *ctx, const ul_fitted_index *index,
                                      const bool *members, double *part) {
    const ul_design *design = index->design;
    const size_t p = design->q.columns;
    bool is_plain = !index->gram.within;
    for (size_t j = 0; j < p; j++)
        is_plain = is_plain && !ul_depends_on_origin(design, j, members);
    if (is_plain)
        return ul_keep_own_part(ctx, design, members, part, 1);
    size_t count = 0;
    UL_TEMPORARY(ctx, others, p * p + design->q.levels.count, double);
    for (size_t j = 0; j < p; j++)
        if (design->term_of[j] == SIZE_MAX || !members[design->term_of[j]])
            ul_column_in_basis(design, j, members, others + p * count++);
    if (count == p)
        memset(part, 0, p * sizeof *part);
    return count == 0 || count == p
               ? UNLURK_OK
               : residualise(ctx, (int)p, index->gram.within, others, (int)count, part);
}

static void take_off(const ul_fitted_index *index, const double *unit, double *vector) {
    cblas_daxpy((int)ul_width(&index->design->q), -ul_mean_product(index, unit, vector), unit, 1,
                vector, 1);
}

/* The others are then the constant and some columns as they were given, with their levels' means.
 */
static unlurk_status added_by_levels(unlurk_context *ctx, const ul_fitted_index *index,
                                     const bool *members, double *part) {
    const ul_design *design = index->design;
    const size_t p = design->q.columns, width = ul_width(&design->q);
    UL_TEMPORARY(ctx, units, (p + 1) * width, double);
    double *next = units;
    for (size_t j = 0; j <= p; j++) {
        if (j < p ? members[design->term_of[j]] : !design->wants_intercept)
            continue;
        if (j < p)
            ul_column_in_basis(design, j, members, next);
        else
            ul_constant_in_basis(ctx, design, NULL, next);
        const double before = ul_mean_product(index, next, next);
        for (const double *unit = units; unit < next; unit += width)
            take_off(index, unit, next);
        const double left = ul_mean_product(index, next, next);
        if (left <= fmax(ONLY_ROUNDING, COLLINEAR_SHARE * before))
            continue;
        cblas_dscal((int)width, 1.0 / sqrt(left), next, 1);
        take_off(index, next, part);
        next += width;
    }
    return UNLURK_OK;
}

unlurk_status ul_added_part(unlurk_context *ctx, const ul_fitted_index *index, const bool *members,
                            double *part) {
    const ul_matrix *q = &index->design->q;
    memcpy(part, index->coefficients, ul_width(q) * sizeof *part);
    if (q->levels.count > 0 && members[index->design->absorbed_term])
        return added_by_levels(ctx, index, members, part);
    UL_TRY(added_by_columns(ctx, index, members, part));
    memset(part + q->columns, 0, q->levels.count * sizeof *part);
    ul_complete_solution(&index->gram, part);
    return UNLURK_OK;
}

double ul_mean_product(const ul_fitted_index *index, const double *a, const double *b) {
    return index->gram.within ? ul_schur_product(&index->gram, a, b)
                              : cblas_ddot((int)ul_width(&index->design->q), a, 1, b, 1);
}

double ul_index_deviation(const ul_fitted_index *index) {
    const double *b = index->coefficients,
                 mean = cblas_ddot((int)ul_width(&index->design->q), index->means, 1, b, 1);
    return sqrt(fmax(0.0, ul_mean_product(index, b, b) - mean * mean));
}
