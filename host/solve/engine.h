/* An open back end, with the systems of estimating equations that it holds. */
#pragma once

#include "host/solve/system.h"

/* From here on a pass over the rows takes a noticeable time. */
enum { UL_MANY_ROWS = 65536 };

/* How much trouble is taken over the roots to come. */
typedef struct {
    bool own_rays; /* No point takes its start or its status from its neighbours. */
    bool hasty;    /* A ray ends at a bend that is far sharper than the way left is long. */
    bool coarse;   /* Five digits will do. */
} ul_care;

typedef struct {
    unlurk_context *ctx;
    ul_pool pool;
    const ul_backend *backend;
    void *state;
    ul_system *systems; /* those given, then their merged forms and pilots */
    size_t system_count, given_count;
    size_t rows;            /* of the first system, over all ranks' shards */
    struct ul_page **atlas; /* by system */
    ul_care care;
    char error[UL_BACKEND_ERROR_SIZE];
} ul_engine;

typedef struct {
    const char *backend; /* a value of --backend */
    size_t max_points;   /* of any working law */
    size_t problems;     /* roughly how many will be solved on each system */
} ul_workload;

/* The engine is to be closed even after a failure, and must not move while it is open. */
unlurk_status ul_engine_open(unlurk_context *ctx, const ul_system *systems, size_t count,
                             ul_workload workload, ul_engine *engine);
void ul_engine_close(ul_engine *engine);

/* The back end's function of the same name, summed over the shards. */
unlurk_status ul_engine_sums(ul_engine *engine, const ul_problem *problems, size_t count,
                             ul_want want, ul_sums *sums);

/* Passes on a back end's status, with its message. */
unlurk_status ul_engine_check(ul_engine *engine, unlurk_status status);

/* How many problems to solve together. */
size_t ul_batch_size(const ul_engine *engine);

const char *ul_root_status_name(ul_root_status status);
