#include "host/methods/negcontrol/proximal_solution.h"

#include "host/methods/corrections/searches.h"

#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <lapacke.h>

/* Of a column of R B: its own sum of squares, and that of a standardised response. */
static const double SINGULAR_SHARE = 1e-12, NEGLIGIBLE_SHARE = 1e-24;

/* With B = (e, b_1, ..., b_q), H' = M B (B'MB)^-1. */
unlurk_status ul_nc_solve_forms(const ul_reduced_forms *forms, ul_nc_solution *solution) {
    unlurk_context *ctx = forms->ctx;
    const size_t count = forms->count;
    const int k = (int)forms->k, n = (int)count;
    const double *root = forms->forms->root;
    UL_ARRAY(ctx, forms->arena, h, forms->k * count, double);
    UL_TEMPORARY(ctx, gram, count * count, double);
    UL_TEMPORARY(ctx, triangle, count * count, double);
    UL_TEMPORARY(ctx, kept, count, size_t);
    h[0] = 1.0;
    for (size_t j = 1; j < count; j++)
        cblas_dcopy(k, forms->forms[j].b, 1, h + j * forms->k, 1);
    cblas_dtrmm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, k, n, 1.0, root,
                k, h, k);
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, n, k, 1.0, h, k, 0.0, gram, n);
    for (size_t j = 1; j < count; j++)
        gram[j * (count + 1)] *= gram[j * (count + 1)] > NEGLIGIBLE_SHARE * *gram;
    if (ul_ordered_cholesky(gram, count, SINGULAR_SHARE, triangle, kept) < count)
        return UL_BAD_DATA(ctx,
                           "the controls carry no information about each other, or two control "
                           "outcomes carry the same, so the effect is not identified; give fewer "
                           "--nc-outcome, or other controls");
    cblas_dtrsm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, k, n, 1.0,
                triangle, n, h, k);
    cblas_dtrsm(CblasColMajor, CblasRight, CblasUpper, CblasTrans, CblasNonUnit, k, n, 1.0,
                triangle, n, h, k);
    cblas_dtrmm(CblasColMajor, CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, k, n, 1.0, root, k,
                h, k);
    solution->projection = h;
    UL_NEW(ctx, forms->arena, solution->parameters, count);
    cblas_dgemv(CblasColMajor, CblasTrans, k, n, 1.0, h, k, forms->forms->b, 1, 0.0,
                solution->parameters, 1);
    return UNLURK_OK;
}

unlurk_status ul_nc_variance_of(const ul_reduced_forms *forms, const ul_nc_solution *solution,
                                const double *shares, double confounded, double *variance) {
    const int k = (int)forms->k;
    UL_TEMPORARY(forms->ctx, loads, forms->count * forms->k, double);
    cblas_dgemv(CblasColMajor, CblasNoTrans, k, (int)forms->count, 1.0, solution->projection, k,
                shares, 1, 0.0, loads, 1);
    for (size_t j = 1; j < forms->count; j++)
        cblas_daxpy(k, -solution->parameters[j], loads, 1, loads + j * forms->k, 1);
    loads[0] += confounded;
    return ul_variance_of_forms(forms, loads, variance);
}

enum { MOST = UL_MOST_ANGLES };

/* Over gamma = centre + spread tan(angles). */
typedef struct {
    const ul_jackknife *jackknife;
    double critical, centre[MOST], spread[MOST * MOST];
    double side; /* -1 for the lower end, and 1 for the upper */
    double *g, *s;
} end_search;

/* Minus how far to its side the effect can lie, with these ratios. */
static double reach_at(const void *task, const double *angles) {
    const end_search *self = task;
    const size_t k = self->jackknife->forms->k, q = self->jackknife->forms->count - 1;
    const int p = (int)k - 1;
    double u[MOST + 1] = {1.0};
    for (size_t i = 0; i < q; i++) {
        u[1 + i] = -self->centre[i];
        for (size_t j = 0; j <= i; j++)
            u[1 + i] -= self->spread[j * MOST + i] * tan(angles[j]);
    }
    ul_combine_coefficients(self->jackknife->forms, u, self->g);
    ul_combine_covariances(self->jackknife, u, u, self->s);
    double *of_z = self->s + k + 1, *cross = self->s + 1;
    const double room = self->critical - ul_quadratic_form(of_z, k - 1, k, self->g + 1);
    if (!(room >= 0.0))
        return INFINITY;
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, p, of_z, (int)k, cross, 1);
    const double middle = *self->g - cblas_ddot(p, cross, 1, self->g + 1, 1),
                 variance = *self->s - cblas_ddot(p, cross, 1, cross, 1);
    return -self->side * middle - sqrt(room * fmax(variance, 0.0));
}

/* The Cholesky factor of the ratios' covariance, which comes from the variances of their sums. */
static unlurk_status find_spread(const ul_reduced_forms *forms, const ul_nc_solution *solution,
                                 double *spread) {
    const size_t q = forms->count - 1;
    for (size_t j = q; j-- > 0;)
        for (size_t i = j; i < q; i++) {
            double shares[MOST + 1] = {0.0}, *entry = &spread[j * MOST + i];
            shares[1 + i] = shares[1 + j] = 1.0;
            UL_TRY(ul_nc_variance_of(forms, solution, shares, 0.0, entry));
            if (i > j)
                *entry = 0.5 * (*entry - spread[i * (MOST + 1)] - spread[j * (MOST + 1)]);
        }
    LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (lapack_int)q, spread, MOST);
    return UNLURK_OK;
}

unlurk_status ul_nc_find_robust_set(const ul_jackknife *jackknife, const ul_nc_solution *solution,
                                    double confidence, ul_route_diagnostics *diagnostics,
                                    ul_robust_set *set) {
    const ul_reduced_forms *forms = jackknife->forms;
    const size_t k = forms->k, q = forms->count - 1, spare = jackknife->df - 1;
    double rank = NAN, u[MOST + 1], angles[MOST], ends[2];
    UL_TEMPORARY(forms->ctx, work, k + k * k, double);
    end_search search = {jackknife, gsl_cdf_chisq_Pinv(confidence, (double)jackknife->df),
                         .g = work, .s = work + k};
    UL_TRY(ul_least_distance(jackknife, 1, 1, &rank, u));
    set->strength = rank / (double)jackknife->df;

    if (spare > 0) {
        UL_TRY(ul_test_overidentification(jackknife, 1, spare, diagnostics, u));
        search.critical += diagnostics->overid_statistic;
    }
    if (!ul_serves_sets(jackknife))
        return UNLURK_OK;
    set->shape = rank <= search.critical ? "whole_line" : "interval";
    if (rank <= search.critical)
        return UNLURK_OK;
    for (size_t j = 0; j < q; j++)
        search.centre[j] = spare > 0 ? -u[1 + j] / u[0] : solution->parameters[1 + j];
    UL_TRY(find_spread(forms, solution, search.spread));
    for (size_t end = 0; end < 2; end++) {
        search.side = end ? 1.0 : -1.0;
        UL_TRY(ul_search_angles(forms->ctx, reach_at, &search, q, angles));
        ends[end] = -search.side * reach_at(&search, angles);
    }
    set->low = ends[0];
    set->high = ends[1];
    return UNLURK_OK;
}
