#include "host/inference/band.h"

#include <lapacke.h>

static const double LEAST_EIGENVALUE_SHARE = 1e-10;

/* Columns go by falling eigenvalue. Each takes its sign from a fixed vector with no symmetry, since
 * a symmetric grid would leave the sign of a sum, or the largest entry, to rounding. */
unlurk_status ul_standardised_law(unlurk_context *ctx, ul_arena *arena, double *covariance,
                                  size_t count, ul_normal_law *law) {
    const lapack_int n = (lapack_int)count;
    lapack_int found = 0;
    UL_TEMPORARY(ctx, values, count, double);
    UL_TEMPORARY(ctx, vectors, count * count, double);
    UL_TEMPORARY(ctx, support, 2 * count, lapack_int);
    for (size_t i = 0; i < count; i++)
        values[i] = sqrt(covariance[i * count + i]);
    for (size_t i = 0; i < count * count; i++)
        covariance[i] /= values[i / count] * values[i % count];
    /* The largest eigenvalue of a correlation matrix is 1 or more. */
    if (LAPACKE_dsyevr(LAPACK_COL_MAJOR, 'V', 'V', 'U', n, covariance, n, LEAST_EIGENVALUE_SHARE,
                       2.0 * n, 0, 0, 0.0, &found, values, vectors, n, support) != 0 ||
        found < 1)
        return UL_FAIL(ctx, UNLURK_ERR_NUMERIC,
                       "the band's covariance could not be factored; try a coarser grid");
    UL_ARRAY(ctx, arena, factor, count * (size_t)found, double);
    *law = (ul_normal_law){count, 0, factor};
    for (size_t k = (size_t)found;
         k-- > 0 && values[k] > LEAST_EIGENVALUE_SHARE * values[found - 1]; law->rank++) {
        const double *vector = vectors + k * count;
        double along = 0.0;
        for (size_t i = 0; i < count; i++)
            along += vector[i] * sin((double)((i + 1) * (i + 1)));
        for (size_t i = 0; i < count; i++)
            factor[law->rank * count + i] = vector[i] * copysign(sqrt(values[k]), along);
    }
    return UNLURK_OK;
}
