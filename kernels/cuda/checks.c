/* From the statuses of CUDA's libraries to ours. */
#include "kernels/cuda/state.h"

#include <stdio.h>

void ul_cuda_fail(ul_cuda *cuda, unlurk_status status, const char *call, const char *reason) {
    if (cuda->status != UNLURK_OK)
        return;
    cuda->status = status;
    snprintf(cuda->config.error, UL_BACKEND_ERROR_SIZE, "%s: %s", call, reason);
}

void ul_cuda_note(ul_cuda *cuda, cudaError_t status, const char *call) {
    if (status == cudaSuccess)
        return;
    cudaGetLastError(); /* Clears it, or the next library call would report it as its own. */
    ul_cuda_fail(cuda, status == cudaErrorMemoryAllocation ? UNLURK_ERR_MEMORY : UNLURK_ERR_DEVICE,
                 call, cudaGetErrorString(status));
}

void ul_cublas_note(ul_cuda *cuda, cublasStatus_t status, const char *call) {
    if (status != CUBLAS_STATUS_SUCCESS)
        ul_cuda_fail(cuda, UNLURK_ERR_DEVICE, call, cublasGetStatusString(status));
}

void ul_cusolver_note(ul_cuda *cuda, cusolverStatus_t status, const char *call) {
    if (status == CUSOLVER_STATUS_SUCCESS)
        return;
    char reason[32];
    snprintf(reason, sizeof reason, "cuSOLVER status %d", (int)status);
    ul_cuda_fail(cuda, UNLURK_ERR_DEVICE, call, reason);
}

bool ul_cuda_proceeds(ul_cuda *cuda) {
    if (cuda->status == UNLURK_OK && cuda->config.cancelled &&
        cuda->config.cancelled(cuda->config.caller))
        cuda->status = UNLURK_ERR_CANCELLED;
    return cuda->status == UNLURK_OK;
}
