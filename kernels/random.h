/* Counter-based random numbers (Philox): a draw depends on its seed, stream and position alone, so
 * it is the same on every back end and thread. */
#pragma once

#include "host/platform/philox.h"
#include "kernels/problem.h"

typedef enum {
    UL_STREAM_SIMULATION,
    UL_STREAM_RESAMPLE,
    UL_STREAM_BAND,
    UL_STREAM_IMPUTATION,
    UL_STREAM_SUBSAMPLE,
    UL_STREAM_STATED,
} ul_stream;

typedef struct {
    double first, second;
} ul_pair;

UL_INLINE double ul_open_unit(uint32_t high, uint32_t low) {
    return ((double)(((uint64_t)high << 20) | (low >> 12)) + 0.5) / 4503599627370496.0;
}

/* Two uniforms strictly between 0 and 1. */
UL_INLINE ul_pair ul_uniform_pair(uint64_t seed, ul_stream stream, uint64_t series,
                                  uint64_t position) {
    const philox4x32_key_t key = {{(uint32_t)seed, (uint32_t)(seed >> 32)}};
    const philox4x32_ctr_t counter = {
        {(uint32_t)position, (uint32_t)(position >> 32), (uint32_t)series, (uint32_t)stream}};
    const philox4x32_ctr_t bits = philox4x32(counter, key);
    const ul_pair pair = {ul_open_unit(bits.v[0], bits.v[1]), ul_open_unit(bits.v[2], bits.v[3])};
    return pair;
}

/* Two standard normals, by Box and Muller's transform. */
UL_INLINE ul_pair ul_normal_pair(uint64_t seed, ul_stream stream, uint64_t series,
                                 uint64_t position) {
    const ul_pair uniform = ul_uniform_pair(seed, stream, series, position);
    const double radius = sqrt(-2.0 * log(uniform.first)), angle = 2.0 * M_PI * uniform.second;
    const ul_pair pair = {radius * cos(angle), radius * sin(angle)};
    return pair;
}

/* The unit that a bootstrap's pick number i takes. It is from the stratum of unit i, so that each
 * stratum keeps its size. */
UL_INLINE size_t ul_picked_unit(ul_pair uniform, size_t i, size_t units, ul_strata strata) {
    const size_t first = strata.start ? strata.start[strata.of_unit[i]] : 0,
                 end = strata.start ? strata.start[strata.of_unit[i] + 1] : units;
    return first + (size_t)((i % 2 ? uniform.second : uniform.first) * (double)(end - first));
}

/* Adds to each unit's count the times that a replicate picks it. */
UL_INLINE void ul_count_picks(uint64_t seed, uint64_t replicate, size_t units, ul_strata strata,
                              uint32_t *counts) {
    for (size_t pick = 0; pick < units; pick += 2) {
        const ul_pair uniform = ul_uniform_pair(seed, UL_STREAM_RESAMPLE, replicate, pick / 2);
        counts[ul_picked_unit(uniform, pick, units, strata)]++;
        if (pick + 1 < units)
            counts[ul_picked_unit(uniform, pick + 1, units, strata)]++;
    }
}
