/* The draws of a band, made on the device. */
#include "kernels/cuda/state.h"

#include <string.h>

unlurk_status ul_cuda_draw_maxima(void *state, uint64_t seed, const ul_normal_law *law,
                                  size_t draws, double *maxima) {
    ul_cuda *cuda = state;
    const double one = 1.0, zero = 0.0;
    const size_t factor_bytes = law->points * law->rank * sizeof(double);
    size_t at_once = ul_smaller(draws, ((size_t)32 << 20) / law->points);
    ul_buffers buffers = {0};
    ul_mirror factor, largest;
    ul_band_draws some = {.seed = seed, .rank = law->rank, .points = law->points};
    do {
        factor = ul_mirror_memory(cuda, &buffers, factor_bytes, 1);
        largest = ul_mirror_memory(cuda, &buffers, at_once, sizeof(double));
        some.normals = ul_device_memory(cuda, &buffers, at_once * law->rank, sizeof(double));
        some.vectors = ul_device_memory(cuda, &buffers, at_once * law->points, sizeof(double));
        some.maxima = largest.device;
    } while (ul_retry_smaller(cuda, &buffers, &at_once, 1));
    if (cuda->status == UNLURK_OK)
        memcpy(factor.host, law->factor, factor_bytes);
    ul_upload(cuda, factor, factor_bytes);

    for (; some.first < draws && ul_cuda_proceeds(cuda); some.first += at_once) {
        some.count = ul_smaller(at_once, draws - some.first);
        const int count = (int)some.count, points = (int)law->points;
        UL_CUDA(cuda, ul_launch_normals, cuda->queue, &some);
        UL_CUBLAS(cuda, cublasDgemm, cuda->blas, CUBLAS_OP_N, CUBLAS_OP_T, count, points,
                  (int)law->rank, &one, some.normals, count, factor.device, points, &zero,
                  some.vectors, count);
        UL_CUDA(cuda, ul_launch_maxima, cuda->queue, &some);
        ul_download(cuda, largest, some.count * sizeof(double));
        if (cuda->status == UNLURK_OK)
            memcpy(maxima + some.first, largest.host, some.count * sizeof(double));
    }
    ul_free_buffers(cuda, &buffers);
    return cuda->status;
}
