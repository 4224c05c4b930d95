#include "host/methods/tsiv/two_stage.h"

#include "host/methods/corrections/searches.h"

#include <cblas.h>
#include <gsl/gsl_cdf.h>

enum { ANGLES = 1001, NODES = 64 };

/* Of the treatment's variance. */
static const double ONLY_ROUNDING = 1e-20;

double ul_tsiv_project(const ul_reduced_forms *forms, double *projection) {
    const int k = (int)forms->k;
    const double *root = forms->forms->root;
    cblas_dcopy(k, forms->forms[1].b, 1, projection, 1);
    cblas_dtrmv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, k, root, k, projection, 1);
    const double explained = cblas_ddot(k, projection, 1, projection, 1);
    cblas_dtrmv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, k, root, k, projection, 1);
    cblas_dscal(k, 1.0 / explained, projection, 1);
    return explained;
}

unlurk_status ul_tsiv_solve_forms(const ul_reduced_forms *forms, ul_tsiv_two_stage *found) {
    const int k = (int)forms->k;
    double variance = NAN, noise = 0.0;
    UL_TEMPORARY(forms->ctx, loads, 2 * forms->k, double);
    const double explained = ul_tsiv_project(forms, loads),
                 effect = cblas_ddot(k, loads, 1, forms->forms->b, 1),
                 unit = ul_tsiv_unit_of(forms);
    cblas_daxpy(k, -effect, loads, 1, loads + k, 1);
    UL_TRY(ul_variance_of_forms(forms, loads, &variance));
    memset(loads, 0, forms->k * sizeof *loads);
    for (int a = 0; a < k; a++) { /* trace(M V) is the sum of the variances of R b. */
        double part = NAN;
        cblas_dcopy(k, forms->forms->root + a, k, loads + k, 1);
        UL_TRY(ul_variance_of_forms(forms, loads, &part));
        noise += part;
    }
    *found = (ul_tsiv_two_stage){
        {unit * effect, unit * sqrt(variance)},
        explained > ONLY_ROUNDING * (double)forms->regressors.rows ? explained / noise : 0.0,
        k > 2 ? (k - 2.0) * noise / (k * explained) : 0.0,
        UL_NO_ROBUST_SET,
        UL_NO_ROUTE_DIAGNOSTICS};
    return UNLURK_OK;
}

/* An angle stands for the effect `slope` times its tangent. */
typedef struct {
    const ul_jackknife *jackknife;
    double slope, size;
    double *g, *d, *s, *cross, *rest; /* work */
} ratio_test;

/* The tail of the likelihood ratio given the rank statistic, by the midpoint rule. */
static double conditional_tail(double ratio, double rank, double k) {
    double sum = 0.0, total = 0.0;
    for (int i = 0; i < NODES; i++) {
        const double angle = (i + 0.5) * M_PI_2 / NODES, weight = pow(cos(angle), k - 2.0);
        sum += weight *
               gsl_cdf_chisq_Q(ratio * (ratio + rank) / (ratio + rank * pow(sin(angle), 2.0)), k);
        total += weight;
    }
    return sum / total;
}

/* With S = L L', everything is first multiplied by L^-1. */
static bool is_accepted(const void *task, double angle) {
    const ratio_test *self = task;
    const size_t size = self->jackknife->forms->k;
    const int k = (int)size;
    const double u[] = {cos(angle), -self->slope * sin(angle)},
                 across[] = {sin(angle), self->slope * cos(angle)};
    ul_combine_coefficients(self->jackknife->forms, u, self->g);
    ul_combine_covariances(self->jackknife, u, u, self->s);
    const double anderson_rubin = ul_quadratic_form(self->s, size, size, self->g);
    if (k == 1 || isinf(anderson_rubin))
        return gsl_cdf_chisq_Q(fmin(anderson_rubin, 1e300), 1.0) >= self->size;

    ul_combine_coefficients(self->jackknife->forms, across, self->d);
    ul_combine_covariances(self->jackknife, u, across, self->cross);
    ul_combine_covariances(self->jackknife, across, across, self->rest);
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, k, k, 1.0,
                self->s, k, self->cross, k);
    cblas_dgemv(CblasColMajor, CblasTrans, k, k, -1.0, self->cross, k, self->g, 1, 1.0, self->d, 1);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, k, k, -1.0, self->cross, k, 1.0, self->rest,
                k);
    double *whitened = memcpy(self->cross, self->d, size * sizeof *self->d);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, k, self->s, k, whitened, 1);
    const double score = pow(cblas_ddot(k, whitened, 1, self->g, 1), 2.0) /
                         cblas_ddot(k, whitened, 1, whitened, 1),
                 rank = fmin(ul_quadratic_form(self->rest, size, size, self->d), 1e100),
                 excess = anderson_rubin - rank, root = sqrt(excess * excess + 4.0 * score * rank),
                 ratio =
                     excess >= 0.0 ? 0.5 * (excess + root) : 2.0 * score * rank / (root - excess);
    return conditional_tail(fmax(ratio, 1e-300), rank, k) >= self->size;
}

