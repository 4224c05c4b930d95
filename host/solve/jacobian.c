#include "host/solve/jacobian.h"

#include <string.h>

static const double LEAST_RECIPROCAL_CONDITION = 1e-13;

unlurk_status ul_new_jacobian(unlurk_context *ctx, ul_pool *pool, const ul_system *system,
                              ul_jacobian *self) {
    const size_t size = ul_theta_size(&system->sample);
    *self = (ul_jacobian){.size = size};
    UL_KEEP(ctx, self->matrix, ul_allocate_aligned(pool, size * (size + 4)));
    self->work = self->matrix + size * size;
    UL_NEW(ctx, pool, self->pivots, 2 * size);
    UL_NEW(ctx, pool, self->free_at, size);
    for (size_t i = 0; i < size; i++)
        if (system->is_free[i])
            self->free_at[self->free_count++] = i;
    return UNLURK_OK;
}

ul_root_status ul_factor_jacobian(ul_jacobian *self) {
    const lapack_int n = self->free_count;
    const size_t count = (size_t)n;
    for (size_t j = 0; count < self->size && j < count; j++)
        for (size_t i = 0; i < count; i++)
            self->matrix[j * count + i] =
                self->matrix[self->free_at[j] * self->size + self->free_at[i]];
    self->norm = LAPACKE_dlange_work(LAPACK_COL_MAJOR, '1', n, n, self->matrix, n, NULL);
    if (!isfinite(self->norm))
        return UL_ROOT_NONE;
    return LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, self->matrix, n, self->pivots) == 0
               ? UL_ROOT_OK
               : UL_ROOT_SINGULAR;
}

void ul_solve_jacobian(const ul_jacobian *self, bool transposed, double *x) {
    const lapack_int n = self->free_count;
    for (lapack_int i = 0; i < n; i++)
        self->work[i] = x[self->free_at[i]];
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, transposed ? 'T' : 'N', n, 1, self->matrix, n,
                        self->pivots, self->work, n);
    memset(x, 0, self->size * sizeof *x);
    for (lapack_int i = 0; i < n; i++)
        x[self->free_at[i]] = self->work[i];
}

int ul_determinant_sign(const ul_jacobian *self) {
    int sign = 1;
    for (lapack_int i = 0; i < self->free_count; i++)
        if ((self->pivots[i] != i + 1) !=
            (self->matrix[(size_t)i * (size_t)(self->free_count + 1)] < 0.0))
            sign = -sign;
    return sign;
}

bool ul_is_nearly_singular(const ul_jacobian *self) {
    const lapack_int n = self->free_count;
    double reciprocal_condition = 0.0;
    LAPACKE_dgecon_work(LAPACK_COL_MAJOR, '1', n, self->matrix, n, self->norm,
                        &reciprocal_condition, self->work, self->pivots + n);
    return !(reciprocal_condition >= LEAST_RECIPROCAL_CONDITION);
}
