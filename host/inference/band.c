#include "host/inference/band.h"

#include "host/fit/blocks.h"
#include "host/inference/bootstrap.h"
#include "kernels/cpu/draws.h"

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

typedef struct {
    uint64_t seed;
    ul_normal_law law;
    double *maxima;
} drawing;

static void draw_block(const void *task, ul_rows block) {
    const drawing *self = task;
    for (size_t first = block.first, end = first + block.rows; first < end;
         first += UL_DRAWS_AT_ONCE)
        ul_draw_some_maxima(self->seed, &self->law, first,
                            ul_smaller(UL_DRAWS_AT_ONCE, end - first), block.work,
                            self->maxima + first);
}

unlurk_status ul_joint_quantile(unlurk_context *ctx, double *covariance, size_t count,
                                double confidence, uint64_t seed, double *quantile) {
    enum { DRAWS = 100000 };
    UL_SCRATCH(scratch);
    drawing task = {.seed = seed};
    *quantile = ul_interval_quantile(confidence, INFINITY);
    if (count == 1)
        return UNLURK_OK;
    UL_TRY(ul_standardised_law(ctx, &scratch, covariance, count, &task.law));
    UL_NEW(ctx, &scratch, task.maxima, DRAWS);
    UL_TRY(ul_run_pass(ctx, (ul_pass){DRAWS, 0, ul_room_for_draws(&task.law), draw_block, &task},
                       NULL));
    *quantile = fmax(*quantile, ul_quantile(task.maxima, DRAWS, confidence));
    return UNLURK_OK;
}
