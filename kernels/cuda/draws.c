/* The two bootstraps' draws, made on the device. */
#include "kernels/cuda/state.h"
#include "kernels/random.h"

#include <string.h>

/* Draws within strata are made on the host. */
static void send_picks(ul_cuda *cuda, const ul_sample *sample, const ul_picks *picks) {
    ul_buffers buffers = {0};
    const size_t bytes = picks->units * sizeof *picks->counts;
    const ul_mirror counts = {ul_pinned_memory(cuda, &buffers, bytes, 1), picks->counts};
    if (counts.host)
        ul_count_picks(picks->seed, picks->replicate, picks->units, sample->strata,
                       memset(counts.host, 0, bytes));
    ul_upload(cuda, counts, bytes);
    ul_free_buffers(cuda, &buffers);
}

unlurk_status ul_cuda_resample(void *state, uint64_t seed, const ul_replicate *replicates,
                               size_t count) {
    ul_cuda *cuda = state;
    ul_free_buffers(cuda, &cuda->bootstrap);
    cuda->picks =
        ul_device_memory(cuda, &cuda->bootstrap, count * cuda->most_units, sizeof *cuda->picks);
    if (cuda->status == UNLURK_ERR_MEMORY) { /* The caller may ask again, for fewer. */
        cuda->status = UNLURK_OK;
        return UNLURK_ERR_MEMORY;
    }
    UL_CUDA(cuda, cudaMemsetAsync, cuda->picks, 0, count * cuda->most_units * sizeof *cuda->picks,
            cuda->queue.stream);
    for (size_t slot = 0; slot < count && cuda->status == UNLURK_OK; slot++) {
        const ul_sample *sample = &cuda->config.samples[replicates[slot].sample];
        const ul_picks picks = {seed, replicates[slot].number, sample->units,
                                cuda->picks + slot * cuda->most_units};
        if (sample->strata.start)
            send_picks(cuda, sample, &picks);
        else
            UL_CUDA(cuda, ul_launch_picks, cuda->queue, &picks);
    }
    return cuda->status;
}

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
