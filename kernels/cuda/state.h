/* The cuda back end's state, and what its host code shares.
 *
 * The first failure is kept in `status`, and every later step then does nothing. So a sequence of
 * calls needs one check, at its end, and still reports the call that failed. */
#pragma once

#include "kernels/cuda/launch.h"
#include "kernels/cuda/module.h"

#include <cublas_v2.h>
#include <cusolverDn.h>

enum { UL_MAX_BUFFERS = 40, UL_MOST_PROBLEMS = 1024 };

/* Device and pinned memory that is freed together. */
typedef struct {
    void *memory[UL_MAX_BUFFERS];
    bool pinned[UL_MAX_BUFFERS];
    size_t count;
} ul_buffers;

/* The same bytes on both sides. */
typedef struct {
    void *host, *device;
} ul_mirror;

/* The bootstrap's memory, which is allocated again only for more slots. */
typedef struct {
    ul_buffers buffers;
    size_t room, slots;
    uint32_t *picks;
    ul_strata *strata;    /* by sample, with their arrays on the device */
    size_t height, width; /* of the columns that are multiplied by picks at once */
    double *row_picks, *scores;
    ul_mirror products; /* `width` x slots */
} ul_drawn;

typedef struct {
    ul_backend_config config;
    ul_cuda_tuning tuning;
    unlurk_status status;
    ul_queue queue;
    cudaStream_t copy_stream;
    cublasHandle_t blas;
    cusolverDnHandle_t solver;

    /* Sizes, fixed when the back end opens. */
    size_t max_columns, max_theta;
    bool general; /* The m x m route is in use. */
    bool fused;   /* A binary model is narrow enough to be summed without cuBLAS. */
    bool has_clusters;
    int shortages; /* the times that a launch has lacked memory */
    size_t slab_rows, chunk_rows;
    size_t max_systems;   /* rows x problems of one launch */
    size_t max_problems;  /* of one batch */
    size_t max_sites;     /* of one wave */
    size_t store_doubles; /* for the panels */

    /* The data: resident, or passing through two chunks that take turns. */
    ul_buffers work;
    bool resident;
    double *data, *staging;
    double *packed; /* in pinned memory, if the data is not resident and the host has room */
    size_t *sample_offset;
    cudaEvent_t copied[2], used[2];
    size_t chunks_sent;

    ul_mirror problems, points, vectors, totals, refused, panel_counts;
    ul_slabs slabs; /* the workspace of a launch */
    double *terms;  /* with levels: pinned room for a problem's emitted columns */

    double *carries; /* two for each problem; see ul_unit_sums */

    size_t most_units;
    ul_drawn drawn;
} ul_cuda;

/* ---- checks.c ---- */

void ul_cuda_note(ul_cuda *cuda, cudaError_t status, const char *call);
void ul_cublas_note(ul_cuda *cuda, cublasStatus_t status, const char *call);
void ul_cusolver_note(ul_cuda *cuda, cusolverStatus_t status, const char *call);
void ul_cuda_fail(ul_cuda *cuda, unlurk_status status, const char *call, const char *reason);

/* A kernel's fault sticks, so the next call reports it. */
static inline void ul_tell_of_call(const ul_cuda *cuda, const char *call) {
    if (cuda->tuning.on_call && cudaStreamSynchronize(cuda->queue.stream) == cudaSuccess)
        cuda->tuning.on_call(call);
}

