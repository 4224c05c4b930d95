#include "host/core/method.h"

#include "host/core/labels.h"
#include "host/core/language.h"

#include <omp.h>
#include <stdlib.h>

static int thread_count(const unlurk_context *ctx, const unlurk_options *options) {

    const size_t asked = ul_option_count(options, UL_OPT_THREADS);
    size_t cores = (size_t)omp_get_max_threads();
    if (ctx->place.local_size > 1)
        cores =
            ul_smaller(cores, ul_larger(1, (size_t)(ul_processor_count() / ctx->place.local_size)));
    return ul_threads_granted((int)(asked ? asked : ul_smaller(cores, UL_MAX_THREADS)));
}

static unlurk_status run_with_labels(unlurk_context *ctx, const ul_request *request,
                                     unlurk_result *result) {
    unlurk_status status = ul_read_labels(ctx, request->options);
    if (status == UNLURK_OK)
        status = result->method->run(ctx, request, result->tree);
    json_decref(ctx->labels);
    json_decref(ctx->unused_labels);
    ctx->labels = ctx->unused_labels = NULL;
    return status;
}

static unlurk_status fill_result(unlurk_context *ctx, ul_request *request, unlurk_result *result) {
    UL_TRY(ul_check_options(ctx, request->options, result->method->options, result->method->name));
    request->method = result->method;
    if (result->method->for_survival && ul_given(request->options, UL_OPT_TIME)) {
        UL_TRY(result->method->before_survival(ctx, request->options));
        result->method = result->method->for_survival;
    }
    UL_KEEP(ctx, result->tree, json_object());
    UL_KEEP(ctx, ctx->warnings, json_array());
    ctx->notes = json_array();
    ctx->threads = thread_count(ctx, request->options);
    ctx->out_of_memory = ctx->cancelled = ctx->sharded = false;
    ctx->stage = "starting";
    ctx->fraction = 0.0;
    *ctx->hint = '\0';

    const ul_caller_settings caller = ul_enter();
    ctx->threads = ctx->team = ul_blas_buffers_granted(ctx->threads);
    ctx->yields = ctx->threads > 1 && !ul_given(request->options, UL_OPT_THREADS);
    ctx->crowding = (ul_crowding){0};
    const unlurk_status status =
        ctx->threads > 0
            ? run_with_labels(ctx, request, result)
            : UL_FAIL(ctx, UNLURK_ERR_MEMORY, "out of memory; raise this process's `ulimit -v`");
    if (status == UNLURK_OK && ctx->check_report && result->method->report && !ctx->out_of_memory)
        ctx->check_report(ctx, result->tree, result->method->report);
    if (status == UNLURK_ERR_DATA && *ctx->hint)
        ul_set_error(ctx, "%s (%s)", ctx->error, ctx->hint);
    ul_leave(caller);
    json_decref(ctx->files);
    ctx->files = NULL;
    ul_put(ctx, result->tree, "warnings", ctx->warnings);
    ul_put(ctx, result->tree, "notes", ctx->notes);
    ctx->warnings = ctx->notes = NULL;
    ul_reword_result(ctx, result->tree);
    return status == UNLURK_OK && ctx->out_of_memory ? UL_NO_MEMORY(ctx) : status;
}

unlurk_status ul_run_method(unlurk_context *ctx, const ul_method *method, ul_request request,
                            unlurk_result **result) {
    if (result)
        *result = NULL;
    if (!ctx || !result)
        return UL_BAD_CALL(ctx, "%s needs a context and somewhere to put the result", method->name);
    unlurk_options *defaults = NULL;
    if (!request.options) {
        UL_TRY(unlurk_options_create(ctx, &defaults));
        request.options = defaults;
    }
    unlurk_result *made = calloc(1, sizeof *made);
    if (made)
        made->method = method;
    const unlurk_status status = made ? fill_result(ctx, &request, made) : UL_NO_MEMORY(ctx);
    unlurk_options_free(defaults);
    if (status == UNLURK_OK)
        *result = made;
    else
        unlurk_result_free(made);
    return status;
}

void ul_put_files(unlurk_context *ctx, json_t *result) {
    ul_put(ctx, result, "files", ctx->files ? json_incref(ctx->files) : json_array());
}

void unlurk_result_free(unlurk_result *result) {
    if (!result)
        return;
    json_decref(result->tree);
    ul_text_free(&result->rendered);
    free(result);
}
