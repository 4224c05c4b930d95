/* What the CUDA module offers the library that loads it. */
#pragma once

#include "kernels/backend.h"
#include "kernels/panel.h"

#define UL_CUDA_DRIVER "libcuda.so.1"
#define UL_CUDA_MODULE_FILE "libunlurk_cuda.so"
#define UL_CUDA_MODULE_SYMBOL "unlurk_cuda_module"

typedef enum {
    UL_NO_DEVICE,
    UL_DEVICE_FAILS, /* There is one, but a kernel did not run on it. */
    UL_DEVICE_READY
} ul_device_state;

typedef struct {
    ul_device_state state;
    double gflops;                      /* its peak in double precision */
    char detail[UL_BACKEND_ERROR_SIZE]; /* what it is, or why it cannot be used */
} ul_device;

typedef struct {
    int processors, kilohertz, singles_to_a_double;
} ul_device_rates;

static inline double ul_peak_gflops(ul_device_rates rates, int capability) {
    const double single_lanes = capability <= 80 ? 64.0 : 128.0;
    return rates.singles_to_a_double < 1 ? 0.0
                                         : 2e-6 * rates.kilohertz * rates.processors *
                                               single_lanes / rates.singles_to_a_double;
}

typedef struct ul_cuda_module {
    const char *version;
    /* Makes a device the calling thread's, and tries a launch on it. With no `number`, which is
     * then negative, the ranks of a machine take its devices in turn. */
    ul_device (*find_device)(int number, int local_rank);
    const ul_backend *backend;
} ul_cuda_module;

/* The cuda back end's `tuning`. Zeros leave the choice to it. */
typedef struct {
    int block_threads;
    size_t chunk_rows;  /* Streams the data in chunks of this many rows, even if it would fit. */
    size_t work_bytes;  /* for the rows of one launch */
    bool general_route; /* Takes the m x m route for binary models too. */
    ul_interpolation interpolation;
    /* NULL, or is told the name of each call once the device has done it, for which all then wait.
     */
    void (*on_call)(const char *name);
} ul_cuda_tuning;

extern UNLURK_API const ul_cuda_module unlurk_cuda_module;
