#include "host/methods/corrections/jackknife.h"

#include "host/methods/corrections/searches.h"

#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <lapacke.h>

/* Of a variance, and of a standardised coefficient's usual one. It keeps V* definite where some
 * response is fitted exactly, as with full compliance. */
static const double RIDGE = 1e-10, LEAST_VARIANCE = 1e-12;

typedef struct {
    const ul_reduced_forms *forms;
    const ul_variance_term *clusters;
    double *leverages; /* by block of clusters */
} leaving_out;

/* Sums a cluster's whitened scores into `q`, and its share of the information into the upper
 * triangle of `share`, which one row does not need. Returns how many rows of the form it has. */
static size_t sum_cluster(const ul_reduced_form *form, const ul_variance_term *clusters,
                          size_t cluster, double *q, double *share, double *trace) {
    const uint32_t *start = clusters->units.start;
    const size_t k = form->whitened.columns, first = start ? start[cluster] : cluster,
                 end = start ? start[cluster + 1] : cluster + 1, stride = form->whitened.stride;
    size_t rows = 0;
    if (end - first > 1)
        memset(share, 0, k * k * sizeof *share);
    for (size_t place = first; place < end; place++) {
        const size_t row = (clusters->order ? clusters->order[place] : place) - form->file->first;
        if (row >= form->whitened.rows) /* Earlier rows wrap round. */
            continue;
        const double *x = form->whitened.x + row;
        rows++;
        for (size_t a = 0; a < k; a++) {
            const double weighted = form->information[row] * x[a * stride];
            q[a] += x[a * stride] * form->score[row];
            *trace += weighted * x[a * stride];
            for (size_t c = 0; end - first > 1 && c <= a; c++)
                share[a * k + c] += weighted * x[c * stride];
        }
    }
    return rows;
}

/* The eigenvalues are found only where Frobenius's norm, which bounds them, is in the running. */
static double raised_leverage(const double *share, size_t k, double leverage, double *work) {
    const lapack_int n = (lapack_int)k;
    double squares = 0.0, *values = work + k * k;
    for (size_t a = 0; a < k; a++)
        for (size_t c = 0; c <= a; c++)
            squares += (c < a ? 2.0 : 1.0) * share[a * k + c] * share[a * k + c];
    if (squares <= leverage * leverage)
        return leverage;
    memcpy(work, share, k * k * sizeof *work);
    return LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'N', 'U', n, work, n, values, values + k, 3 * n)
               ? 1.0
               : fmax(leverage, values[k - 1]);
}

/* q = (I - share)^-1 times the cluster's scores: how far it moves R b. */
static void leave_out(const leaving_out *self, const ul_reduced_form *form, size_t cluster,
                      double *q, double *share, double *leverage) {
    const size_t k = self->forms->k;
    const lapack_int n = (lapack_int)k;
    double trace = 0.0;
    if (sum_cluster(form, self->clusters, cluster, q, share, &trace) <= 1 || k == 1) {
        *leverage = fmax(*leverage, trace);
        for (size_t a = 0; a < k; a++)
            q[a] /= 1.0 - trace;
        return;
    }
    *leverage = raised_leverage(share, k, *leverage, share + k * k);
    for (size_t at = 0; at < k * k; at++)
        share[at] = (at % (k + 1) == 0) - share[at];
    LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'U', n, 1, share, n, q, n);
}

static void add_clusters(const void *task, ul_rows block) {
    const leaving_out *self = task;
    const ul_reduced_forms *forms = self->forms;
    const size_t k = forms->k, size = forms->count * k;
    double *moves = memset(block.work, 0, size * block.rows * sizeof(double)), leverage = 0.0;
    for (size_t j = 0; j < forms->count; j++) {
        for (size_t g = 0; g < block.rows; g++)
            leave_out(self, &forms->forms[j], block.first + g, moves + g * size + j * k,
                      block.work + size * UL_PASS_ROWS, &leverage);
        cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, (int)k,
                    (int)block.rows, 1.0, forms->forms[j].root, (int)k, moves + j * k, (int)size);
    }
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasNoTrans, (int)size, (int)block.rows, 1.0, moves,
                (int)size, 1.0, block.sums, (int)size);
    self->leverages[block.first / UL_PASS_ROWS] = leverage;
}

typedef struct {
    double df, other_df, tail;
} f_test;

static bool is_accepted(const void *task, double angle) {
    const f_test *test = task;
    return gsl_cdf_fdist_Q(tan(angle), test->df, test->other_df) > test->tail;
}

/* Makes a chi-square test Hotelling's. GSL's own F quantile fails for many degrees of freedom. */
static double small_sample_factor(double df, double clusters, double confidence) {
    const f_test test = {df, clusters - df, 1.0 - confidence};
    return df * (clusters - 1.0) / (clusters - df) *
           tan(ul_bisect(is_accepted, &test, 0.0, M_PI_2)) / gsl_cdf_chisq_Pinv(confidence, df);
}

