/* Bytes from a stream, plain or through gzip. */
#pragma once

#include "host/core/context.h"

#include <stdio.h>

typedef struct ul_gzip ul_gzip;

/* Fills `capacity` unless the input ends. */
unlurk_status ul_read_plain(unlurk_context *ctx, const char *name, FILE *file, char *bytes,
                            size_t capacity, size_t *length);

/* `start` is what has been read from the stream, at most 64 kB. NULL if memory ran out. */
ul_gzip *ul_gzip_open(unlurk_context *ctx, const char *name, FILE *file, ul_span start);
void ul_gzip_close(ul_gzip *self);

/* Reads every member. Anything between or after them is damage, but for padding of zeros. */
unlurk_status ul_gzip_read(ul_gzip *self, char *bytes, size_t capacity, size_t *length);

unlurk_status ul_check_unpacked_size(unlurk_context *ctx, const char *name, size_t packed,
                                     size_t unpacked);
