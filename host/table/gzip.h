/* Unpacks gzip as it is read. */
#pragma once

#include "host/table/stream.h"

struct ul_gzip;

/* `start` is what has been read of `packed` already, and at most UL_SOURCE_BUFFER_BYTES. `*gzip` is
 * to be closed even after a failure. */
unlurk_status ul_open_gzip(unlurk_context *ctx, const char *name, ul_text_stream packed,
                           ul_span start, struct ul_gzip **gzip);
void ul_close_gzip(struct ul_gzip *gzip);

unlurk_status ul_read_gzip(struct ul_gzip *gzip, char *bytes, size_t capacity, size_t *length);
