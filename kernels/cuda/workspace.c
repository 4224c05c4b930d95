/* How large a launch may be, and the memory for it. */
#include "kernels/cuda/state.h"
#include "kernels/fredholm.h"

#include <unistd.h>

enum { SLAB_ROWS = 256, MOST_CHUNK_ROWS = 1 << 18 };
enum { MOST_PANELS = 16384, SLOTS_FOR_A_PANEL = 4 };
static const size_t MOST_WORK_BYTES = (size_t)2 << 30, CHUNK_BYTES = (size_t)256 << 20;
/* Kernels and the libraries' workspaces are loaded at their first use. */
static const size_t MOST_HEADROOM = (size_t)512 << 20;

/* The doubles that each part of the workspace needs. */
typedef struct {
    size_t emitted;                       /* for a row of a problem */
    size_t moments, tikhonov, correction; /* for a site */
    size_t product;                       /* for a slab, and for a problem's totals */
    size_t slab_rows;
} needs;

static needs needs_of(const ul_cuda *cuda) {
    if (cuda->fused)
        return (needs){.emitted = 1,
                       .product = UL_TILE_SUMS *
                                  (size_t)ul_fused_tiles(UL_EMIT_JACOBIAN, (int)cuda->max_columns),
                       .slab_rows = UL_FUSED_SLAB_ROWS};
    const ul_sample *sample = cuda->config.samples;
    const ul_shape shape = ul_shape_of(sample->outcome, sample->treatment, true);
    const int m = cuda->general ? (int)cuda->config.max_points : 0;
    const size_t emitted =
        (size_t)ul_emitted_columns(UL_EMIT_JACOBIAN, (int)cuda->max_columns, ul_parameters(shape));
    return (needs){emitted,
                   (size_t)ul_layout_of(shape, m).moments,
                   (size_t)m * (size_t)m,
                   (size_t)ul_correction_size(shape, m),
                   (cuda->max_columns + 1) * emitted,
                   SLAB_ROWS};
}

static size_t longest_sample(const ul_cuda *cuda) {
    size_t rows = 0;
    for (size_t i = 0; i < cuda->config.sample_count; i++)
        rows = ul_larger(rows, cuda->config.samples[i].rows);
    return rows;
}

static size_t doubles_of_a_system(needs each) {
    return each.emitted + each.product / each.slab_rows + 4;
}

/* Slabs and chunks decide the order of the sums. */
static void choose_chunks(ul_cuda *cuda, needs each, size_t bytes) {
    const size_t systems =
        ul_larger(bytes / sizeof(double) / doubles_of_a_system(each), UL_ROW_PADDING);
    const size_t most_rows =
        ul_smaller(systems, cuda->tuning.chunk_rows ? cuda->tuning.chunk_rows : MOST_CHUNK_ROWS);
    for (cuda->slab_rows = each.slab_rows;
         cuda->slab_rows > UL_ROW_PADDING &&
         cuda->slab_rows > ul_smaller(most_rows, longest_sample(cuda));)
        cuda->slab_rows /= 2;
    cuda->chunk_rows = ul_smaller(ul_larger(most_rows / cuda->slab_rows, 1) * cuda->slab_rows,
                                  ul_round_up(longest_sample(cuda), cuda->slab_rows));
}

/* So a launch that must shrink first takes fewer problems, and only then fewer rows. */
static void choose_sizes(ul_cuda *cuda, needs each, size_t bytes) {
    bytes /= cuda->general ? 2 : 1;
    const size_t doubles = bytes / sizeof(double);
    choose_chunks(cuda, each, ul_smaller(bytes, CHUNK_BYTES));
    cuda->max_problems = ul_larger(
        1, ul_smaller(UL_MOST_PROBLEMS, doubles / 8 / (each.product + 2 * cuda->max_theta)));
    cuda->max_systems = ul_larger(
        ul_smaller(doubles / doubles_of_a_system(each), cuda->max_problems * cuda->chunk_rows),
        cuda->chunk_rows);
}

/* A wave and the panels' store get `doubles` each. More sites than rows would never pay. */
static void allocate_general_route(ul_cuda *cuda, needs each, size_t doubles) {
    ul_buffers *work = &cuda->work;
    const size_t sites = cuda->max_sites =
        ul_larger(1, ul_smaller(cuda->max_systems,
                                doubles / (each.moments + each.tikhonov + each.correction + 4)));
    ul_wave *wave = &cuda->slabs.launch.wave;
    wave->moments = ul_device_memory(cuda, work, sites * each.moments, sizeof(double));
    wave->tikhonov = ul_device_memory(cuda, work, sites * each.tikhonov, sizeof(double));
    wave->residual = ul_device_memory(cuda, work, sites * each.correction, sizeof(double));
    wave->matrices = ul_device_memory(cuda, work, sites, sizeof(double *));
    wave->values = ul_device_memory(cuda, work, sites, sizeof(double *));
    wave->slopes = ul_device_memory(cuda, work, sites, sizeof(double *));
    wave->info = ul_device_memory(cuda, work, sites, sizeof(int));
    wave->refused = cuda->refused.device;

    ul_panel_table *table = &cuda->slabs.launch.table;
    cuda->store_doubles =
        ul_larger(each.correction, ul_smaller(cuda->max_systems * each.correction, doubles));
    cuda->panel_counts = ul_mirror_memory(cuda, work, 1, sizeof(ul_panel_counts));
    table->counts = cuda->panel_counts.device;
    table->room = (unsigned)ul_smaller(
        MOST_PANELS, cuda->max_systems / (UL_PARABOLA_NODES + UL_PANEL_CHECKS) + 1);
    table->slot_count = SLOTS_FOR_A_PANEL * table->room;
    table->slots = ul_device_memory(cuda, work, table->slot_count, sizeof *table->slots);
    table->panels = ul_device_memory(cuda, work, table->room, sizeof *table->panels);
    table->store = ul_device_memory(cuda, work, cuda->store_doubles, sizeof(double));
    table->unserved = ul_device_memory(cuda, work, cuda->max_systems, sizeof *table->unserved);
}

