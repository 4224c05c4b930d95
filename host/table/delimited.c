/* Delimited text, a buffer at a time: one thread finds the records, and all parse them. */
#include "host/core/json.h"
#include "host/core/number.h"
#include "host/table/dialect.h"
#include "host/table/encoding.h"
#include "host/table/formats.h"
#include "host/table/record_checks.h"

enum { FIRST_BUFFER_BYTES = 2 << 20, RECORDS_AT_ONCE = 1 << 15 };

typedef struct {
    ul_builder *builder;
    const ul_text_stream *stream;
    bool from_sheet; /* Its rows may stop short or run on. */
    ul_pool scratch;
    char *buffer;
    size_t capacity, consumed;
    ul_splitter splitter;
    ul_record *records;
    size_t record_count;
    bool has_warned_of_quotes;
    bool *has_words; /* by column, in the current records */
} reader;

static void free_reader(reader *self) {
    ul_pool_clear(&self->scratch);
}

static unlurk_status line_too_long(const reader *self, size_t line) {
    return UL_BAD_DATA(
        self->builder->ctx,
        "%s, %s %zu is longer than the limit of %d MB; look for a quote that is never closed",
        self->builder->table->source, self->builder->place, line, UL_MAX_LINE_BYTES >> 20);
}

/* Keeps what is not yet used, and reads on behind it. */
static unlurk_status refill(reader *self) {
    ul_splitter *splitter = &self->splitter;
    const size_t kept = (size_t)(splitter->end - splitter->at);
    if (kept > UL_MAX_LINE_BYTES)
        return line_too_long(self, splitter->line);
    self->consumed += (size_t)(splitter->at - self->buffer);
    memmove(self->buffer, splitter->at, kept);
    if (2 * kept > self->capacity) {
        self->capacity *= 2;
        UL_GROW(self->builder->ctx, &self->scratch, self->buffer, self->capacity + UL_SCAN_PADDING);
    }
    size_t length = kept;
    while (!splitter->final && self->capacity - length >= 16) {
        size_t added = 0;
        UL_TRY(self->stream->read(self->stream->state, self->buffer + length,
                                  self->capacity - length, &added));
        splitter->final = added == 0;
        length += added;
    }
    memset(self->buffer + length, 0, UL_SCAN_PADDING);
    splitter->at = self->buffer;
    splitter->end = self->buffer + length;
    return ul_progress(self->builder->ctx, "reading", self->consumed, self->stream->size);
}

/* The header is judged from whole lines, so a wide file needs a larger buffer first. */
static unlurk_status fill_with_lines(reader *self) {
    UL_TRY(refill(self));
    for (;;) {
        ul_splitter probe = self->splitter;
        ul_record record;
        const ul_record_status status = ul_next_record(&probe, &record);
        if (probe.final || status != UL_RECORD_NONE)
            break;
        /* Empty lines are used up, unless --skip is to count them. */
        if (!ul_given(self->builder->options, UL_OPT_SKIP))
            self->splitter = probe;
        UL_TRY(refill(self));
    }
    if (strncmp(self->splitter.at, "\xEF\xBB\xBF", 3) == 0)
        self->splitter.at += 3;
    return UNLURK_OK;
}

/* Each word that is not UTF-8 is converted as it is met. */
static void note_encoding(const reader *self) {
    unlurk_context *ctx = self->builder->ctx;
    ul_span text = {self->buffer, (size_t)(self->splitter.end - self->buffer)};
    while (!self->splitter.final && text.length > 0 &&
           (unsigned char)text.start[text.length - 1] >= 0x80)
        text.length--;
    const bool is_utf8 = ul_is_utf8(text.start, text.length);
    ul_put_text(ctx, self->builder->reading, "encoding", is_utf8 ? "UTF-8" : "Windows-1252");
    if (is_utf8 ? !ul_looks_encoded_twice(text) : !ul_looks_unlike_western(text))
        return;
    ul_hint(ctx,
            is_utf8 ? "the text of %s looks garbled by an earlier change of encoding, as when é "
                      "shows as Ã©; export it again from its source"
                    : "%s is read as Windows-1252, but its text looks like another encoding; name "
                      "it with --encoding, such as gbk, shift_jis or windows-1251",
            self->builder->table->source);
    ul_warn(ctx, "%s", ctx->hint);
}

/* A word's cell holds its place in the buffer until its column's thread numbers it. */
enum { LENGTH_BITS = 21 };

static double pending_word(const reader *self, ul_span word) {
    return ul_word_cell((uint64_t)(word.start - self->buffer) << LENGTH_BITS | word.length);
}