unlurk_status ul_jackknife_forms(const ul_reduced_forms *forms, size_t df, double confidence,
                                 ul_jackknife *jackknife) {
    unlurk_context *ctx = forms->ctx;
    const ul_variance_term *clusters = forms->survey->sampling.plan.terms;
    const size_t k = forms->k, size = forms->count * k, fewest = forms->survey->fewest_units,
                 blocks = clusters->units.count / UL_PASS_ROWS + 1;
    UL_TEMPORARY(ctx, leverages, blocks, double);
    UL_ARRAY(ctx, forms->arena, sums, size * size, double);
    const leaving_out task = {forms, clusters, leverages};
    UL_TRY(ul_run_pass(ctx,
                       (ul_pass){clusters->units.count, size * size,
                                 size * UL_PASS_ROWS + 2 * k * k + 4 * k, add_clusters, &task},
                       sums));
    *jackknife =
        (ul_jackknife){forms, df, leverages[cblas_idamax((int)blocks, leverages, 1)], NULL};
    if (!(jackknife->leverage < UL_TOO_MUCH_LEVERAGE) || fewest < 2 * k + 2)
        return UNLURK_OK;
    const double factor = small_sample_factor((double)df, (double)fewest, confidence);
    for (size_t j = 0; j < size; j++) {
        for (size_t i = 0; i <= j; i++)
            sums[i * size + j] = sums[j * size + i] *= factor;
        sums[j * size + j] +=
            RIDGE * sums[j * size + j] + LEAST_VARIANCE / (double)forms->regressors.rows;
    }
    jackknife->covariance = sums;
    return UNLURK_OK;
}

void ul_combine_coefficients(const ul_reduced_forms *forms, const double *u, double *g) {
    memset(g, 0, forms->k * sizeof *g);
    for (size_t j = 0; j < forms->count; j++)
        cblas_daxpy((int)forms->k, u[j], forms->forms[j].b, 1, g, 1);
}

void ul_combine_covariances(const ul_jackknife *jackknife, const double *u, const double *other,
                            double *covariance) {
    const size_t k = jackknife->forms->k, count = jackknife->forms->count;
    memset(covariance, 0, k * k * sizeof *covariance);
    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < count; i++)
            for (size_t c = 0; c < k; c++) {
                const double *block = jackknife->covariance + ((j * k + c) * count + i) * k;
                for (size_t a = 0; a < k; a++)
                    covariance[c * k + a] += u[i] * other[j] * block[a];
            }
}

double ul_quadratic_form(double *s, size_t size, size_t lead, double *g) {
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (lapack_int)size, s, (lapack_int)lead))
        return INFINITY;
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)size, s, (int)lead, g,
                1);
    return cblas_ddot((int)size, g, 1, g, 1);
}

typedef struct {
    const ul_jackknife *jackknife;
    size_t first_form, first_entry, count;
    const double *metric; /* L, such that the u with |L'u| = 1 are about equally precise */
    double *u, *g, *s;
} distance_search;

static double distance_at(const void *task, const double *angles) {
    const distance_search *self = task;
    const size_t k = self->jackknife->forms->k, first = self->first_entry;
    double *u = self->u + self->first_form, rest = 1.0;
    for (size_t j = 0; j + 1 < self->count; j++) {
        u[j] = rest * cos(angles[j]);
        rest *= sin(angles[j]);
    }
    u[self->count - 1] = rest;
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, (int)self->count, self->metric,
                (int)self->count, u, 1);
    ul_combine_coefficients(self->jackknife->forms, self->u, self->g);
    ul_combine_covariances(self->jackknife, self->u, self->u, self->s);
    return ul_quadratic_form(self->s + first * (k + 1), k - first, k, self->g + first);
}

unlurk_status ul_least_distance(const ul_jackknife *jackknife, size_t first_form,
                                size_t first_entry, double *least, double *u) {
    unlurk_context *ctx = jackknife->forms->ctx;
    const size_t k = jackknife->forms->k, count = jackknife->forms->count - first_form,
                 size = jackknife->forms->count * k;
    double metric[(UL_MOST_ANGLES + 1) * (UL_MOST_ANGLES + 1)] = {0.0}, angles[UL_MOST_ANGLES];
    UL_TEMPORARY(ctx, work, k + k * k, double);
    for (size_t a = first_entry; a < k; a++) {
        const double *own = jackknife->covariance + (first_form * k + a) * (size + 1);
        for (size_t at = 0; at < count * count; at++)
            metric[at] += own[(at / count * size + at % count) * k] / *own;
    }
    LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (lapack_int)count, metric, (lapack_int)count);
    memset(u, 0, first_form * sizeof *u);
    const distance_search task = {jackknife, first_form, first_entry, count,
                                  metric,    u,          work,        work + k};
    UL_TRY(ul_search_angles(ctx, distance_at, &task, count - 1, angles));
    *least = distance_at(&task, angles);
    return UNLURK_OK;
}
