/* An open back end, with the systems of estimating equations that it holds. */
#pragma once

#include "host/solve/system.h"

typedef struct {
    unlurk_context *ctx;
    ul_arena arena;
    const ul_backend *backend;
    void *state;
    ul_backend_config config;
    bool may_fall_back; /* from a GPU that "auto" chose */
    struct {
        uint64_t seed;
        ul_replicate *replicates;
        size_t count;
    } resampled;        /* what the back end's slots hold */
    ul_system *systems; /* those given, then their merged forms */
    size_t system_count, given_count;
    size_t rows;                   /* of the first system, over all ranks' shards */
    struct ul_root_cache **caches; /* by system */
    bool is_exact;                 /* No point takes its start or its status from its neighbours. */
    bool is_large;                 /* in its own rows, or in those that it is a sketch of */
    char error[UL_BACKEND_ERROR_SIZE];
} ul_engine;

typedef struct {
    const char *backend; /* a value of --backend */
    int device;          /* of --device, or -1 */
    size_t max_points;   /* of any working law */
    double passes;       /* roughly how many will be made over each system's rows */
    bool is_exact, is_large;
} ul_workload;

/* The engine is to be closed even after a failure, and must not move while it is open. */
unlurk_status ul_engine_open(unlurk_context *ctx, const ul_system *systems, size_t count,
                             ul_workload workload, ul_engine *engine);
void ul_engine_close(ul_engine *engine);

/* The back end's function of the same name, summed over the shards. */
unlurk_status ul_engine_sums(ul_engine *engine, const ul_problem *problems, size_t count,
                             ul_want want, ul_sums *sums);

/* The back end's other functions. If a GPU that "auto" chose fails, they too go on with the CPU. */
unlurk_status ul_engine_influence(ul_engine *engine, const ul_problem *problems, size_t count,
                                  const double *const *directions, bool crossed, double *products);
unlurk_status ul_engine_first_order(ul_engine *engine, ul_first_order job, double *moves);
unlurk_status ul_engine_draw_maxima(ul_engine *engine, uint64_t seed, const ul_normal_law *law,
                                    size_t draws, double *maxima);

/* Halves `*count` until there is room. */
unlurk_status ul_engine_resample(ul_engine *engine, uint64_t seed, const ul_replicate *replicates,
                                 size_t *count);

/* How many problems to solve together. */
size_t ul_batch_size(const ul_engine *engine);

const char *ul_root_status_name(ul_root_status status);
