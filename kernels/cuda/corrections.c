/* The m x m route of a batch. Rows ask for panels; the panels' sites are solved in waves over nodes
 * x problems; and rows whose panel failed ask for a smaller one, or at last are solved themselves.
 */
#include "kernels/cell.h"
#include "kernels/cuda/state.h"

/* cuSOLVER's batched solve takes one right side, so several go through two triangular solves. */
static void solve_factored(ul_cuda *cuda, const ul_launch *launch, double **right_sides,
                           int columns) {
    const double one = 1.0;
    const int m = launch->points;
    for (int pass = 0; pass < 2; pass++)
        UL_CUBLAS(cuda, cublasDtrsmBatched, cuda->blas, CUBLAS_SIDE_LEFT, CUBLAS_FILL_MODE_LOWER,
                  pass ? CUBLAS_OP_T : CUBLAS_OP_N, CUBLAS_DIAG_NON_UNIT, m, columns, &one,
                  (const double *const *)launch->wave.matrices, m, right_sides, m,
                  (int)launch->wave.count);
}

static void solve_wave(ul_cuda *cuda, const ul_launch *launch) {
    const ul_wave *wave = &launch->wave;
    const int m = launch->points, d = ul_parameters(launch->shape);
    UL_CUDA(cuda, ul_launch_moments, cuda->queue, launch);
    UL_CUDA(cuda, ul_launch_tikhonov_systems, cuda->queue, launch);
    UL_CUSOLVER(cuda, cusolverDnDpotrfBatched, cuda->solver, CUBLAS_FILL_MODE_LOWER, m,
                wave->matrices, m, wave->info, (int)wave->count);
    solve_factored(cuda, launch, wave->values, d);
    if (launch->shape.slopes) {
        UL_CUDA(cuda, ul_launch_slope_right_sides, cuda->queue, launch);
        solve_factored(cuda, launch, wave->slopes, d * ul_directions(launch->shape));
    }
    UL_CUDA(cuda, ul_launch_spoiling, cuda->queue, launch);
}

/* Panels keep their solutions in the store. Rows use theirs at once, and so all take its start. */
static void solve_sites(ul_cuda *cuda, ul_launch launch, ul_site_kind kind, size_t first,
                        size_t end) {
    const size_t size = (size_t)ul_correction_size(launch.shape, launch.points);
    ul_wave *wave = &launch.wave;
    wave->kind = kind;
    for (wave->first = first; wave->first < end && ul_cuda_proceeds(cuda);
         wave->first += wave->count) {
        wave->count = ul_smaller(cuda->max_sites, end - wave->first);
        wave->correction =
            launch.table.store + (kind == UL_AT_PANEL_SITES ? wave->first * size : 0);
        solve_wave(cuda, &launch);
        if (kind != UL_AT_PANEL_SITES)
            UL_CUDA(cuda, ul_launch_general_scores, cuda->queue, &launch, UL_FROM_WAVE);
    }
}

static ul_panel_counts read_counts(ul_cuda *cuda) {
    ul_download(cuda, cuda->panel_counts, sizeof(ul_panel_counts));
    return cuda->status == UNLURK_OK ? *(const ul_panel_counts *)cuda->panel_counts.host
                                     : (ul_panel_counts){0};
}

/* False if the launch's rows need more panels than there is room for. */
static bool emit_from_panels(ul_cuda *cuda, ul_launch launch) {
    ul_panel_table *table = &launch.table;
    const size_t sites = (size_t)table->sites;
    ul_panel_counts counts = {.failures = 1};
    UL_CUDA(cuda, cudaMemsetAsync, table->slots, 0, table->slot_count * sizeof *table->slots,
            cuda->queue.stream);
    while (counts.failures > 0) {
        *(ul_panel_counts *)cuda->panel_counts.host = (ul_panel_counts){.panels = table->fitted};
        ul_upload(cuda, cuda->panel_counts, sizeof counts);
        UL_CUDA(cuda, ul_launch_panel_requests, cuda->queue, &launch);
        counts = read_counts(cuda);
        if (counts.panels > table->room)
            return false;
        if (counts.panels <= table->fitted)
            break;
        solve_sites(cuda, launch, UL_AT_PANEL_SITES, table->fitted * sites, counts.panels * sites);
        UL_CUDA(cuda, ul_launch_panel_fits, cuda->queue, &launch, counts.panels - table->fitted);
        table->fitted = counts.panels;
        counts = read_counts(cuda);
    }
    UL_CUDA(cuda, ul_launch_general_scores, cuda->queue, &launch, UL_FROM_PANELS);
    solve_sites(cuda, launch, UL_AT_UNSERVED_ROWS, 0, counts.unserved);
    return true;
}

static ul_launch some_problems(ul_launch launch, int first, int most) {
    const int columns =
        ul_emitted_columns(launch.emit, launch.columns, ul_parameters(launch.shape));
    launch.problems += first;
    launch.emitted += (ptrdiff_t)first * launch.piece.rows * columns;
    launch.count = launch.count - first < most ? launch.count - first : most;
    return launch;
}

void ul_emit_corrected_rows(ul_cuda *cuda, const ul_batch *batch) {
    ul_launch whole = batch->launch;
    whole.table.sites = ul_panel_sites(batch->model);
    const size_t doubles =
        (size_t)whole.table.sites * (size_t)ul_correction_size(whole.shape, whole.points);
    whole.table.room = (unsigned)ul_smaller(whole.table.room, cuda->store_doubles / doubles);
    const bool interpolates = whole.table.room > 0 &&
                              ul_interpolates(cuda->tuning.interpolation, &cuda->config.thresholds,
                                              batch->model, batch->sample->rows);
    /* Problems whose panels do not fit together go in halves, and a single one row by row. */
    for (int done = 0, most = whole.count; done < whole.count && ul_cuda_proceeds(cuda);) {
        const ul_launch some = some_problems(whole, done, most);
        const bool is_emitted = interpolates && emit_from_panels(cuda, some);
        if (!is_emitted && interpolates && some.count > 1) {
            most = some.count / 2;
            continue;
        }
        if (!is_emitted)
            solve_sites(cuda, some, UL_AT_EVERY_ROW, 0,
                        (size_t)some.count * (size_t)some.piece.rows);
        done += some.count;
    }
}