static void allocate_launch(ul_cuda *cuda, needs each) {
    ul_buffers *work = &cuda->work;
    ul_slabs *slabs = &cuda->slabs;
    const size_t slab_count = cuda->max_systems / cuda->slab_rows;
    cuda->problems = ul_mirror_memory(cuda, work, cuda->max_problems, sizeof(ul_device_problem));
    cuda->points = ul_mirror_memory(cuda, work, cuda->max_problems * cuda->config.max_points,
                                    sizeof(ul_point));
    cuda->vectors =
        ul_mirror_memory(cuda, work, cuda->max_problems * 2 * cuda->max_theta, sizeof(double));
    cuda->totals = ul_mirror_memory(cuda, work, cuda->max_problems * each.product, sizeof(double));
    cuda->carries = ul_device_memory(cuda, work, 2 * cuda->max_problems, sizeof(double));
    cuda->refused = ul_mirror_memory(cuda, work, 1, sizeof(int));
    *slabs = (ul_slabs){.launch = {.problems = cuda->problems.device},
                        .slab_rows = (int)cuda->slab_rows,
                        .totals = cuda->totals.device};
    slabs->launch.emitted =
        ul_device_memory(cuda, work, cuda->max_systems * each.emitted, sizeof(double));
    slabs->products = ul_device_memory(cuda, work, slab_count * each.product, sizeof(double));
    slabs->left = ul_device_memory(cuda, work, slab_count, sizeof(double *));
    slabs->right = ul_device_memory(cuda, work, slab_count, sizeof(double *));
    slabs->result = ul_device_memory(cuda, work, slab_count, sizeof(double *));
    if (ul_most_levels(&cuda->config) > 0)
        cuda->terms = ul_pinned_memory(cuda, work, cuda->chunk_rows * each.emitted, sizeof(double));

    UL_CUDA(cuda, cudaMemsetAsync, cuda->refused.device, 0, sizeof(int), cuda->queue.stream);
}

/* The whole data stays on the device if there is room for it beside the workspace. */
static void allocate_data(ul_cuda *cuda) {
    const size_t two_chunks = 2 * cuda->chunk_rows * (cuda->max_columns + UL_DATA_EXTRA_COLUMNS);
    size_t total = 0;
    for (size_t i = 0; i < cuda->config.sample_count; i++) {
        const ul_sample *sample = &cuda->config.samples[i];
        cuda->sample_offset[i] = total;
        total += ul_padded_rows(cuda, sample) * (sample->columns + UL_DATA_EXTRA_COLUMNS);
    }
    cuda->staging = ul_pinned_memory(cuda, &cuda->work, two_chunks, sizeof(double));
    cuda->resident = cuda->status == UNLURK_OK && !cuda->tuning.chunk_rows;
    if (cuda->resident)
        cuda->data = ul_device_memory(cuda, &cuda->work, total, sizeof(double));
    if (cuda->resident && cuda->status == UNLURK_ERR_MEMORY) {
        cuda->status = UNLURK_OK;
        cuda->resident = false;
    }
    cuda->packed = NULL;
    if (cuda->resident)
        return;
    cuda->data = ul_device_memory(cuda, &cuda->work, two_chunks, sizeof(double));
    const size_t free_on_host = (size_t)sysconf(_SC_AVPHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
    if (cuda->status != UNLURK_OK || total * sizeof(double) > free_on_host / 2)
        return;
    cuda->packed = ul_pinned_memory(cuda, &cuda->work, total, sizeof(double));
    if (cuda->status == UNLURK_ERR_MEMORY)
        cuda->status = UNLURK_OK;
}

void ul_allocate_workspace(ul_cuda *cuda) {
    size_t available = 0, installed = 0;
    UL_CUDA(cuda, cudaMemGetInfo, &available, &installed);
    size_t bytes = cuda->tuning.work_bytes ? cuda->tuning.work_bytes
                                           : ul_smaller(available / 4, MOST_WORK_BYTES);
    const needs each = needs_of(cuda);
    ul_buffers headroom = {0};
    size_t spare = ul_larger(ul_smaller(available - available * 3 / ((size_t)4 << cuda->shortages),
                                        MOST_HEADROOM << cuda->shortages),
                             1);
    bytes >>= cuda->shortages;
    do
        ul_device_memory(cuda, &headroom, spare, 1);
    while (ul_retry_smaller(cuda, &headroom, &spare, 1));
    do {
        choose_sizes(cuda, each, bytes);
        allocate_launch(cuda, each);
        if (cuda->general)
            allocate_general_route(cuda, each, bytes / 4 / sizeof(double));
        allocate_data(cuda);
    } while (ul_retry_smaller(cuda, &cuda->work, &bytes, 1024));
    ul_free_buffers(cuda, &headroom);
}
