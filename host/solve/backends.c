#include "host/solve/backends.h"
#include "host/platform/modules.h"
#include "host/solve/gpu_peak.h"
#include "kernels/cpu/instruction_set.h"

#include <errno.h>
#include <stdio.h>

/* Two multiply-adds a cycle at 2.5 GHz; and how much faster a GPU must be, on paper. */
static const double GFLOPS_OF_A_LANE = 10.0, WORTHWHILE_GAIN = 2.0;

static const ul_cuda_module *load_module(ul_device *device) {
    const void *address = NULL;
    const char *reason = "";
    const int fault = ul_load_module(
        (ul_module){UL_CUDA_MODULE_FILE, UL_CUDA_MODULE_SYMBOL, .driver = UL_CUDA_DRIVER}, &address,
        &reason);
    if (fault == ENOENT || fault == ENODEV) {
        snprintf(device->detail, sizeof device->detail,
                 fault == ENOENT ? "not built: install the CUDA toolkit and build unlurk again"
                                 : "no driver: NVIDIA's libcuda.so.1 is not installed");
        return NULL;
    }
    const ul_cuda_module *module = address;
    if (module && strcmp(module->version, UL_VERSION) == 0)
        return module;
    device->state = UL_DEVICE_FAILS;
    snprintf(device->detail, sizeof device->detail,
             module ? "its module is from release %s: build unlurk again"
                    : "its module does not load: %s",
             module ? module->version : reason);
    return NULL;
}

ul_device ul_probe_cuda(const unlurk_context *ctx, int number, const ul_backend **backend) {
    ul_device device = {.state = UL_NO_DEVICE};
    const ul_cuda_module *module = ctx->forced_module ? ctx->forced_module : load_module(&device);
    if (module)
        device = module->find_device(number, ctx->mpi ? ctx->place.local_rank : 0);
    *backend = module && device.state == UL_DEVICE_READY ? module->backend : NULL;
    return device;
}

void ul_warn_of_fallback(unlurk_context *ctx, const char *cause) {
    ul_warn(ctx, "the GPU failed (%s), so the cpu back end went on; its results are the same",
            cause);
}

double ul_cpu_gflops(const unlurk_context *ctx) {
    return GFLOPS_OF_A_LANE * ul_best_instruction_set()->lanes * ctx->threads;
}

unlurk_status ul_choose_backend(unlurk_context *ctx, const char *name, int number,
                                bool gains_from_gpu, const ul_backend **backend) {
    const bool is_asked = strcmp(name, "cuda") == 0,
               may_pay = strcmp(name, "auto") == 0 && gains_from_gpu;
    *backend = strcmp(name, "reference") == 0 ? &ul_reference_backend
               : ctx->forced_backend          ? ctx->forced_backend
                                              : &ul_cpu_backend;
    if (ctx->forced_backend || !(is_asked || may_pay))
        return UNLURK_OK;
    if (!is_asked && ul_listed_gflops(number, ctx->mpi ? ctx->place.local_rank : 0) <
                         WORTHWHILE_GAIN * ul_cpu_gflops(ctx))
        return UNLURK_OK;
    const ul_backend *cuda = NULL;
    const ul_device device = ul_probe_cuda(ctx, number, &cuda);
    if (is_asked && !cuda)
        return UL_FAIL(ctx, UNLURK_ERR_DEVICE,
                       "the cuda back end cannot run (%s); --backend cpu gives the same results",
                       device.detail);
    if (device.state == UL_DEVICE_FAILS)
        ul_warn_of_fallback(ctx, device.detail);
    if (cuda && (is_asked || device.gflops >= WORTHWHILE_GAIN * ul_cpu_gflops(ctx)))
        *backend = cuda;
    return UNLURK_OK;
}
