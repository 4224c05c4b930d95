/* Bytes that come a piece at a time. */
#pragma once

#include "host/core/context.h"

enum { UL_SOURCE_BUFFER_BYTES = 1 << 16 };

/* Bytes from whatever holds a table as delimited text. */
typedef struct {
    unlurk_status (*read)(void *state, char *bytes, size_t capacity, size_t *length);
    void *state;
    size_t size; /* 0 if unknown */
} ul_text_stream;

/* Refuses what would unpack without end. */
unlurk_status ul_check_unpacked_size(unlurk_context *ctx, const char *name, size_t packed,
                                     uint64_t unpacked);
