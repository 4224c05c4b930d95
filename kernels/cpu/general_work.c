/* A thread's memory for the m x m route and its panels. */
#include "kernels/cpu/lanewise.h"

#include <stdlib.h>

static ul_real *allocate_lanes(int count) {
    return aligned_alloc(64, ul_round_up((size_t)count * sizeof(ul_real), 64));
}

ul_general_work *ul_create_work(size_t max_points) {
    ul_general_work *work = calloc(1, sizeof *work);
    if (!work)
        return NULL;
    /* A dose with an outcome that has no location has the most directions. */
    const ul_shape widest = {false, true, true};
    const int m = (int)max_points;
    const ul_layout layout = ul_layout_of(widest, m);
    work->vectors = allocate_lanes(layout.length * UL_CELL_CHUNK);
    work->moments = allocate_lanes(layout.moments);
    work->tikhonov = allocate_lanes(m * m);
    work->residual = allocate_lanes(ul_correction_size(widest, m));
    work->correction = allocate_lanes(ul_correction_size(widest, m));
    work->antidiagonals = allocate_lanes(m * UL_ANTIDIAGONAL_ROOM);
    work->densities =
        (ul_densities *)allocate_lanes(m * (int)(sizeof(ul_densities) / sizeof(ul_real)));
    if (work->densities && work->vectors && work->moments && work->tikhonov && work->residual &&
        work->correction && work->antidiagonals)
        return work;
    ul_free_work(work);
    return NULL;
}

void ul_free_work(ul_general_work *work) {
    if (!work)
        return;
    ul_forget_panels(work);
    free(work->densities);
    free(work->vectors);
    free(work->moments);
    free(work->tikhonov);
    free(work->residual);
    free(work->correction);
    free(work->antidiagonals);
    free(work);
}
