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
    const ul_pair uniform = ul_uniform_pair(picks.seed, UL_STREAM_RESAMPLE, picks.replicate, pair);
    for (size_t i = 2 * pair; i < 2 * pair + 2 && i < picks.units; i++)
        atomicAdd(&picks.counts[ul_picked_unit(uniform, i, picks.units, picks.strata)], 1U);
}

UL_KERNEL void row_picks(ul_row_picks picks) {
    const size_t rows = picks.launch.piece.rows, slot = ul_thread_number() / rows;
    if (slot >= picks.slots)
        return;
    const ul_device_row row(picks.launch, ul_thread_number() % rows);
    picks.by_row[ul_thread_number()] =
        picks.picks[slot * picks.apart + static_cast<size_t>(row.extra(UL_DATA_UNIT))] -
        picks.usual;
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

cudaError_t ul_launch_row_picks(ul_queue queue, const ul_row_picks *picks) {
    return ul_launch_threads(row_picks, queue, picks->slots * picks->launch.piece.rows, *picks);
}

cudaError_t ul_launch_normals(ul_queue queue, const ul_band_draws *draws) {
    return ul_launch_threads(normals, queue, (draws->rank + 1) / 2 * draws->count, *draws);
}

cudaError_t ul_launch_maxima(ul_queue queue, const ul_band_draws *draws) {
    return ul_launch_threads(maxima, queue, draws->count, *draws);
}
