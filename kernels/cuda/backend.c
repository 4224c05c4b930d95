/* The cuda back end's table, and the module that exports it. */
#include "kernels/cuda/state.h"

#include <stdlib.h>

enum { BLOCK_THREADS = 128 };

static void close_cuda(void *state) {
    ul_cuda *cuda = state;
    if (!cuda)
        return;
    ul_free_buffers(cuda, &cuda->bootstrap);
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
    if (cuda)
        cuda->sample_offset = calloc(config->sample_count, sizeof *cuda->sample_offset);
    if (!cuda || !cuda->sample_offset)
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
    for (size_t i = 0; i < config->sample_count; i++)
        cuda->max_columns = ul_larger(cuda->max_columns, config->samples[i].columns);
    cuda->fused =
        !cuda->general && cuda->max_columns <= UL_MOST_FUSED_COLUMNS && ul_most_levels(config) == 0;

    create_handles(cuda);
    ul_allocate_workspace(cuda);
    ul_upload_samples(cuda);
    return cuda->status;
}

static const ul_backend BACKEND = {
    .name = "cuda",
    .open = open_cuda,
    .close = close_cuda,
    .sums = ul_cuda_sums,
    .influence = ul_cuda_influence,
    .resample = ul_cuda_resample,
    .draw_maxima = ul_cuda_draw_maxima,
};

const ul_cuda_module unlurk_cuda_module = {UL_VERSION, ul_find_device, &BACKEND};
