/* Stands in for LAPACKE, as far as unlurk uses it: by columns, with norms of kind '1', and with the
 * other choices that are noted. All of it rests on CBLAS and GSL. */
#pragma once

typedef int lapack_int;

enum { LAPACK_COL_MAJOR = 102 };

int LAPACKE_dpotrf_work(int layout, char side, int n, double *a, int lead);
int LAPACKE_dposv_work(int layout, char side, int n, int count, double *a, int lead, double *b,
                       int b_lead);
int LAPACKE_dpstrf_work(int layout, char side, int n, double *a, int lead, int *order, int *rank,
                        double tolerance, double *work);

/* Of side 'U'. The second has a diagonal that is not 1. */
int LAPACKE_dpocon(int layout, char side, int n, const double *a, int lead, double norm,
                   double *reciprocal);
int LAPACKE_dtrtri_work(int layout, char side, char diagonal, int n, double *a, int lead);

/* Of square matrices. */
int LAPACKE_dgetrf_work(int layout, int m, int n, double *a, int lead, int *pivots);
int LAPACKE_dgetrs_work(int layout, char transposed, int n, int count, const double *a, int lead,
                        const int *pivots, double *b, int b_lead);
int LAPACKE_dgesv_work(int layout, int n, int count, double *a, int lead, int *pivots, double *b,
                       int b_lead);
int LAPACKE_dgecon_work(int layout, char kind, int n, const double *a, int lead, double norm,
                        double *reciprocal, double *work, int *int_work);

/* The second sets the whole matrix. */
double LAPACKE_dlange_work(int layout, char kind, int m, int n, const double *a, int lead,
                           double *work);
int LAPACKE_dlaset_work(int layout, char side, int m, int n, double other, double diagonal,
                        double *a, int lead);

/* With at least as many rows as columns. Q is applied from the left, and made with k = n. */
int LAPACKE_dgeqrf(int layout, int m, int n, double *a, int lead, double *scales);
int LAPACKE_dormqr(int layout, char side, char transposed, int m, int n, int k, const double *a,
                   int lead, const double *scales, double *c, int c_lead);
int LAPACKE_dorgqr(int layout, int m, int n, int k, double *a, int lead, const double *scales);

/* Of side 'U'. The last takes a range of values. */
int LAPACKE_dsyev(int layout, char job, char side, int n, double *a, int lead, double *values);
int LAPACKE_dsyev_work(int layout, char job, char side, int n, double *a, int lead, double *values,
                       double *work, int work_size);
int LAPACKE_dsyevr(int layout, char job, char range, char side, int n, double *a, int lead,
                   double low, double high, int first, int last, double tolerance, int *found,
                   double *values, double *vectors, int vectors_lead, int *support);

/* The values alone. */
int LAPACKE_dgesvd(int layout, char left_job, char right_job, int m, int n, double *a, int lead,
                   double *values, double *left, int left_lead, double *right, int right_lead,
                   double *work);
