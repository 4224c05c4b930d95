/* A sequence of random numbers that depends only on its seed, stream and series. */
#pragma once

#include "kernels/random.h"

typedef struct {
    uint64_t seed;
    ul_stream stream;
    uint64_t series, position;
} ul_generator;

static inline double ul_uniform(ul_generator *random) {
    return ul_uniform_pair(random->seed, random->stream, random->series, random->position++).first;
}

static inline double ul_normal(ul_generator *random) {
    return ul_normal_pair(random->seed, random->stream, random->series, random->position++).first;
}

static inline double ul_bernoulli(ul_generator *random, double chance) {
    return ul_uniform(random) < chance;
}

/* A whole number from 0 to count - 1. */
static inline size_t ul_pick(ul_generator *random, size_t count) {
    return (size_t)(ul_uniform(random) * (double)count);
}

static inline double ul_expit(double index) {
    return 1.0 / (1.0 + exp(-index));
}
