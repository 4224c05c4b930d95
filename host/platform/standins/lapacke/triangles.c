/* Cholesky's factors, and Gauss's. */
#include "host/platform/absolute_sum.h"
#include "lapacke.h"

#include <cblas.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

// NOLINTBEGIN(*-unused-parameter*): the signatures are LAPACKE's.

/* The factor is taken as L, whose entry (i, j) lies at i down + j across. */
typedef struct {
    double *a;
    int down, across;
} lower;

static lower lower_of(char side, double *a, int lead) {
    return side == 'L' ? (lower){a, 1, lead} : (lower){a, lead, 1};
}

static double *entry(lower l, int i, int j) {
    return l.a + (size_t)i * (size_t)l.down + (size_t)j * (size_t)l.across;
}

/* What entry (i, j) of the matrix has left, once `done` columns are factored. */
static double rest_of(lower l, int i, int j, int done) {
    return *entry(l, i, j) - cblas_ddot(done, entry(l, i, 0), l.across, entry(l, j, 0), l.across);
}

static void factor_column(lower l, int n, int j, double pivot) {
    *entry(l, j, j) = sqrt(pivot);
    for (int i = j + 1; i < n; i++)
        *entry(l, i, j) = rest_of(l, i, j, j) / *entry(l, j, j);
}

int LAPACKE_dpotrf_work(int layout, char side, int n, double *a, int lead) {
    const lower l = lower_of(side, a, lead);
    for (int j = 0; j < n; j++) {
        const double pivot = rest_of(l, j, j, j);
        if (!(pivot > 0.0))
            return j + 1;
        factor_column(l, n, j, pivot);
    }
    return 0;
}

static void solve_by_factor(char side, int n, const double *a, int lead, double *b) {
    for (int half = 0; half < 2; half++)
        cblas_dtrsv(CblasColMajor, side == 'L' ? CblasLower : CblasUpper,
                    (side == 'L') == (half == 0) ? CblasNoTrans : CblasTrans, CblasNonUnit, n, a,
                    lead, b, 1);
}

int LAPACKE_dposv_work(int layout, char side, int n, int count, double *a, int lead, double *b,
                       int b_lead) {
    const int fault = LAPACKE_dpotrf_work(layout, side, n, a, lead);
    for (int k = 0; fault == 0 && k < count; k++, b += b_lead)
        solve_by_factor(side, n, a, lead, b);
    return fault;
}

/* Exchanges variables j < k of a symmetric matrix. */
static void exchange(lower l, int n, int j, int k) {
    cblas_dswap(j, entry(l, j, 0), l.across, entry(l, k, 0), l.across);
    cblas_dswap(1, entry(l, j, j), 1, entry(l, k, k), 1);
    cblas_dswap(k - j - 1, entry(l, j + 1, j), l.down, entry(l, k, j + 1), l.across);
    if (k + 1 < n)
        cblas_dswap(n - k - 1, entry(l, k + 1, j), l.down, entry(l, k + 1, k), l.down);
}

int LAPACKE_dpstrf_work(int layout, char side, int n, double *a, int lead, int *order, int *rank,
                        double tolerance, double *work) {
    const lower l = lower_of(side, a, lead);
    for (int j = 0; j < n; j++)
        order[j] = j + 1;
    for (*rank = 0; *rank < n; ++*rank) {
        const int j = *rank;
        int best = j;
        for (int i = j; i < n; i++) {
            work[i] = rest_of(l, i, i, j);
            best = work[i] > work[best] ? i : best;
        }
        if (!(work[best] > (j == 0 ? 0.0 : tolerance)))
            return 1;
        const int chosen = order[best];
        order[best] = order[j];
        order[j] = chosen;
        if (best > j)
            exchange(l, n, j, best);
        factor_column(l, n, j, work[best]);
    }
    return 0;
}

int LAPACKE_dtrtri_work(int layout, char side, char diagonal, int n, double *a, int lead) {
    for (int j = 0; j < n; j++) {
        double *column = a + (size_t)j * (size_t)lead;
        if (column[j] == 0.0)
            return j + 1;
        column[j] = 1.0 / column[j];
        cblas_dtrmv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, j, a, lead, column, 1);
        cblas_dscal(j, -column[j], column, 1);
    }
    return 0;
}

