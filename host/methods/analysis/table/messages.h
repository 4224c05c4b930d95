/* A table's warnings and notes, each given once with the rows that it concerns. */
#pragma once

#include "host/core/json.h"

/* From the lists that the rows have under `key`, by `tell`. */
unlurk_status ul_tell_once(unlurk_context *ctx, const json_t *rows, const char *key,
                           void (*tell)(unlurk_context *ctx, const char *format, ...));