static ul_span pending_text(const reader *self, int64_t payload) {
    return (ul_span){self->buffer + (payload >> LENGTH_BITS),
                     (size_t)payload & ((1U << LENGTH_BITS) - 1)};
}

/* The common case: a bare number that fills its field. */
static bool take_bare_number(const ul_column_draft *draft, const char **at, const char *end,
                             char delimiter, double *cell) {
    const char *stop = draft->decimal_mark == delimiter || draft->in_percent
                           ? NULL
                           : ul_scan_number(*at, draft->decimal_mark, cell);
    if (!stop || (stop != end && *stop != delimiter) || (draft->as_labels && stop - *at > 15))
        return false;
    *at = stop == end ? NULL : stop + 1;
    return true;
}

typedef struct {
    size_t fields; /* up to the last that holds anything, or all that the header has */
    bool too_long;
} parsed_record;

static parsed_record parse_record(reader *self, size_t index) {
    const ul_builder *builder = self->builder;
    const ul_table *table = builder->table;
    const char *at = self->records[index].start, *const end = self->records[index].end;
    const char delimiter = self->splitter.delimiter;
    const size_t row = table->rows + index;
    parsed_record parsed = {0};
    size_t j = 0;
    for (; at && j < table->column_count; j++) {
        const ul_column_draft *draft = &builder->drafts[j];
        double *cell = draft->wanted ? &table->columns[j].values[row] : NULL;
        if (cell && take_bare_number(draft, &at, end, delimiter, cell))
            continue;
        const ul_span field = ul_next_field(&at, end, delimiter);
        parsed.too_long |= field.length > UL_MAX_FIELD_BYTES;
        if (cell && !parsed.too_long &&
            !ul_read_cell(builder, j, field, ul_was_quoted(field, self->records[index].start),
                          cell)) {
            *cell = pending_word(self, field);
#pragma omp atomic write
            self->has_words[j] = true;
        }
    }
    parsed.fields = j;
    for (; j < table->column_count; j++) {
        if (builder->drafts[j].wanted)
            table->columns[j].values[row] = NAN;
        /* A delimiter that ends the header makes a nameless column, which rows need not fill. */
        parsed.fields += parsed.fields == j && !*table->columns[j].name;
    }
    for (; at; j++)
        if (ul_next_field(&at, end, delimiter).length > 0)
            parsed.fields = j + 1;
    return parsed;
}

static bool is_faulty(const reader *self, parsed_record parsed) {
    return parsed.too_long ||
           (!self->from_sheet && parsed.fields != self->builder->table->column_count);
}

static unlurk_status report_fault(reader *self, size_t index) {
    const ul_table *table = self->builder->table;
    const parsed_record parsed = parse_record(self, index);
    const size_t line = self->records[index].line;
    if (parsed.too_long)
        return UL_BAD_DATA(
            self->builder->ctx,
            "%s, %s %zu: a field is longer than the limit of %d MB; look for a stray quote",
            table->source, self->builder->place, line, UL_MAX_FIELD_BYTES >> 20);
    return UL_BAD_DATA(
        self->builder->ctx, "%s is ragged: line %zu has %zu field%s but the header has %zu; %s",
        table->source, line, parsed.fields, ul_plural(parsed.fields), table->column_count,
        parsed.fields > table->column_count
            ? "quote any value that holds the delimiter, or set --delimiter or --skip"
            : "complete or remove that line (the file may be cut off, or end in a note)");
}

static bool number_words(reader *self, size_t column) {
    double *cells = self->builder->table->columns[column].values + self->builder->table->rows;
    UL_TEXT(buffer);
    for (size_t i = 0; i < self->record_count; i++) {
        const int64_t payload = ul_word_of(cells[i]);
        if (payload >= 0 &&
            !ul_add_word(self->builder, column, ul_unescape(pending_text(self, payload), &buffer),
                         self->records[i].line, &cells[i]))
            return false;
    }
    return !buffer.failed;
}

/* A sheet's cells may yet be filled from those above them, so every rank parses it whole. */
static bool shares_text(const reader *self) {
    return self->builder->ctx->sharded && !self->from_sheet;
}

/* Notes the last records, and leaves out those of other ranks. */
static void choose_records(reader *self) {
    ul_builder *builder = self->builder;
    const size_t count = self->record_count, before = builder->table->rows + builder->rows_passed,
                 deciding = ul_sharding_column(builder),
                 tail = count - ul_smaller(count, UL_MAX_SUMMARY_ROWS);
    const char delimiter = self->splitter.delimiter;
    self->record_count = shares_text(self) ? 0 : tail;
    for (size_t i = self->record_count; i < count; i++) {
        const ul_record record = self->records[i];
        const bool is_own = !shares_text(self) ||
                            ul_is_own_record(builder, &record, delimiter, deciding, before + i);
        if (i >= tail)
            ul_add_to_tail(
                &builder->tail,
                (ul_tail_row){record.line, ul_record_caption(builder, &record, delimiter), is_own});
        self->records[self->record_count] = record;
        self->record_count += is_own;
    }
    builder->rows_passed += count - self->record_count;
}

