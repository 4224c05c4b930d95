/* The cuda back end's table, and the module that exports it. */
#include "kernels/cuda/state.h"

#include <stdlib.h>

enum { BLOCK_THREADS = 128, MOST_SHORTAGES = 3 };

static void close_cuda(void *state) {
    ul_cuda *cuda = state;
    if (!cuda)
        return;
    ul_free_buffers(cuda, &cuda->drawn.buffers);
    ul_free_buffers(cuda, &cuda->work);
    if (cuda->solver)
        ul_cusolver_note(cuda, cusolverDnDestroy(cuda->solver), "cusolverDnDestroy");
    if (cuda->blas)
        ul_cublas_note(cuda, cublasDestroy(cuda->blas), "cublasDestroy");
    const cudaEvent_t events[] = {cuda->copied[0], cuda->copied[1], cuda->used[0], cuda->used[1]};
    const cudaStream_t streams[] = {cuda->copy_stream, cuda->queue.stream};
    for (int i = 0; i < 4; i++)
        if (events[i])
            ul_cuda_note(cuda, cudaEventDestroy(events[i]), "cudaEventDestroy");
    for (int i = 0; i < 2; i++)
        if (streams[i])
            ul_cuda_note(cuda, cudaStreamDestroy(streams[i]), "cudaStreamDestroy");
    free(cuda->sample_offset);
    free(cuda->drawn.strata);
    free(cuda);
}

static void create_handles(ul_cuda *cuda) {
    UL_CUDA(cuda, cudaStreamCreateWithFlags, &cuda->queue.stream, cudaStreamNonBlocking);
    UL_CUDA(cuda, cudaStreamCreateWithFlags, &cuda->copy_stream, cudaStreamNonBlocking);
    for (int turn = 0; turn < 2; turn++) {
        UL_CUDA(cuda, cudaEventCreateWithFlags, &cuda->copied[turn], cudaEventDisableTiming);
        UL_CUDA(cuda, cudaEventCreateWithFlags, &cuda->used[turn], cudaEventDisableTiming);
    }
    UL_CUBLAS(cuda, cublasCreate, &cuda->blas);
    UL_CUBLAS(cuda, cublasSetStream, cuda->blas, cuda->queue.stream);
    if (cuda->general) {
        UL_CUSOLVER(cuda, cusolverDnCreate, &cuda->solver);
        UL_CUSOLVER(cuda, cusolverDnSetStream, cuda->solver, cuda->queue.stream);
    }
}

static unlurk_status open_cuda(const ul_backend_config *config, void **state) {
    ul_cuda *cuda = *state = calloc(1, sizeof *cuda);
    if (!cuda)
        return UNLURK_ERR_MEMORY;
    cuda->sample_offset = calloc(config->sample_count, sizeof *cuda->sample_offset);
    cuda->drawn.strata = calloc(config->sample_count, sizeof *cuda->drawn.strata);
    if (!cuda->sample_offset || !cuda->drawn.strata)
        return UNLURK_ERR_MEMORY;
    cuda->config = *config;
    if (config->tuning)
        cuda->tuning = *(const ul_cuda_tuning *)config->tuning;
    cuda->queue.block_threads =
        cuda->tuning.block_threads ? cuda->tuning.block_threads : BLOCK_THREADS;
    cuda->general = cuda->tuning.general_route || !ul_is_binary(config->samples->outcome) ||
                    !ul_is_binary(config->samples->treatment);
    cuda->max_theta = ul_largest_theta(config) + 2 * ul_most_levels(config);
    cuda->most_units = ul_most_units(config);
    for (size_t i = 0; i < config->sample_count; i++) {
        cuda->max_columns = ul_larger(cuda->max_columns, config->samples[i].columns);
        cuda->has_clusters |= config->samples[i].unit != NULL;
    }
    cuda->fused =
        !cuda->general && cuda->max_columns <= UL_MOST_FUSED_COLUMNS && ul_most_levels(config) == 0;

    create_handles(cuda);
    ul_allocate_workspace(cuda);
    ul_upload_samples(cuda);
    return cuda->status;
}

/* A kernel's code and stack take their memory at its first launch, which may thus fail. */
static bool has_made_room(ul_cuda *cuda) {
    if (cuda->status != UNLURK_ERR_MEMORY || cuda->shortages == MOST_SHORTAGES)
        return false;
    cuda->status = UNLURK_OK;
    cuda->shortages++;
    ul_free_buffers(cuda, &cuda->work);
    ul_allocate_workspace(cuda);
    ul_upload_samples(cuda);
    return cuda->status == UNLURK_OK;
}

#define RETURN_WITH_ROOM(function, state, ...)                                                     \
    for (;;) {                                                                                     \
        const unlurk_status status = function(state, __VA_ARGS__);                                 \
        if (!has_made_room(state))                                                                 \
            return status;                                                                         \
    }

static unlurk_status sums(void *state, const ul_problem *problems, size_t count, ul_want want,
                          ul_sums *found) {
    RETURN_WITH_ROOM(ul_cuda_sums, state, problems, count, want, found)
}

static unlurk_status influence(void *state, const ul_problem *problems, size_t count,
                               const double *const *directions, bool crossed, double *products) {
    RETURN_WITH_ROOM(ul_cuda_influence, state, problems, count, directions, crossed, products)
}

static unlurk_status first_order(void *state, const ul_first_order *job, double *moves) {
    RETURN_WITH_ROOM(ul_cuda_first_order, state, job, moves)
}

static unlurk_status draw_maxima(void *state, uint64_t seed, const ul_normal_law *law, size_t draws,
                                 double *maxima) {
    RETURN_WITH_ROOM(ul_cuda_draw_maxima, state, seed, law, draws, maxima)
}

static const ul_backend BACKEND = {
    .name = "cuda",
    .batch_problems = UL_MOST_PROBLEMS,
    .batch_rows = (size_t)1 << 30,
    .open = open_cuda,
    .close = close_cuda,
    .sums = sums,
    .influence = influence,
    .first_order = first_order,
    .resample = ul_cuda_resample, /* The probe has loaded its kernel. */
    .draw_maxima = draw_maxima,
};

const ul_cuda_module unlurk_cuda_module = {UL_VERSION, ul_find_device, &BACKEND};
