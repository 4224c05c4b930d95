/* A thread's memory for the m x m route and its panels. */
#include "host/platform/resources.h"
#include "kernels/cpu/lanewise.h"

#include <stdlib.h>

static ul_real *allocate_lanes(int count) {
    return ul_allocate_lines((size_t)count * sizeof(ul_real));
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
    ul_free_lines(work->densities);
    ul_free_lines(work->vectors);
    ul_free_lines(work->moments);
    ul_free_lines(work->tikhonov);
    ul_free_lines(work->residual);
    ul_free_lines(work->correction);
    ul_free_lines(work->antidiagonals);
    free(work);
}