static void check_quotes(reader *self, const ul_record *record) {
    const ul_table *table = self->builder->table;
    if (self->has_warned_of_quotes ||
        !ul_has_swallowed_rows(record, self->splitter.delimiter, table->column_count))
        return;
    self->has_warned_of_quotes = true;
    ul_hint(self->builder->ctx,
            "%s, lines %zu to %zu: one quoted field holds what look like whole rows; if its quotes "
            "are stray ones, take them out",
            table->source, record->line, self->splitter.line - 1);
    ul_warn(self->builder->ctx, "%s", self->builder->ctx->hint);
}

static unlurk_status parse_records(reader *self) {
    enum { BYTE_COST = 10 }; /* in operations */
    ul_builder *builder = self->builder;
    ul_table *table = builder->table;
    choose_records(self);
    const size_t count = self->record_count,
                 read = self->consumed + (size_t)(self->splitter.at - self->buffer);
    const double expected =
        1.05 * (double)(table->rows + count) * (double)self->stream->size / (double)read;
    UL_TRY(ul_builder_reserve(builder, table->rows + count + 1, (size_t)fmin(expected, 1e8)));

    size_t first_fault = count;
    bool enough_memory = true;
#pragma omp parallel num_threads(ul_threads_for(builder->ctx, BYTE_COST *read)) if (count > 512)
    {
#pragma omp for schedule(dynamic, 256) reduction(min : first_fault)
        for (size_t i = 0; i < count; i++)
            if (is_faulty(self, parse_record(self, i)))
                first_fault = ul_smaller(first_fault, i);
#pragma omp for schedule(dynamic) reduction(&& : enough_memory)
        for (size_t j = 0; j < table->column_count; j++) {
            if (self->has_words[j] && first_fault == count)
                enough_memory = number_words(self, j) && enough_memory;
            self->has_words[j] = false;
        }
    }
    if (first_fault < count)
        return report_fault(self, first_fault);
    if (!enough_memory)
        return UL_NO_MEMORY(builder->ctx);
    for (size_t i = 0; builder->keeps_positions && i < count; i++)
        builder->positions[table->rows + i] = (uint32_t)self->records[i].line;
    table->rows += count;
    if (shares_text(self))
        builder->rows_kept = table->rows;
    return UNLURK_OK;
}

static unlurk_status find_records(reader *self) {
    /* A fixed number of cells at a time keeps the room reserved for a wide file small. */
    const size_t most =
        ul_smaller(RECORDS_AT_ONCE, 1 + ((size_t)4 << 20) / self->builder->table->column_count);
    for (self->record_count = 0; self->record_count < most; self->record_count++) {
        ul_record *record = &self->records[self->record_count];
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

unlurk_status ul_read_delimited(ul_builder *builder, const ul_text_stream *stream,
                                bool from_sheet) {
    unlurk_context *ctx = builder->ctx;
    reader self __attribute__((cleanup(free_reader))) = {.builder = builder,
                                                         .stream = stream,
                                                         .from_sheet = from_sheet,
                                                         .capacity = FIRST_BUFFER_BYTES};
    if (stream->size > 0)
        self.capacity = ul_smaller(self.capacity, stream->size + 1024);
    UL_NEW(ctx, &self.scratch, self.buffer, self.capacity + UL_SCAN_PADDING);
    self.splitter =
        (ul_splitter){.at = self.buffer, .end = self.buffer, .line = 1, .delimiter = ','};
    UL_TRY(fill_with_lines(&self));
    if (!from_sheet && !json_object_get(builder->reading, "encoding"))
        note_encoding(&self);
    UL_TRY(ul_read_header(builder, from_sheet, &self.splitter));

    UL_NEW(ctx, &self.scratch, self.records,
           ul_smaller(RECORDS_AT_ONCE, self.splitter.final ? self.capacity : SIZE_MAX));
    UL_NEW(ctx, &self.scratch, self.has_words, builder->table->column_count);
    for (;;) {
        UL_TRY(find_records(&self));
        if (self.record_count > 0)
            UL_TRY(parse_records(&self));
        else if (self.splitter.final)
            return UNLURK_OK;
        else
            UL_TRY(refill(&self));
    }
}
