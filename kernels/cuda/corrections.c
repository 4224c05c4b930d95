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

static void reset_counts(ul_cuda *cuda, unsigned panels) {
    *(ul_panel_counts *)cuda->panel_counts.host = (ul_panel_counts){.panels = panels};
    ul_upload(cuda, cuda->panel_counts, sizeof(ul_panel_counts));
}

static ul_panel_counts read_counts(ul_cuda *cuda) {
    ul_download(cuda, cuda->panel_counts, sizeof(ul_panel_counts));
    return cuda->status == UNLURK_OK ? *(const ul_panel_counts *)cuda->panel_counts.host
                                     : (ul_panel_counts){0};
}

static ul_panel_counts request_panels(ul_cuda *cuda, const ul_batch *batch,
                                      const ul_piece_of_rows *only) {
    ul_launch launch = batch->launch;
    reset_counts(cuda, launch.table.fitted);
    for (size_t first = 0; first < (only ? 1 : batch->sample->rows) && ul_cuda_proceeds(cuda);
         first += cuda->chunk_rows) {
        launch.piece = only ? *only : ul_take_chunk(cuda, batch->sample, first);
        UL_CUDA(cuda, ul_launch_panel_requests, cuda->queue, &launch);
    }
    return read_counts(cuda);
}

/* False if the rows need more panels than there is room for. The host waits once a round. */
static bool fit_panels(ul_cuda *cuda, ul_batch *batch, const ul_piece_of_rows *only) {
    ul_panel_table *table = &batch->launch.table;
    const size_t sites = (size_t)table->sites;
    UL_CUDA(cuda, cudaMemsetAsync, table->slots, 0, table->slot_count * sizeof *table->slots,
            cuda->queue.stream);
    for (table->fitted = 0;;) {
        const ul_panel_counts counts = request_panels(cuda, batch, only);
        batch->has_unserved = counts.unserved > 0;
        if (counts.panels > table->room || counts.panels <= table->fitted)
            return counts.panels <= table->room;
        solve_sites(cuda, batch->launch, UL_AT_PANEL_SITES, table->fitted * sites,
                    counts.panels * sites);
        UL_CUDA(cuda, ul_launch_panel_fits, cuda->queue, &batch->launch,
                counts.panels - table->fitted);
        table->fitted = counts.panels;
    }
}

void ul_prepare_panels(ul_cuda *cuda, ul_batch *batch, const ul_piece_of_rows *only) {
    ul_launch *launch = &batch->launch;
    launch->table.sites = ul_panel_sites(batch->model);
    const size_t doubles =
        (size_t)launch->table.sites * (size_t)ul_correction_size(launch->shape, launch->points);
    launch->table.room = (unsigned)ul_smaller(launch->table.room, cuda->store_doubles / doubles);
    if (launch->table.room == 0 ||
        !ul_interpolates(cuda->tuning.interpolation, &cuda->config.thresholds, batch->model,
                         batch->sample->rows))
        return;
    while (!(batch->has_panels = fit_panels(cuda, batch, only)) && batch->count > 1)
        launch->count = (int)(batch->count /= 2);
}

void ul_emit_corrected_rows(ul_cuda *cuda, const ul_batch *batch, const ul_launch *launch) {
    if (!batch->has_panels) {
        solve_sites(cuda, *launch, UL_AT_EVERY_ROW, 0,
                    (size_t)launch->count * (size_t)launch->piece.rows);
        return;
    }
    UL_CUDA(cuda, ul_launch_general_scores, cuda->queue, launch, UL_FROM_PANELS);
    if (!batch->has_unserved)
        return;
    reset_counts(cuda, 0);
    UL_CUDA(cuda, ul_launch_unserved_list, cuda->queue, launch);
    solve_sites(cuda, *launch, UL_AT_UNSERVED_ROWS, 0, read_counts(cuda).unserved);
}