/* trace(M V*) for one form */
static double noise_of(const ratio_test *test, size_t form) {
    const int k = (int)test->jackknife->forms->k;
    const double u[] = {form == 0, form == 1}, *root = test->jackknife->forms->forms->root;
    ul_combine_covariances(test->jackknife, u, u, test->s);
    cblas_dtrmm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, k, k, 1.0, root,
                k, test->s, k);
    return cblas_ddot(k * k, test->s, 1, root, 1);
}

/* A narrow set could lie between the even angles, so the `likeliest` is tried too. */
static unlurk_status invert(unlurk_context *ctx, const ratio_test *test, double likeliest,
                            ul_robust_set *set) {
    const bool has_infinity = is_accepted(test, -M_PI_2);
    bool was_inside = has_infinity;
    size_t crossings = 0;
    double last = -M_PI_2, ends[2] = {NAN, NAN};
    for (int step = 1; step < ANGLES;) {
        const double even = M_PI * step / (ANGLES - 1) - M_PI_2,
                     angle = last < likeliest && likeliest < even ? likeliest : even;
        const bool is_inside = is_accepted(test, angle);
        if (is_inside != was_inside)
            ends[crossings++ > 0] =
                ul_bisect(is_accepted, test, is_inside ? angle : last, is_inside ? last : angle);
        step += angle == even;
        was_inside = is_inside;
        last = angle;
        UL_TRY(ul_poll(ctx));
    }
    const bool is_whole = has_infinity && crossings != 2;
    const double unit = ul_tsiv_unit_of(test->jackknife->forms) * test->slope;
    set->shape = is_whole        ? "whole_line"
                 : has_infinity  ? "two_rays"
                 : crossings > 1 ? "interval"
                                 : NULL;
    set->low = is_whole ? NAN : unit * tan(ends[0]);
    set->high = is_whole ? NAN : unit * tan(ends[1]);
    return UNLURK_OK;
}

unlurk_status ul_tsiv_test_forms(ul_correction *correction, const ul_reduced_forms *forms,
                                 ul_tsiv_two_stage *found) {
    const size_t k = forms->k;
    ul_jackknife jackknife;
    UL_TRY(ul_jackknife_forms(forms, k, correction->confidence, &jackknife));
    found->diagnostics.leverage = jackknife.leverage;
    found->set.strength = found->first_stage_f;
    double u[2] = {0.0};
    if (jackknife.covariance)
        UL_TRY(ul_test_overidentification(&jackknife, 0, k - 1, &found->diagnostics, u));
    if (ul_serves_sets(&jackknife)) {
        UL_TEMPORARY(forms->ctx, work, 2 * k + 3 * k * k, double);
        double *const matrices = work + 2 * k;
        ratio_test test = {&jackknife,
                           NAN,
                           1.0 - correction->confidence,
                           work,
                           work + k,
                           matrices,
                           matrices + k * k,
                           matrices + 2 * k * k};
        const double of_outcome = noise_of(&test, 0);
        test.slope = sqrt(of_outcome / noise_of(&test, 1));
        UL_TRY(invert(forms->ctx, &test, atan(-u[1] / (test.slope * u[0])), &found->set));
    }
    ul_check_route(correction, &jackknife, &found->diagnostics, "instruments");
    return UNLURK_OK;
}
