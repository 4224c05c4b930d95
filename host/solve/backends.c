#include "host/solve/backends.h"
#include "host/core/modules.h"
#include "kernels/cuda/module.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

/* What is loaded here stays loaded, since CUDA's runtime cannot be unloaded safely. The driver is
 * tried first, because the module's own libraries are large. */
ul_cuda_probe ul_probe_cuda(const unlurk_context *ctx) {
    ul_cuda_probe probe = {0};
    char path[PATH_MAX];
    if (!ul_find_module(UL_CUDA_MODULE_FILE, path)) {
        snprintf(probe.detail, sizeof probe.detail,
                 "not built: install the CUDA toolkit and build unlurk again");
        return probe;
    }
    if (!dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL)) {
        snprintf(probe.detail, sizeof probe.detail,
                 "no driver: NVIDIA's libcuda.so.1 is not installed");
        return probe;
    }
    void *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    const ul_cuda_module *module = handle ? dlsym(handle, UL_CUDA_MODULE_SYMBOL) : NULL;
    if (!module)
        snprintf(probe.detail, sizeof probe.detail, "its module does not load: %s", dlerror());
    else if (strcmp(module->version, UL_VERSION) != 0)
        snprintf(probe.detail, sizeof probe.detail,
                 "its module is from release %s: build unlurk again", module->version);
    else if (module->find_device(ctx->mpi ? ctx->place.local_rank : -1, probe.detail,
                                 sizeof probe.detail))
        probe.backend = module->backend;
    return probe;
}

unlurk_status ul_choose_backend(unlurk_context *ctx, const char *name, bool gains_from_gpu,
                                const ul_backend **backend) {
    const bool reference = strcmp(name, "reference") == 0, cuda = strcmp(name, "cuda") == 0;
    *backend = reference             ? &ul_reference_backend
               : ctx->forced_backend ? ctx->forced_backend
                                     : &ul_cpu_backend;
    if (ctx->forced_backend || !(cuda || (gains_from_gpu && strcmp(name, "auto") == 0)))
        return UNLURK_OK;
    const ul_cuda_probe probe = ul_probe_cuda(ctx);
    if (probe.backend)
        *backend = probe.backend;
    else if (cuda)
        return UL_FAIL(ctx, UNLURK_ERR_DEVICE,
                       "the cuda back end cannot run (%s); --backend cpu gives the same results",
                       probe.detail);
    return UNLURK_OK;
}
