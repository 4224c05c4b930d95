/* Delimited text, cut into batches of whole records. Two buffers take turns, so that one batch can
 * be parsed while the next is found. */
#pragma once

#include "host/table/builder.h"
#include "host/table/records.h"
#include "host/table/source.h"

typedef struct {
    const char *text; /* the buffer that the records lie in */
    ul_record *records;
    size_t count;      /* 0 at the end of the stream */
    size_t bytes_read; /* of the stream, up to its end */
} ul_batch;

typedef struct {
    char *bytes;
    size_t capacity;
} ul_text_buffer;

typedef struct {
    ul_builder *builder;
    const ul_text_stream *stream;
    ul_arena *arena;
    ul_text_buffer buffer, spare;
    size_t consumed; /* of the stream, before the buffer */
    ul_splitter splitter;
    bool has_warned_of_quotes;
} ul_batcher;

/* Reads as far as the header needs, and leaves the splitter at the start of the text. */
unlurk_status ul_open_batcher(ul_builder *builder, const ul_text_stream *stream, ul_arena *arena,
                              ul_batcher *self);

/* Refills a batch, which is zeroed at first. The batch before it stays whole. */
unlurk_status ul_next_batch(ul_batcher *self, ul_batch *batch);
