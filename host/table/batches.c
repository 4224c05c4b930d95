#include "host/table/batches.h"
#include "host/core/number.h"
#include "host/table/dialect.h"

enum { FIRST_BUFFER_BYTES = 2 << 20, RECORDS_AT_ONCE = 1 << 15 };

static unlurk_status line_too_long(const ul_batcher *self, size_t line) {
    return UL_BAD_DATA(
        self->builder->ctx,
        "%s, %s %zu is longer than the limit of %d MB; look for a quote that is never closed",
        self->builder->table->source, self->builder->place, line, UL_MAX_LINE_BYTES >> 20);
}

/* Moves what is not yet used to the start of a buffer, and reads on behind it. */
static unlurk_status refill(ul_batcher *self, bool takes_spare) {
    ul_splitter *splitter = &self->splitter;
    const ul_text_buffer before = self->buffer;
    const size_t used = (size_t)(splitter->at - before.bytes),
                 kept = (size_t)(splitter->end - splitter->at),
                 capacity = 2 * kept > before.capacity ? 2 * before.capacity : before.capacity;
    if (kept > UL_MAX_LINE_BYTES)
        return line_too_long(self, splitter->line);
    if (takes_spare) {
        self->buffer = self->spare;
        self->spare = before;
    }
    ul_text_buffer *buffer = &self->buffer;
    if (buffer->capacity < capacity)
        UL_GROW(self->builder->ctx, self->arena, buffer->bytes, capacity + UL_SCAN_PADDING);
    buffer->capacity = capacity;
    memmove(buffer->bytes, (takes_spare ? before.bytes : buffer->bytes) + used, kept);
    self->consumed += used;

    size_t length = kept;
    while (!splitter->final && capacity - length >= 16) {
        size_t added = 0;
        UL_TRY(self->stream->read(self->stream->state, buffer->bytes + length, capacity - length,
                                  &added));
        splitter->final = added == 0;
        length += added;
    }
    memset(buffer->bytes + length, 0, UL_SCAN_PADDING);
    splitter->at = buffer->bytes;
    splitter->end = buffer->bytes + length;
    return ul_progress(self->builder->ctx, "reading", self->consumed, self->stream->size);
}

/* The header is judged from whole lines, so a wide file needs a larger buffer first. */
static unlurk_status fill_with_lines(ul_batcher *self) {
    UL_TRY(refill(self, false));
    for (;;) {
        ul_splitter probe = self->splitter;
        ul_record record;
        const ul_record_status status = ul_next_record(&probe, &record);
        if (probe.final || status != UL_RECORD_NONE)
            break;
        /* Empty lines are used up, unless --skip is to count them. */
        if (!ul_given(self->builder->options, UL_OPT_SKIP))
            self->splitter = probe;
        UL_TRY(refill(self, false));
    }
    if (strncmp(self->splitter.at, "\xEF\xBB\xBF", 3) == 0)
        self->splitter.at += 3;
    return UNLURK_OK;
}

unlurk_status ul_open_batcher(ul_builder *builder, const ul_text_stream *stream, ul_arena *arena,
                              ul_batcher *self) {
    *self = (ul_batcher){.builder = builder,
                         .stream = stream,
                         .arena = arena,
                         .buffer.capacity = FIRST_BUFFER_BYTES};
    ul_text_buffer *buffer = &self->buffer;
    if (stream->size > 0)
        buffer->capacity = ul_smaller(buffer->capacity, stream->size + 1024);
    UL_NEW(builder->ctx, arena, buffer->bytes, buffer->capacity + UL_SCAN_PADDING);
    self->splitter =
        (ul_splitter){.at = buffer->bytes, .end = buffer->bytes, .line = 1, .delimiter = ','};
    return fill_with_lines(self);
}

/* Whether each of its several lines would be a whole row by itself. */
static bool has_swallowed_rows(const ul_record *record, char delimiter, size_t columns) {
    size_t delimiters = 0, whole_lines = 0, lines = 0;
    for (const char *at = record->start; at <= record->end; at++) {
        delimiters += at < record->end && *at == delimiter;
        if (at < record->end && *at != '\n' && (*at != '\r' || at[1] == '\n'))
            continue;
        lines += delimiters > 0;
        whole_lines += delimiters + 1 >= columns;
        delimiters = 0;
    }
    return columns > 1 && lines > 1 && whole_lines == lines;
}

static void check_quotes(ul_batcher *self, const ul_record *record) {
    const ul_table *table = self->builder->table;
    if (self->has_warned_of_quotes ||
        !has_swallowed_rows(record, self->splitter.delimiter, table->column_count))
        return;
    self->has_warned_of_quotes = true;
    ul_hint(self->builder->ctx,
            "%s, lines %zu to %zu: one quoted field holds what look like whole rows; if its quotes "
            "are stray ones, take them out",
            table->source, record->line, self->splitter.line - 1);
    ul_warn(self->builder->ctx, "%s", self->builder->ctx->hint);
}

static unlurk_status find_records(ul_batcher *self, ul_batch *batch) {
    /* A fixed number of cells at a time keeps the room reserved for a wide file small. */
    const size_t most =
        ul_smaller(RECORDS_AT_ONCE, 1 + ((size_t)4 << 20) / self->builder->table->column_count);
    for (batch->count = 0; batch->count < most; batch->count++) {
        ul_record *record = &batch->records[batch->count];
        const ul_record_status status = ul_next_record(&self->splitter, record);
        if (status != UL_RECORD)
            return ul_check_record(self->builder, status, self->splitter.line);
        if (record->end - record->start > UL_MAX_LINE_BYTES)
            return line_too_long(self, record->line);
        if (self->splitter.line > record->line + 1)
            check_quotes(self, record);
    }
    return UNLURK_OK;
}

unlurk_status ul_next_batch(ul_batcher *self, ul_batch *batch) {
    if (!batch->records)
        UL_NEW(
            self->builder->ctx, self->arena, batch->records,
            ul_smaller(RECORDS_AT_ONCE, self->splitter.final ? self->buffer.capacity : SIZE_MAX));
    UL_TRY(find_records(self, batch));
    for (bool is_first = true; batch->count == 0 && !self->splitter.final; is_first = false) {
        UL_TRY(refill(self, is_first));
        UL_TRY(find_records(self, batch));
    }
    batch->text = self->buffer.bytes;
    batch->bytes_read = self->consumed + (size_t)(self->splitter.at - batch->text);
    return UNLURK_OK;
}
