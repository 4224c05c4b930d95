/* The command line that repeats a request. */
#pragma once

#include "host/core/method.h"

/* Adds "command" and "version". */
void ul_put_command(unlurk_context *ctx, const ul_request *request, json_t *result);
