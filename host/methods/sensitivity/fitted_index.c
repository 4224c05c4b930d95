#include "host/methods/sensitivity/fitted_index.h"

#include "host/ranks/ranks.h"
#include "host/regression/blocks.h"

#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <lapacke.h>
#include <string.h>

/* Of a column whose mean square over all rows is about 1. */
static const double ONLY_ROUNDING = 1e-13, COLLINEAR_SHARE = 1e-10;

static double informing_weight(const ul_fitted_index *index, size_t row) {
    return index->pinned && index->pinned[row] != 0.0 ? 0.0 : ul_weight_at(index->weight, row);
}

unlurk_status ul_prepare_index(unlurk_context *ctx, ul_pool *pool, ul_fitted_index *index) {
    const ul_matrix *q = &index->design->q;
    UL_NEW(ctx, pool, index->means, q->columns);
    if (!index->pinned && index->design->intercept) {
        index->means[0] = 1.0;
        return UNLURK_OK;
    }
    UL_SCRATCH(scratch);
    double *weight = NULL, share = 0.0;
    UL_NEW(ctx, &scratch, weight, q->rows);
    for (size_t i = 0; i < q->rows; i++) {
        weight[i] = informing_weight(index, i);
        share += weight[i] / (double)q->all_rows;
    }
    cblas_dscal((int)q->rows, 1.0 / ul_shard_total(ctx, share), weight, 1);
    ul_mean_products(ctx, q, NULL, weight, index->means);
    if (!index->pinned)
        return UNLURK_OK;
    UL_NEW(ctx, pool, index->gram, q->columns * q->columns);
    UL_TRY(ul_columns_in_basis(ctx, pool, index->design, &index->columns));
    return ul_mean_gram(ctx, q, weight, index->gram);
}

/* Takes from `index` its projection on the `count` columns of `others`. */
static unlurk_status residualise(unlurk_context *ctx, int p, const double *gram,
                                 const double *others, int count, double *index) {
    const size_t size = (size_t)p, used = (size_t)count;
    UL_SCRATCH(scratch);
    double *weighted = NULL, *products = NULL, *factor = NULL, *along = NULL;
    size_t *kept = NULL;
    UL_NEW(ctx, &scratch, weighted, size * used);
    UL_NEW(ctx, &scratch, products, used * used);
    UL_NEW(ctx, &scratch, factor, used * used);
    UL_NEW(ctx, &scratch, along, used);
    UL_NEW(ctx, &scratch, kept, used);
    cblas_dsymm(CblasColMajor, CblasLeft, CblasUpper, p, count, 1.0, gram, p, others, p, 0.0,
                weighted, p);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, count, count, p, 1.0, others, p, weighted,
                p, 0.0, products, count);
    for (size_t j = 0; j < used; j++) /* A column that is 0 on these rows holds only rounding. */
        if (products[j * used + j] < ONLY_ROUNDING)
            memset(products + j * used, 0, used * sizeof *products);
    const size_t rank = ul_ordered_cholesky(products, used, COLLINEAR_SHARE, factor, kept);
    for (size_t k = 0; k < rank; k++)
        along[k] = cblas_ddot(p, weighted + kept[k] * size, 1, index, 1);
    LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'U', (lapack_int)rank, 1, factor, count, along, count);
    for (size_t k = 0; k < rank; k++)
        cblas_daxpy(p, -along[k], others + kept[k] * size, 1, index, 1);
    return UNLURK_OK;
}

unlurk_status ul_added_part(unlurk_context *ctx, const ul_fitted_index *index, const bool *members,
                            double *part) {
    const ul_design *design = index->design;
    const size_t p = design->q.columns;
    memcpy(part, index->coefficients, p * sizeof *part);
    if (!index->gram)
        return ul_keep_own_part(ctx, design, members, part, 1);
    UL_SCRATCH(scratch);
    double *others = NULL;
    size_t count = 0;
    UL_NEW(ctx, &scratch, others, p * p);
    for (size_t j = 0; j < p; j++)
        if (design->term_of[j] == SIZE_MAX || !members[design->term_of[j]])
            memcpy(others + p * count++, index->columns + p * j, p * sizeof *others);
    if (count == p)
        memset(part, 0, p * sizeof *part);
    return count == 0 || count == p
               ? UNLURK_OK
               : residualise(ctx, (int)p, index->gram, others, (int)count, part);
}

