#include "host/solve/backends.h"
#include "host/core/method.h"
#include "host/core/modules.h"
#include "host/report/render.h"
#include "kernels/cpu/instruction_set.h"
#include "kernels/cuda/module.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const ul_backend *backend; /* NULL if it cannot run */
    char detail[UL_BACKEND_ERROR_SIZE];
} cuda_probe;

/* What is loaded here stays loaded, since CUDA's runtime cannot be unloaded safely. The driver is
 * tried first, because the module's own libraries are large. */
static cuda_probe probe_cuda(const unlurk_context *ctx) {
    cuda_probe probe = {0};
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
    const cuda_probe probe = probe_cuda(ctx);
    if (probe.backend)
        *backend = probe.backend;
    else if (cuda)
        return UL_FAIL(ctx, UNLURK_ERR_DEVICE,
                       "the cuda back end cannot run (%s); --backend cpu gives the same results",
                       probe.detail);
    return UNLURK_OK;
}

static void put_backend(unlurk_context *ctx, json_t *list, const char *name, bool available,
                        const char *detail) {
    json_t *entry = ul_put(ctx, list, NULL, json_object());
    ul_put_text(ctx, entry, "name", name);
    ul_put(ctx, entry, "available", json_boolean(available));
    ul_put_text(ctx, entry, "detail", detail);
}

static unlurk_status run_backends(unlurk_context *ctx, const ul_request *request, json_t *result) {
    (void)request;
    char cpu[64];
    snprintf(cpu, sizeof cpu, "%s, %d thread%s", ul_best_instruction_set()->name, ctx->threads,
             ul_plural((size_t)ctx->threads));
    const cuda_probe cuda = probe_cuda(ctx);
    json_t *list = ul_put(ctx, result, "backends", json_array());
    put_backend(ctx, list, "cpu", true, cpu);
    put_backend(ctx, list, "cuda", cuda.backend, cuda.detail);
    put_backend(ctx, list, "reference", true, "the dense algorithm, for checking");
    return UNLURK_OK;
}

unlurk_status unlurk_backends(unlurk_context *context, unlurk_result **result) {
    static const ul_method METHOD = {"backends",       UL_BACKENDS,     run_backends,
                                     ul_backends_text, ul_backends_csv, NULL};
    return ul_run_method(context, &METHOD, (ul_request){0}, result);
}
