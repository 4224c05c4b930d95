/* What the CUDA module offers the library that loads it. */
#pragma once

#include "kernels/backend.h"

#define UL_CUDA_MODULE_FILE "libunlurk_cuda.so"
#define UL_CUDA_MODULE_SYMBOL "unlurk_cuda_module"

typedef struct {
    const char *version;
    /* Describes the device that will be used, or says why there is none. The ranks of a machine
     * take its devices in turn; a negative `local_rank` keeps the current one. */
    bool (*find_device)(int local_rank, char *detail, size_t size);
    const ul_backend *backend;
} ul_cuda_module;

/* The cuda back end's `tuning`. Zeros leave the choice to it. */
typedef struct {
    int block_threads;
    size_t chunk_rows;  /* Streams the data in chunks of this many rows, even if it would fit. */
    size_t work_bytes;  /* for the rows of one launch */
    bool general_route; /* Takes the m x m route for binary models too. */
} ul_cuda_tuning;

extern UNLURK_API const ul_cuda_module unlurk_cuda_module;
