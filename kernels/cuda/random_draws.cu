// The random draws of the two bootstraps, from the same counters as on the CPU.
//
//     maximum = max |factor xi|, xi standard normal        picks ~ multinomial(units)
//
// See "Uncertainty" in docs/method.md.
#include "kernels/cuda/device.cuh"
#include "kernels/random.h"

// Integer atomics give the same counts in any order.
UL_KERNEL void count_picks(ul_picks picks) {
    const size_t pair = ul_thread_number();
    size_t picked[2];
    ul_resample_pair(picks.seed, picks.replicate, pair, picks.units, picked);
    for (size_t i = 0; i < 2 && 2 * pair + i < picks.units; i++)
        atomicAdd(&picks.counts[picked[i]], 1U);
}

UL_KERNEL void normals(ul_band_draws draws) {
    const size_t draw = ul_thread_number() % draws.count, j = ul_thread_number() / draws.count * 2;
    if (j >= draws.rank)
        return;
    const ul_pair pair = ul_normal_pair(draws.seed, UL_STREAM_BAND, j / 2, draws.first + draw);
    draws.normals[j * draws.count + draw] = pair.first;
    if (j + 1 < draws.rank)
        draws.normals[(j + 1) * draws.count + draw] = pair.second;
}

UL_KERNEL void maxima(ul_band_draws draws) {
    const size_t draw = ul_thread_number();
    if (draw >= draws.count)
        return;
    double largest = 0.0;
    for (size_t i = 0; i < draws.points; i++)
        largest = ul_at_least(fabs(draws.vectors[i * draws.count + draw]), largest);
    draws.maxima[draw] = largest;
}

cudaError_t ul_launch_picks(ul_queue queue, const ul_picks *picks) {
    return ul_launch_threads(count_picks, queue, (picks->units + 1) / 2, *picks);
}

cudaError_t ul_launch_normals(ul_queue queue, const ul_band_draws *draws) {
    return ul_launch_threads(normals, queue, (draws->rank + 1) / 2 * draws->count, *draws);
}

cudaError_t ul_launch_maxima(ul_queue queue, const ul_band_draws *draws) {
    return ul_launch_threads(maxima, queue, draws->count, *draws);
}