double ul_mean_product(const ul_fitted_index *index, const double *a, const double *b) {
    const size_t p = index->design->q.columns;
    if (!index->gram)
        return cblas_ddot((int)p, a, 1, b, 1);
    double sum = 0.0;
    for (size_t j = 0; j < p; j++) /* Only the upper triangle is there. */
        sum += b[j] * cblas_ddot((int)j + 1, index->gram + j * p, 1, a, 1) +
               a[j] * cblas_ddot((int)j, index->gram + j * p, 1, b, 1);
    return sum;
}

double ul_index_deviation(const ul_fitted_index *index) {
    const double *b = index->coefficients,
                 mean = cblas_ddot((int)index->design->q.columns, index->means, 1, b, 1);
    return sqrt(fmax(0.0, ul_mean_product(index, b, b) - mean * mean));
}

/* Each row's information, from its index. A Gaussian part's is the same in all. */
static void set_information(const unlurk_context *ctx, const ul_fitted_index *index,
                            ul_family family, const double *values, const double *fitted,
                            double *information) {
    const size_t rows = index->design->q.rows;
    double sums[2] = {0.0};
    for (size_t i = 0; ul_has_scale(family) && i < rows; i++) {
        sums[0] += ul_weight_at(index->weight, i);
        sums[1] +=
            ul_weight_at(index->weight, i) * (values[i] - fitted[i]) * (values[i] - fitted[i]);
    }
    ul_sum_shards(ctx, sums, 2);
#pragma omp parallel for num_threads(ul_threads_for(ctx, 100 * rows))
    for (size_t i = 0; i < rows; i++)
        information[i] = ul_has_scale(family)
                             ? sums[0] / sums[1]
                             : -ul_family_density(family, values[i], fitted[i], 1.0).by_index_index;
}

/* With H = sum w v x x' and M = sum w^2 v x x', the coefficients have the variance H^-1 M H^-1. The
 * statistic is their squared distance, by that, from those of the nearest constant index. */
unlurk_status ul_test_constant(unlurk_context *ctx, const ul_fitted_index *index, ul_family family,
                               const double *values, double *p_value) {
    const ul_matrix *q = &index->design->q;
    const size_t p = q->columns;
    UL_SCRATCH(scratch);
    double *fitted = NULL, *weight = NULL, *meat = NULL, *factor = NULL, *sides = NULL;
    size_t *kept = NULL;
    UL_NEW(ctx, &scratch, fitted, q->rows);
    UL_NEW(ctx, &scratch, weight, q->rows);
    UL_NEW(ctx, &scratch, meat, p * p);
    UL_NEW(ctx, &scratch, factor, p * p);
    UL_NEW(ctx, &scratch, sides, 2 * p);
    UL_NEW(ctx, &scratch, kept, p);
    ul_predict(ctx, q, index->coefficients, 1, fitted);
    set_information(ctx, index, family, values, fitted, weight);
    for (size_t i = 0; i < q->rows; i++)
        weight[i] *= informing_weight(index, i);
    double *const of_index = sides, *const of_constant = sides + p;
    ul_mean_products(ctx, q, weight, fitted, of_index);
    ul_mean_products(ctx, q, NULL, weight, of_constant);
    for (size_t i = 0; index->weight && i < q->rows; i++)
        weight[i] *= index->weight[i] / ul_weight_at(index->frequency, i);
    UL_TRY(ul_mean_gram(ctx, q, weight, meat));
    double largest = 0.0;
    for (size_t j = 0; j < p; j++)
        largest = fmax(largest, meat[j * p + j]);
    for (size_t j = 0; j < p; j++)
        if (meat[j * p + j] < ONLY_ROUNDING * largest)
            memset(meat + j * p, 0, p * sizeof *meat);
    const int rank = (int)ul_ordered_cholesky(meat, p, COLLINEAR_SHARE, factor, kept);
    for (double *side = sides; side < sides + 2 * p; side += p) {
        for (int k = 0; k < rank; k++)
            side[k] = side[kept[k]];
        cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, rank, factor, (int)p, side,
                    1);
    }
    if (index->design->intercept)
        cblas_daxpy(rank,
                    -cblas_ddot(rank, of_index, 1, of_constant, 1) /
                        cblas_ddot(rank, of_constant, 1, of_constant, 1),
                    of_constant, 1, of_index, 1);
    const int df = rank - index->design->intercept;
    *p_value =
        df > 0
            ? gsl_cdf_chisq_Q((double)q->all_rows * cblas_ddot(rank, of_index, 1, of_index, 1), df)
            : 1.0;
    return UNLURK_OK;
}
