/* Finds the back end that a job should use. */
#pragma once

#include "host/core/context.h"

/* `name` is a value of --backend. `gains_from_gpu` decides what "auto" means. */
unlurk_status ul_choose_backend(unlurk_context *ctx, const char *name, bool gains_from_gpu,
                                const ul_backend **backend);

typedef struct {
    const ul_backend *backend; /* NULL if it cannot run */
    char detail[UL_BACKEND_ERROR_SIZE];
} ul_cuda_probe;

ul_cuda_probe ul_probe_cuda(const unlurk_context *ctx);
