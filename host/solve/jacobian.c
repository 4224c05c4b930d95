#include "host/solve/jacobian.h"
#include "host/solve/level_blocks.h"
#include "host/solve/levels.h"

static const double LEAST_RECIPROCAL_CONDITION = 1e-13;

unlurk_status ul_new_jacobian(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                              ul_jacobian *self) {
    const size_t dense = ul_dense_size(&system->sample);
    *self = (ul_jacobian){.system = system, .size = ul_theta_size(&system->sample), .dense = dense};
    UL_KEEP(ctx, self->matrix, ul_allocate_aligned(arena, ul_jacobian_size(&system->sample)));
    UL_NEW(ctx, arena, self->work, 5 * dense);
    self->reduced = self->work + 4 * dense;
    UL_NEW(ctx, arena, self->borders, system->sample.levels ? 4 * UL_LEVELS_AT_ONCE * dense : 0);
    UL_NEW(ctx, arena, self->pivots, 2 * dense);
    UL_NEW(ctx, arena, self->free_at, dense);
    for (size_t k = 0; k < dense; k++)
        if (system->is_free[ul_place_in_theta(&system->sample, k)])
            self->free_at[self->free_count++] = k;
    return UNLURK_OK;
}

ul_root_status ul_factor_jacobian(ul_jacobian *self) {
    const lapack_int n = self->free_count;
    const size_t count = (size_t)n;
    self->level_sign = ul_eliminate_blocks(self->system, self->matrix, self->borders);
    for (size_t j = 0; count < self->dense && j < count; j++)
        for (size_t i = 0; i < count; i++)
            self->matrix[j * count + i] =
                self->matrix[self->free_at[j] * self->dense + self->free_at[i]];
    self->norm = LAPACKE_dlange_work(LAPACK_COL_MAJOR, '1', n, n, self->matrix, n, NULL);
    if (!isfinite(self->norm))
        return UL_ROOT_NONE;
    return LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, self->matrix, n, self->pivots) == 0
               ? UL_ROOT_OK
               : UL_ROOT_SINGULAR;
}

void ul_solve_jacobian(const ul_jacobian *self, bool transposed, double *x) {
    const lapack_int n = self->free_count;
    const ul_sample *sample = &self->system->sample;
    for (size_t k = 0; k < self->dense; k++)
        self->reduced[k] = x[ul_place_in_theta(sample, k)];
    ul_fold_levels_in(self->system, self->matrix, transposed, x, self->reduced);
    for (lapack_int i = 0; i < n; i++)
        self->work[i] = self->reduced[self->free_at[i]];
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, transposed ? 'T' : 'N', n, 1, self->matrix, n,
                        self->pivots, self->work, n);
    memset(self->reduced, 0, self->dense * sizeof *x);
    for (lapack_int i = 0; i < n; i++)
        self->reduced[self->free_at[i]] = self->work[i];
    for (size_t k = 0; k < self->dense; k++)
        x[ul_place_in_theta(sample, k)] = self->reduced[k];
    ul_solve_levels(self->system, self->matrix, transposed, self->reduced, x);
}

int ul_determinant_sign(const ul_jacobian *self) {
    int sign = self->level_sign;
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
