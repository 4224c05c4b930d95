/* A stream of bytes: a file or standard input, unpacked if it is gzip, and decoded on request. */
#pragma once

#include "host/table/stream.h"

#include <stdio.h>

typedef struct {
    unlurk_context *ctx;
    const char *name;
    FILE *file;
    struct ul_gzip *gzip; /* NULL for a plain file */
    size_t size;          /* of a plain regular file, or 0 */
    size_t taken;

    /* Bytes read but not handed out. Just after opening they are the start of the file. */
    char *ahead;
    size_t ahead_length;
    char buffer[UL_SOURCE_BUFFER_BYTES];

    void *decoder; /* NULL while bytes are handed out as they are */
    const char *encoding;
} ul_source;

/* The source is to be closed even after a failure. */
unlurk_status ul_source_open(unlurk_context *ctx, const char *path, const char *name,
                             ul_source *source);
void ul_source_close(ul_source *source);

/* From here on, reading gives UTF-8. */
unlurk_status ul_source_decode(ul_source *source, const char *encoding);

/* Fills most of `capacity`, which is 16 or more. `*length` is 0 only at the end. `state` is the
 * source, as a ul_text_stream passes it. */
unlurk_status ul_source_read(void *state, char *bytes, size_t capacity, size_t *length);

/* Makes `file` a plain one that holds the whole source. From here on, only it is to be read. */
unlurk_status ul_source_make_seekable(ul_source *source);
