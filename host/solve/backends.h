/* Finds the back end that a job should use. */
#pragma once

#include "host/core/options.h"
#include "kernels/cuda/module.h"

static inline int ul_device_asked(const unlurk_options *options) {
    return ul_given(options, UL_OPT_DEVICE) ? (int)ul_option_count(options, UL_OPT_DEVICE) : -1;
}

/* For a value of --backend, and of --device or -1. "auto" asks if the job gains from a fast GPU. */
unlurk_status ul_choose_backend(unlurk_context *ctx, const char *name, int number,
                                bool gains_from_gpu, const ul_backend **backend);

/* `*backend` gets NULL unless the device is ready. */
ul_device ul_probe_cuda(const unlurk_context *ctx, int number, const ul_backend **backend);

void ul_warn_of_fallback(unlurk_context *ctx, const char *cause);

/* The peak of the threads in use, on paper. */
double ul_cpu_gflops(const unlurk_context *ctx);
