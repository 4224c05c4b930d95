/* From the words after a command to the library's data and options. */
#pragma once

#include "host/cli/commands.h"

enum { MOST_OUTPUTS = 2 };

typedef struct {
    const command *command;
    unlurk_context *context;
    unlurk_options *options;
    unlurk_data *data;
    const char *design;
    const char *outputs[MOST_OUTPUTS];
    size_t output_count;
    unlurk_format format;
    char repeats[512]; /* a warning of options that were given twice, or "" */
    char error[256];   /* a fault that the library never saw */
} invocation;

/* `words` ends in NULL. */
unlurk_status read_arguments(invocation *call, char **words);

/* Writing a sample leaves `*result` NULL. */
unlurk_status run_method(const invocation *call, unlurk_result **result);
