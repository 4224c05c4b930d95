/* An open back end, with the systems of estimating equations that it holds. */
#pragma once

#include "host/core/context.h"

typedef enum { UL_ROOT_OK, UL_ROOT_NONE, UL_ROOT_SINGULAR, UL_ROOT_INCOMPATIBLE } ul_root_status;

/* The equations of one sample. Its columns are orthonormal, and its Gaussian parts have sigma 1
 * in the ordinary fit, so that a distance in theta means the same in every study. */
typedef struct {
    ul_sample sample;
    const bool *is_free;    /* by coefficient; the others are redundant, and keep their values */
    const double *constant; /* the coefficients that best give every row an index of 1 */
    double *ordinary;       /* theta at c = 0: a starting value until it has been fitted */
    ul_root_status ordinary_status;
    int sign;      /* of the Jacobian's determinant there */
    size_t merged; /* the same equations with equal rows merged, or 0 */
    size_t pilot;  /* the system of a subsample that leads the way, or 0 */
} ul_system;

/* The same equations on `count` of the rows, without clusters. */
unlurk_status ul_subsample(unlurk_context *ctx, ul_pool *pool, const ul_system *system,
                           size_t count, ul_system *subsample);

/* The same equations with each distinct row once, under its summed weight. `*worthwhile` is false,
 * and nothing is made, unless that halves the rows. It serves for roots, but not for variances. */
unlurk_status ul_merge_rows(unlurk_context *ctx, ul_pool *pool, const ul_system *system,
                            ul_system *merged, bool *worthwhile);

typedef struct {
    unlurk_context *ctx;
    ul_pool pool;
    const ul_backend *backend;
    void *state;
    ul_system *systems; /* those given, then their merged forms and pilots */
    size_t system_count, given_count;
    size_t rows; /* of the first system, over all ranks' shards */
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

/* The back end's functions of the same names, summed over the shards. */
unlurk_status ul_engine_sums(ul_engine *engine, const ul_problem *problems, size_t count,
                             ul_want want, ul_sums *sums);
unlurk_status ul_engine_influence(ul_engine *engine, const ul_problem *problems, size_t count,
                                  const double *const *directions, bool crossed, double *products);

/* Passes on a back end's status, with its message. */
unlurk_status ul_engine_check(ul_engine *engine, unlurk_status status);

/* How many problems to solve together. */
size_t ul_batch_size(const ul_engine *engine);

const char *ul_root_status_name(ul_root_status status);
