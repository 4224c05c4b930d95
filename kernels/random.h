/* Counter-based random numbers (Philox): a draw depends on its seed, stream and position alone, so
 * it is the same on every back end and thread. */
#pragma once

#include "kernels/problem.h"

#define R123_USE_SSE 0
#include <Random123/philox.h>

typedef enum {
    UL_STREAM_SIMULATION,
    UL_STREAM_RESAMPLE,
    UL_STREAM_BAND,
    UL_STREAM_IMPUTATION,
    UL_STREAM_SUBSAMPLE,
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

/* Picks 2 * pair and 2 * pair + 1 of a bootstrap replicate, as unit numbers. */
UL_INLINE void ul_resample_pair(uint64_t seed, uint64_t replicate, size_t pair, size_t units,
                                size_t picked[2]) {
    const ul_pair uniform = ul_uniform_pair(seed, UL_STREAM_RESAMPLE, replicate, pair);
    picked[0] = (size_t)(uniform.first * (double)units);
    picked[1] = (size_t)(uniform.second * (double)units);
}

/* Adds to each unit's count the times that a replicate picks it. Pick number i is from the stratum
 * of unit i, so that each stratum keeps its size. */
UL_INLINE void ul_count_picks(uint64_t seed, uint64_t replicate, size_t units, ul_strata strata,
                              uint32_t *counts) {
    for (size_t pick = 0; pick < units; pick += 2) {
        const ul_pair uniform = ul_uniform_pair(seed, UL_STREAM_RESAMPLE, replicate, pick / 2);
        for (size_t i = pick; i < ul_smaller(pick + 2, units); i++) {
            const size_t first = strata.start ? strata.start[strata.of_unit[i]] : 0,
                         end = strata.start ? strata.start[strata.of_unit[i] + 1] : units;
            counts[first +
                   (size_t)((i > pick ? uniform.second : uniform.first) * (double)(end - first))]++;
        }
    }
}
