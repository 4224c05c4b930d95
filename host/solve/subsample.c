/* A system on some of another's rows. */
#include "host/solve/engine.h"
#include "kernels/random.h"

#include <string.h>

static unlurk_status take_rows(unlurk_context *ctx, ul_pool *pool, const ul_sample *whole,
                               const size_t *rows, const ul_sample *part, size_t columns,
                               const double **values) {
    if (!*values)
        return UNLURK_OK;
    double *taken = NULL;
    UL_KEEP(ctx, taken, ul_allocate_aligned(pool, part->stride * columns));
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < part->rows; i++)
            taken[j * part->stride + i] = (*values)[j * whole->stride + rows[i]];
    *values = taken;
    return UNLURK_OK;
}

unlurk_status ul_subsample(unlurk_context *ctx, ul_pool *pool, const ul_system *system,
                           size_t count, ul_system *subsample) {
    const ul_sample *whole = &system->sample;
    UL_SCRATCH(scratch);
    size_t *rows = NULL;
    UL_NEW(ctx, &scratch, rows, count);
    /* One row at random from each stretch, since files are often sorted or periodic. */
    for (size_t i = 0; i < count; i++) {
        const size_t start = i * whole->rows / count,
                     stretch = (i + 1) * whole->rows / count - start;
        rows[i] =
            start + (size_t)(ul_uniform_pair(0, UL_STREAM_SUBSAMPLE, 0, i).first * (double)stretch);
    }

    *subsample = *system;
    ul_sample *part = &subsample->sample;
    part->rows = part->units = count;
    part->stride = ul_round_up(count, UL_ROW_PADDING);
    part->unit = part->unit_start = NULL;
    UL_TRY(take_rows(ctx, pool, whole, rows, part, whole->columns, &part->x));
    const double **vectors[] = {&part->z, &part->y, &part->weight, &part->pinned_y,
                                &part->pinned_z};
    for (size_t i = 0; i < UL_COUNT(vectors); i++)
        UL_TRY(take_rows(ctx, pool, whole, rows, part, 1, vectors[i]));
    UL_NEW(ctx, pool, subsample->ordinary, ul_theta_size(whole));
    memcpy(subsample->ordinary, system->ordinary, ul_theta_size(whole) * sizeof(double));
    return UNLURK_OK;
}