#define UL_IF_SOUND(cuda, note, function, ...)                                                     \
    ((cuda)->status == UNLURK_OK      ? note(cuda, function(__VA_ARGS__), #function),              \
     ul_tell_of_call(cuda, #function) : (void)0)
#define UL_CUDA(cuda, ...) UL_IF_SOUND(cuda, ul_cuda_note, __VA_ARGS__)
#define UL_CUBLAS(cuda, ...) UL_IF_SOUND(cuda, ul_cublas_note, __VA_ARGS__)
#define UL_CUSOLVER(cuda, ...) UL_IF_SOUND(cuda, ul_cusolver_note, __VA_ARGS__)

/* Whether to go on: nothing has failed, and the caller has not cancelled. */
bool ul_cuda_proceeds(ul_cuda *cuda);

/* ---- memory.c ---- */

void *ul_device_memory(ul_cuda *cuda, ul_buffers *buffers, size_t count, size_t size);
void *ul_pinned_memory(ul_cuda *cuda, ul_buffers *buffers, size_t count, size_t size);
ul_mirror ul_mirror_memory(ul_cuda *cuda, ul_buffers *buffers, size_t count, size_t size);

/* Waits for the device, and frees the buffers. */
void ul_free_buffers(ul_cuda *cuda, ul_buffers *buffers);

/* If memory ran out and `*size` can halve without going under `least`: frees the buffers, forgets
 * the failure, halves the size and returns true. */
bool ul_retry_smaller(ul_cuda *cuda, ul_buffers *buffers, size_t *size, size_t least);

void ul_upload(ul_cuda *cuda, ul_mirror mirror, size_t bytes);

void ul_start_download(ul_cuda *cuda, ul_mirror mirror, size_t bytes);

/* Waits for the bytes to arrive. */
void ul_download(ul_cuda *cuda, ul_mirror mirror, size_t bytes);

/* ---- probe.c ---- */

ul_device ul_find_device(int number, int local_rank);

/* ---- workspace.c ---- */

/* Sizes and allocates all that Newton's method will need. */
void ul_allocate_workspace(ul_cuda *cuda);

/* ---- chunks.c ---- */

size_t ul_padded_rows(const ul_cuda *cuda, const ul_sample *sample);
void ul_upload_samples(ul_cuda *cuda);

/* The chunk of a sample that starts at a row. Queue all work on it before taking the next. */
ul_piece_of_rows ul_take_chunk(ul_cuda *cuda, const ul_sample *sample, size_t first);

/* A walk over a sample's rows, at most `height` at a time. */
typedef struct {
    const ul_sample *sample;
    size_t height, next;
    ul_piece_of_rows chunk, piece;
} ul_pieces;

/* False at the end, or after a failure. */
bool ul_next_piece(ul_cuda *cuda, ul_pieces *pieces);

/* ---- batch.c ---- */

/* Whether one chunk serves both problems. */
bool ul_share_rows(const ul_cuda *cuda, const ul_problem *a, const ul_problem *b);

/* Problems that are sent to the device together, and for which the host waits once. */
typedef struct {
    const ul_sample *sample;   /* of the first; the others have its shape */
    const ul_row_model *model; /* likewise; its points are on the device */
    size_t count;
    bool is_fused, has_panels, has_unserved;
    ul_launch launch; /* of them all, and of no rows yet */
} ul_batch;

typedef struct {
    const ul_problem *problems;
    const double *const *directions; /* for UL_EMIT_INFLUENCE */
    size_t count;
    ul_emit emit;
    const ul_piece_of_rows *only; /* NULL, or all the rows that will be emitted */
} ul_batch_request;

/* Sends the device as many of the leading problems as make a batch. */
ul_batch ul_send_batch(ul_cuda *cuda, ul_batch_request request);

/* A piece of the rows, for as many problems from `first` on as the workspace holds. */
ul_launch ul_launch_from(const ul_cuda *cuda, const ul_batch *batch, size_t first,
                         ul_piece_of_rows piece);

void ul_emit_rows(ul_cuda *cuda, const ul_batch *batch, const ul_launch *launch);

/* Waits for the device, and checks that cuSOLVER refused nothing. Only then may the next be sent.
 */
void ul_finish_batch(ul_cuda *cuda);

/* ---- corrections.c ---- */

/* Fits the panels of all chunks at once, where that pays. It halves a batch until they fit. */
void ul_prepare_panels(ul_cuda *cuda, ul_batch *batch, const ul_piece_of_rows *only);

void ul_emit_corrected_rows(ul_cuda *cuda, const ul_batch *batch, const ul_launch *launch);

/* ---- resamples.c ---- */

/* Of problems that differ only in their resamples. */
void ul_share_scores(ul_cuda *cuda, const ul_problem *problems, size_t count, ul_sums *sums);

/* ---- the table's functions ---- */

unlurk_status ul_cuda_sums(void *state, const ul_problem *problems, size_t count, ul_want want,
                           ul_sums *sums);
unlurk_status ul_cuda_influence(void *state, const ul_problem *problems, size_t count,
                                const double *const *directions, bool crossed, double *products);
unlurk_status ul_cuda_resample(void *state, uint64_t seed, const ul_replicate *replicates,
                               size_t count);
unlurk_status ul_cuda_first_order(void *state, const ul_first_order *job, double *moves);
unlurk_status ul_cuda_draw_maxima(void *state, uint64_t seed, const ul_normal_law *law,
                                  size_t draws, double *maxima);
