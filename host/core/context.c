#include "host/core/context.h"

#include <stdio.h>
#include <stdlib.h>

void (*ul_force_thresholds)(ul_thresholds *thresholds);

const char *unlurk_version(void) {
    return UL_VERSION;
}

unlurk_context ul_plain_context(void) {
    return (unlurk_context){.place = UL_ALONE,
                            .thresholds = UL_DEFAULT_THRESHOLDS,
                            .threads = 1,
                            .team = 1,
                            .stage = "starting"};
}

unlurk_status unlurk_context_create(unlurk_context **context) {
    if (!context)
        return UNLURK_ERR_ARGUMENT;
    *context = malloc(sizeof **context);
    if (!*context)
        return UNLURK_ERR_MEMORY;
    **context = ul_plain_context();
    if (ul_force_thresholds)
        ul_force_thresholds(&(*context)->thresholds);
    return UNLURK_OK;
}

void unlurk_context_free(unlurk_context *context) {
    if (context)
        json_decref(context->files);
    free(context);
}

const char *unlurk_last_error(const unlurk_context *context) {
    return context ? context->error : "there is no context";
}

void unlurk_context_set_progress(unlurk_context *context, unlurk_progress progress, void *user) {
    if (!context)
        return;
    context->progress = progress;
    context->progress_user = user;
}

void unlurk_context_set_preview(unlurk_context *context, unlurk_preview preview, void *user) {
    if (!context)
        return;
    context->preview = preview;
    context->preview_user = user;
}

void unlurk_context_set_columns(unlurk_context *context, size_t columns) {
    if (context)
        context->columns = columns;
}

void unlurk_context_interrupt(unlurk_context *context) {
    if (context)
        context->interrupted = true;
}

const char *unlurk_context_stage(const unlurk_context *context, double *fraction) {
    if (fraction)
        *fraction = context ? context->fraction : 0.0;
    return context ? context->stage : "starting";
}

void ul_set_error(unlurk_context *ctx, const char *format, ...) {
    if (!ctx)
        return;
    char message[sizeof ctx->error]; /* An argument may be the last error. */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    UL_TEXT(reworded);
    if (ctx->reword)
        ctx->reword(message, &reworded);
    if (reworded.data && !reworded.failed)
        snprintf(message, sizeof message, "%s", reworded.data);
    /* What is cut short, or quotes a damaged file, must still be UTF-8. */
    if (!ul_is_utf8(message, strlen(message)))
        for (char *byte = message; *byte; byte++)
            if ((unsigned char)*byte >= 0x80)
                *byte = '?';
    ul_make_printable(message);
    memcpy(ctx->error, message, strlen(message) + 1);
}

void ul_hint(unlurk_context *ctx, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(ctx->hint, sizeof ctx->hint, format, arguments);
    va_end(arguments);
}

__attribute__((format(printf, 3, 0))) static void
add_message(unlurk_context *ctx, json_t *list, const char *format, va_list arguments) {
    if (!ctx->warnings || !list)
        return;
    UL_TEXT(message);
    ul_vprint(&message, format, arguments);
    if (message.failed) {
        ctx->out_of_memory = true;
        return;
    }
    ul_make_printable(message.data);
    for (size_t i = 0; i < json_array_size(list); i++)
        if (strcmp(json_string_value(json_array_get(list, i)), message.data) == 0)
            return;
    UL_TEXT(valid);
    ul_append_utf8(&valid, message.data, message.length);
    if (valid.failed || json_array_append_new(list, json_string(valid.data)) != 0)
        ctx->out_of_memory = true;
}

void ul_warn(unlurk_context *ctx, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_message(ctx, ctx->warnings, format, arguments);
    va_end(arguments);
}

void ul_note(unlurk_context *ctx, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_message(ctx, ctx->notes, format, arguments);
    va_end(arguments);
}

unlurk_status ul_progress(unlurk_context *ctx, const char *stage, size_t done, size_t total) {
    if (ctx->holds_stage)
        return ul_poll(ctx);
    ctx->stage = stage;
    ctx->fraction = total ? fmin(1.0, (double)done / (double)total) : 0.0;
    return ul_poll(ctx);
}

unlurk_status ul_poll(unlurk_context *ctx) {
    if (ctx->yields)
        ctx->team = ul_fitting_team(&ctx->crowding, ctx->team, ctx->threads);
    if (ctx->interrupted) {
        ctx->interrupted = false;
        ctx->cancelled = true;
    }
    if (!ctx->cancelled && ctx->progress)
        ctx->cancelled = ctx->progress(ctx->progress_user, ctx->stage, ctx->fraction) != 0;
    return ctx->cancelled ? UL_FAIL(ctx, UNLURK_ERR_CANCELLED, "interrupted") : UNLURK_OK;
}
