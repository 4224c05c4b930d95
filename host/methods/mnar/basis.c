#include "host/methods/mnar/basis.h"
#include "host/fit/regression.h"

#include <cblas.h>
#include <lapacke.h>

/* A term is dropped if no more than this share of its mean square is new. */
static const double NEGLIGIBLE_SHARE = 1e-9;

unlurk_status ul_mnar_moments_of(unlurk_context *ctx, ul_arena *arena, const ul_mnar_study *study,
                                 size_t arm, const double *weight, ul_mnar_moments *moments) {
    const size_t size = study->terms.columns;
    const ul_matrix complete = ul_mnar_arm_terms(study, arm);
    *moments = (ul_mnar_moments){.size = size};
    UL_NEW(ctx, arena, moments->gram, size * size);
    UL_NEW(ctx, arena, moments->pattern_sums, size * study->pattern_count);
    UL_TRY(ul_mean_gram(ctx, &complete, weight + ul_mnar_start(study, arm), moments->gram));
    for (size_t j = 0; j < size; j++)
        for (size_t i = 0; i <= j; i++)
            moments->gram[i * size + j] = moments->gram[j * size + i] *= (double)complete.rows;
    moments->complete = round(moments->gram[0]);
    for (size_t r = 0; r < study->pattern_count; r++) {
        const ul_mnar_pattern *pattern = &study->patterns[r];
        ul_add_sums((ul_rows){.first = pattern->first[arm], .rows = pattern->rows[arm]},
                    &study->terms, weight + pattern->first[arm], moments->pattern_sums + r * size);
    }
    return ul_poll(ctx);
}

void ul_mnar_sum_terms(const unlurk_context *ctx, const ul_mnar_study *study, size_t arm,
                       const double *weight, const double *values, double *sums) {
    const size_t first = ul_mnar_start(study, arm);
    const ul_matrix complete = ul_mnar_arm_terms(study, arm);
    ul_mean_products(ctx, &complete, weight + first, values + first, sums);
    cblas_dscal((int)complete.columns, (double)complete.rows, sums, 1);
}

unlurk_status ul_mnar_basis_of(unlurk_context *ctx, ul_arena *arena, const ul_mnar_moments *moments,
                               ul_mnar_list list, ul_mnar_basis *basis) {
    const size_t all = list.count;
    UL_TEMPORARY(ctx, gram, all * all, double);
    *basis = (ul_mnar_basis){.rows = moments->complete};
    UL_NEW(ctx, arena, basis->terms, all);
    UL_NEW(ctx, arena, basis->inverse, all * all);
    for (size_t j = 0; j < all; j++)
        basis->terms[j] = list.terms ? list.terms[j] : j;
    for (size_t j = 0; j < all; j++)
        for (size_t i = 0; i <= j; i++)
            gram[j * all + i] =
                moments->gram[basis->terms[j] * moments->size + basis->terms[i]] / basis->rows;
    const size_t count = basis->count =
        ul_ordered_cholesky(gram, all, NEGLIGIBLE_SHARE, basis->inverse, basis->terms);
    for (size_t j = 0; list.terms && j < count; j++)
        basis->terms[j] = list.terms[basis->terms[j]];
    LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N', (lapack_int)count, basis->inverse,
                        (lapack_int)count);
    return UNLURK_OK;
}

void ul_mnar_project(const ul_mnar_basis *basis, const double *sums, double *means) {
    for (size_t j = 0; j < basis->count; j++) {
        double sum = 0.0;
        for (size_t i = 0; i <= j; i++)
            sum += basis->inverse[j * basis->count + i] * sums[basis->terms[i]];
        means[j] = sum / basis->rows;
    }
}

void ul_mnar_expand(const ul_mnar_basis *basis, const double *coefficients, double *of_terms) {
    for (size_t j = 0; j < basis->count; j++)
        for (size_t i = 0; i <= j; i++)
            of_terms[basis->terms[i]] += basis->inverse[j * basis->count + i] * coefficients[j];
}

unlurk_status ul_mnar_logit(unlurk_context *ctx, const ul_matrix *terms, const ul_mnar_basis *basis,
                            const double *y, const double *weight, double *of_terms,
                            bool *converged) {
    UL_SCRATCH(scratch);
    UL_TEMPORARY(ctx, ridge, basis->count, double);
    for (size_t j = 1; j < basis->count; j++)
        ridge[j] = 1.0;
    ul_regression regression = {
        .y = ul_as_matrix(y, terms->rows, 1), .weight = weight, .logit = true, .precisions = ridge};
    ul_coefficients fit;
    UL_TRY(ul_new_matrix(ctx, &scratch, terms->rows, basis->count, &regression.x));
    for (size_t j = 0; j < basis->count; j++)
        memcpy(ul_column_of(&regression.x, j), ul_column_of(terms, basis->terms[j]),
               terms->rows * sizeof *y);
    ul_times_triangle(ctx, &regression.x, basis->inverse);
    UL_TRY(ul_regress(ctx, &scratch, regression, &fit));
    ul_mnar_expand(basis, fit.baseline, of_terms);
    *converged = fit.state == UL_FIT_CONVERGED;
    return UNLURK_OK;
}
