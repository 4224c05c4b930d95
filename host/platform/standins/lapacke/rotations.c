/* Householder's reflections, eigenvalues and singular values, by GSL. Its matrices go by rows. */
#include "lapacke.h"

#include <gsl/gsl_eigen.h>
#include <gsl/gsl_linalg.h>
#include <stdbool.h>
#include <string.h>

// NOLINTBEGIN(*-unused-parameter*): the signatures are LAPACKE's.

static double *column_of(const double *a, int lead, int j) {
    return (double *)a + (size_t)j * (size_t)lead;
}

/* Applies reflection j of a factored matrix to `count` columns. */
static void reflect(const double *a, int lead, const double *scales, int m, int j, double *c,
                    int c_lead, int count) {
    const gsl_vector_view normal =
        gsl_vector_view_array(column_of(a, lead, j) + j, (size_t)(m - j));
    for (int k = 0; k < count; k++) {
        gsl_vector_view column =
            gsl_vector_view_array(column_of(c, c_lead, k) + j, (size_t)(m - j));
        gsl_linalg_householder_hv(scales[j], &normal.vector, &column.vector);
    }
}

int LAPACKE_dgeqrf(int layout, int m, int n, double *a, int lead, double *scales) {
    for (int j = 0; j < n; j++) {
        gsl_vector_view column = gsl_vector_view_array(column_of(a, lead, j) + j, (size_t)(m - j));
        scales[j] = gsl_linalg_householder_transform(&column.vector);
        reflect(a, lead, scales, m, j, column_of(a, lead, j + 1), lead, n - j - 1);
    }
    return 0;
}

int LAPACKE_dormqr(int layout, char side, char transposed, int m, int n, int k, const double *a,
                   int lead, const double *scales, double *c, int c_lead) {
    for (int step = 0; step < k; step++)
        reflect(a, lead, scales, m, transposed == 'T' ? step : k - 1 - step, c, c_lead, n);
    return 0;
}

int LAPACKE_dorgqr(int layout, int m, int n, int k, double *a, int lead, const double *scales) {
    for (int j = n; j-- > 0;) {
        double *column = column_of(a, lead, j);
        reflect(a, lead, scales, m, j, column + lead, lead, n - j - 1);
        for (int i = 0; i < m; i++)
            column[i] = i < j ? 0.0 : i == j ? 1.0 - scales[j] : -scales[j] * column[i];
    }
    return 0;
}

/* GSL would not end on a NaN. */
static bool is_finite(const double *a, int lead, int m, int n, bool is_upper) {
    for (int j = 0; j < n; j++)
        for (int i = 0; i < (is_upper ? j + 1 : m); i++)
            if (!gsl_finite(column_of(a, lead, j)[i]))
                return false;
    return true;
}

int LAPACKE_dsyev(int layout, char job, char side, int n, double *a, int lead, double *values) {
    const size_t size = (size_t)n;
    gsl_matrix_view matrix = gsl_matrix_view_array_with_tda(a, size, size, (size_t)lead);
    gsl_vector_view own = gsl_vector_view_array(values, size);
    gsl_matrix *vectors = gsl_matrix_alloc(size, size);
    gsl_eigen_symmv_workspace *work = gsl_eigen_symmv_alloc(size);
    const int fault = !vectors || !work || !is_finite(a, lead, n, n, true) ||
                      gsl_eigen_symmv(&matrix.matrix, &own.vector, vectors, work) ||
                      gsl_eigen_symmv_sort(&own.vector, vectors, GSL_EIGEN_SORT_VAL_ASC) ||
                      gsl_matrix_transpose_memcpy(&matrix.matrix, vectors);
    gsl_eigen_symmv_free(work);
    gsl_matrix_free(vectors);
    return fault;
}

int LAPACKE_dsyev_work(int layout, char job, char side, int n, double *a, int lead, double *values,
                       double *work, int work_size) {
    return LAPACKE_dsyev(layout, job, side, n, a, lead, values);
}

int LAPACKE_dsyevr(int layout, char job, char range, char side, int n, double *a, int lead,
                   double low, double high, int first, int last, double tolerance, int *found,
                   double *values, double *vectors, int vectors_lead, int *support) {
    const int fault = LAPACKE_dsyev(layout, job, side, n, a, lead, values);
    *found = 0;
    for (int j = 0; fault == 0 && j < n; j++)
        if (values[j] > low && values[j] <= high) {
            memcpy(column_of(vectors, vectors_lead, *found), column_of(a, lead, j),
                   (size_t)n * sizeof *a);
            values[(*found)++] = values[j];
        }
    return fault;
}

int LAPACKE_dgesvd(int layout, char left_job, char right_job, int m, int n, double *a, int lead,
                   double *values, double *left, int left_lead, double *right, int right_lead,
                   double *work) {
    const size_t fewer = (size_t)GSL_MIN(m, n);
    const gsl_matrix_view turned =
        gsl_matrix_view_array_with_tda(a, (size_t)n, (size_t)m, (size_t)lead);
    gsl_vector_view own = gsl_vector_view_array(values, fewer);
    gsl_matrix *tall = gsl_matrix_alloc((size_t)GSL_MAX(m, n), fewer),
               *square = gsl_matrix_alloc(fewer, fewer);
    gsl_vector *room = gsl_vector_alloc(fewer);
    const int fault =
        !tall || !square || !room || !is_finite(a, lead, m, n, false) ||
        (n >= m ? gsl_matrix_memcpy : gsl_matrix_transpose_memcpy)(tall, &turned.matrix) ||
        gsl_linalg_SV_decomp(tall, square, &own.vector, room);
    gsl_vector_free(room);
    gsl_matrix_free(square);
    gsl_matrix_free(tall);
    return fault;
}
// NOLINTEND(*-unused-parameter*)
