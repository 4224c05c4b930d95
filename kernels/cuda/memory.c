/* Device and pinned memory. */
#include "kernels/cuda/state.h"

static void *allocate(ul_cuda *cuda, ul_buffers *buffers, size_t bytes, bool pinned) {
    void *memory = NULL;
    if (buffers->count == UL_MAX_BUFFERS)
        ul_cuda_fail(cuda, UNLURK_ERR_DEVICE, "allocating", "too many buffers");
    if (pinned)
        UL_CUDA(cuda, cudaMallocHost, &memory, bytes);
    else
        UL_CUDA(cuda, cudaMalloc, &memory, bytes);
    if (cuda->status != UNLURK_OK)
        return NULL;
    buffers->pinned[buffers->count] = pinned;
    return buffers->memory[buffers->count++] = memory;
}

void *ul_device_memory(ul_cuda *cuda, ul_buffers *buffers, size_t count, size_t size) {
    return allocate(cuda, buffers, count * size, false);
}

void *ul_pinned_memory(ul_cuda *cuda, ul_buffers *buffers, size_t count, size_t size) {
    return allocate(cuda, buffers, count * size, true);
}

ul_mirror ul_mirror_memory(ul_cuda *cuda, ul_buffers *buffers, size_t count, size_t size) {
    void *host = ul_pinned_memory(cuda, buffers, count, size);
    return (ul_mirror){host, ul_device_memory(cuda, buffers, count, size)};
}

/* These calls are made even after a failure, so that nothing leaks. */
void ul_free_buffers(ul_cuda *cuda, ul_buffers *buffers) {
    if (buffers->count > 0) {
        ul_cuda_note(cuda, cudaStreamSynchronize(cuda->copy_stream), "cudaStreamSynchronize");
        ul_cuda_note(cuda, cudaStreamSynchronize(cuda->queue.stream), "cudaStreamSynchronize");
    }
    while (buffers->count > 0) {
        void *memory = buffers->memory[--buffers->count];
        ul_cuda_note(cuda,
                     buffers->pinned[buffers->count] ? cudaFreeHost(memory) : cudaFree(memory),
                     "cudaFree");
    }
}

bool ul_retry_smaller(ul_cuda *cuda, ul_buffers *buffers, size_t *size, size_t least) {
    if (cuda->status != UNLURK_ERR_MEMORY || *size / 2 < least)
        return false;
    cuda->status = UNLURK_OK;
    *size /= 2;
    ul_free_buffers(cuda, buffers);
    return true;
}

void ul_upload(ul_cuda *cuda, ul_mirror mirror, size_t bytes) {
    UL_CUDA(cuda, cudaMemcpyAsync, mirror.device, mirror.host, bytes, cudaMemcpyHostToDevice,
            cuda->queue.stream);
}

void ul_start_download(ul_cuda *cuda, ul_mirror mirror, size_t bytes) {
    UL_CUDA(cuda, cudaMemcpyAsync, mirror.host, mirror.device, bytes, cudaMemcpyDeviceToHost,
            cuda->queue.stream);
}

void ul_download(ul_cuda *cuda, ul_mirror mirror, size_t bytes) {
    ul_start_download(cuda, mirror, bytes);
    UL_CUDA(cuda, cudaStreamSynchronize, cuda->queue.stream);
}
