/* The backends command: which of them can run here. */
#include "host/solve/backends.h"
#include "host/core/method.h"
#include "host/report/render.h"
#include "kernels/cpu/instruction_set.h"

#include <stdio.h>

static void put_backend(unlurk_context *ctx, json_t *list, const char *name, bool available,
                        const char *detail) {
    json_t *entry = ul_put(ctx, list, NULL, json_object());
    ul_put_text(ctx, entry, "name", name);
    ul_put(ctx, entry, "available", json_boolean(available));
    ul_put_text(ctx, entry, "detail", detail);
}

static unlurk_status run_backends(unlurk_context *ctx, const ul_request *request, json_t *result) {
    char cpu[64];
    snprintf(cpu, sizeof cpu, "%s, %d thread%s", ul_best_instruction_set()->name, ctx->threads,
             ul_plural((size_t)ctx->threads));
    const ul_backend *cuda = NULL;
    const ul_device device = ul_probe_cuda(ctx, ul_device_asked(request->options), &cuda);
    json_t *list = ul_put(ctx, result, "backends", json_array());
    put_backend(ctx, list, "cpu", true, cpu);
    put_backend(ctx, list, "cuda", cuda, device.detail);
    put_backend(ctx, list, "reference", true, "the dense algorithm, for checking");
    return UNLURK_OK;
}

const ul_method ul_backends_method = {
    .name = "backends",
    .options = UL_BACKENDS,
    .run = run_backends,
    .text = ul_backends_text,
    .csv = ul_backends_csv,
    .help = {.operands = "",
             .summary = "the back ends that this machine offers",
             .details = "--backend chooses among them. They all give the same results.",
             .example = "unlurk backends"},
};
