/* Files that are written whole or not at all: beside their target first, then renamed onto it. */
#pragma once

#include "host/core/context.h"
#include "host/platform/files.h"

typedef struct {
    FILE *stream;
    const char *path;
    ul_replacement file;
} ul_output;

unlurk_status ul_output_open(unlurk_context *ctx, const char *path, ul_output *output);

unlurk_status ul_output_write(unlurk_context *ctx, const ul_output *output, const ul_text *text);

/* A value of errno in words, with the remedy for a full disk. */
const char *ul_fault_words(int fault);

/* Closes the files. If `status` and every write was good, all take their places; if not, none. */
unlurk_status ul_outputs_finish(unlurk_context *ctx, ul_output *outputs, size_t count,
                                unlurk_status status);