int LAPACKE_dgetrf_work(int layout, int m, int n, double *a, int lead, int *pivots) {
    const lower l = lower_of('L', a, lead);
    for (int j = 0; j < n; j++) {
        const int best = j + (int)cblas_idamax(n - j, entry(l, j, j), 1);
        pivots[j] = best + 1;
        cblas_dswap(n, entry(l, j, 0), lead, entry(l, best, 0), lead);
        if (*entry(l, j, j) == 0.0)
            return j + 1;
        cblas_dscal(n - j - 1, 1.0 / *entry(l, j, j), entry(l, j + 1, j), 1);
        for (int k = j + 1; k < n; k++)
            cblas_daxpy(n - j - 1, -*entry(l, j, k), entry(l, j + 1, j), 1, entry(l, j + 1, k), 1);
    }
    return 0;
}

static void solve_by_lu(int n, const double *a, int lead, double *b) {
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasUnit, n, a, lead, b, 1);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, n, a, lead, b, 1);
}

int LAPACKE_dgetrs_work(int layout, char transposed, int n, int count, const double *a, int lead,
                        const int *pivots, double *b, int b_lead) {
    for (int k = 0; k < count && n > 0; k++, b += b_lead) {
        if (transposed == 'N') {
            for (int j = 0; j < n; j++)
                cblas_dswap(1, b + j, 1, b + pivots[j] - 1, 1);
            solve_by_lu(n, a, lead, b);
            continue;
        }
        cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, n, a, lead, b, 1);
        cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasUnit, n, a, lead, b, 1);
        for (int j = n; j-- > 0;)
            cblas_dswap(1, b + j, 1, b + pivots[j] - 1, 1);
    }
    return 0;
}

int LAPACKE_dgesv_work(int layout, int n, int count, double *a, int lead, int *pivots, double *b,
                       int b_lead) {
    const int fault = LAPACKE_dgetrf_work(layout, n, n, a, lead, pivots);
    return fault ? fault : LAPACKE_dgetrs_work(layout, 'N', n, count, a, lead, pivots, b, b_lead);
}

/* Exact, where LAPACK estimates it: the inverse is made a column at a time. Exchanging rows only
 * reorders those columns. */
static double reciprocal_condition(bool is_cholesky, int n, const double *a, int lead, double norm,
                                   double *column) {
    double greatest = 0.0;
    for (int j = 0; j < n; j++) {
        for (int i = 0; i < n; i++)
            column[i] = i == j;
        if (is_cholesky)
            solve_by_factor('U', n, a, lead, column);
        else
            solve_by_lu(n, a, lead, column);
        const double sum = ul_absolute_sum(column, (size_t)n);
        greatest = isnan(sum) ? INFINITY : fmax(greatest, sum);
    }
    return 1.0 / (norm * greatest);
}

int LAPACKE_dpocon(int layout, char side, int n, const double *a, int lead, double norm,
                   double *reciprocal) {
    double *column = malloc((size_t)n * sizeof *column);
    if (!column)
        return -1;
    *reciprocal = reciprocal_condition(true, n, a, lead, norm, column);
    free(column);
    return 0;
}

int LAPACKE_dgecon_work(int layout, char kind, int n, const double *a, int lead, double norm,
                        double *reciprocal, double *work, int *int_work) {
    *reciprocal = reciprocal_condition(false, n, a, lead, norm, work);
    return 0;
}

double LAPACKE_dlange_work(int layout, char kind, int m, int n, const double *a, int lead,
                           double *work) {
    double greatest = 0.0;
    for (int j = 0; j < n; j++, a += lead) {
        const double sum = ul_absolute_sum(a, (size_t)m);
        greatest = sum > greatest || isnan(sum) ? sum : greatest;
    }
    return greatest;
}

int LAPACKE_dlaset_work(int layout, char side, int m, int n, double other, double diagonal,
                        double *a, int lead) {
    for (int j = 0; j < n; j++, a += lead)
        for (int i = 0; i < m; i++)
            a[i] = i == j ? diagonal : other;
    return 0;
}
// NOLINTEND(*-unused-parameter*)
