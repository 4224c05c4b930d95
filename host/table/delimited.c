/* Delimited text, a batch at a time: one thread finds the next records, while all others parse. */
#include "host/core/number.h"
#include "host/table/batches.h"
#include "host/table/dialect.h"
#include "host/table/formats.h"

typedef struct {
    ul_builder *builder;
    bool from_sheet; /* Its rows may stop short or run on. */
    char delimiter;
    ul_batch batch;
    bool *has_words; /* by column, in the batch */
} reader;

/* A word's cell holds its place in the buffer until its column's thread numbers it. */
enum { LENGTH_BITS = 21 };

static double pending_word(const reader *self, ul_span word) {
    return ul_word_cell((uint64_t)(word.start - self->batch.text) << LENGTH_BITS | word.length);
}

static ul_span pending_text(const reader *self, int64_t payload) {
    return (ul_span){self->batch.text + (payload >> LENGTH_BITS),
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
    const char *at = self->batch.records[index].start, *const end = self->batch.records[index].end;
    const char delimiter = self->delimiter;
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
            !ul_read_cell(builder, j, field, ul_was_quoted(field, self->batch.records[index].start),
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
    const size_t line = self->batch.records[index].line;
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
    for (size_t i = 0; i < self->batch.count; i++) {
        const int64_t payload = ul_word_of(cells[i]);
        if (payload >= 0 &&
            !ul_add_word(self->builder, column, ul_unescape(pending_text(self, payload), &buffer),
                         self->batch.records[i].line, &cells[i]))
            return false;
    }
    return !buffer.failed;
}

static ul_span field_of(const ul_record *record, size_t column, char delimiter) {
    ul_span field = {0};
    const char *at = record->start;
    for (size_t j = 0; j <= column; j++)
        field = at ? ul_next_field(&at, record->end, delimiter) : (ul_span){0};
    return field;
}

/* Only the record's own batch is still at hand. */
static bool is_above(const ul_record *batch, const ul_record *record, size_t column,
                     char delimiter) {
    const ul_span own = field_of(record, column, delimiter);
    while (record > batch) {
        const ul_span other = field_of(--record, column, delimiter);
        if (other.length == own.length && memcmp(other.start, own.start, own.length) == 0)
            return true;
    }
    return false;
}

static ul_caption record_caption(const ul_builder *builder, const ul_record *batch,
                                 const ul_record *record, char delimiter) {
    ul_caption caption = UL_NO_CAPTION;
    const char *at = record->start;
    for (size_t j = 0; at && j < builder->table->column_count; j++) {
        const ul_column_draft *draft = &builder->drafts[j];
        const ul_span field = ul_next_field(&at, record->end, delimiter);
        double number = 0.0;
        /* A gap says something only in the first column, where ids are. */
        const bool is_gap = field.length == 0 || ul_means_missing_among_numbers(field);
        if ((is_gap && j > 0) || ul_parse_number(field, draft->decimal_mark, &number))
            continue;
        const ul_caption own = is_gap ? UL_GAP_CAPTION : ul_caption_of(field, draft->holds_numbers);
        if (own > caption && (is_gap || !is_above(batch, record, j, delimiter)))
            caption = own;
    }
    return caption;
}

/* Whether this rank is to parse it. It is row `row` of all; `deciding` is ul_sharding_column(). */
static bool is_own_record(const ul_builder *builder, const ul_record *record, char delimiter,
                          size_t deciding, size_t row) {
    if (deciding == SIZE_MAX)
        return ul_is_own_row(builder, row);
    const ul_span field = field_of(record, deciding, delimiter);
    double number = NAN;
    return ul_read_cell(builder, deciding, field, false, &number)
               ? ul_is_own_cluster(builder, number, (ul_span){0})
               : ul_is_own_cluster(builder, NAN, field);
}

/* A sheet's cells may yet be filled from those above them, so every rank parses it whole. */
static bool shares_text(const reader *self) {
    return self->builder->ctx->sharded && !self->from_sheet;
}

/* Notes the last records, and leaves out those of other ranks. */
static void choose_records(reader *self) {
    ul_builder *builder = self->builder;
    const size_t count = self->batch.count, before = builder->table->rows + builder->rows_passed,
                 deciding = ul_sharding_column(builder),
                 tail = count - ul_smaller(count, UL_MAX_SUMMARY_ROWS);
    const char delimiter = self->delimiter;
    ul_caption captions[UL_MAX_SUMMARY_ROWS];
    for (size_t i = tail; i < count; i++)
        captions[i - tail] =
            record_caption(builder, self->batch.records, &self->batch.records[i], delimiter);
    self->batch.count = shares_text(self) ? 0 : tail;
    for (size_t i = self->batch.count; i < count; i++) {
        const ul_record record = self->batch.records[i];
        const bool is_own =
            !shares_text(self) || is_own_record(builder, &record, delimiter, deciding, before + i);
        if (i >= tail)
            ul_add_to_tail(&builder->tail, (ul_tail_row){record.line, captions[i - tail], is_own});
        self->batch.records[self->batch.count] = record;
        self->batch.count += is_own;
    }
    builder->rows_passed += count - self->batch.count;
}

/* Meanwhile the calling thread finds the `next`. */
static unlurk_status parse_batch(reader *self, ul_batcher *batcher, ul_batch *next) {
    enum { BYTE_COST = 10 }; /* in operations */
    ul_builder *builder = self->builder;
    ul_table *table = builder->table;
    choose_records(self);
    const size_t count = self->batch.count, read = self->batch.bytes_read;
    const double expected =
        1.05 * (double)(table->rows + count) * (double)batcher->stream->size / (double)read;
    UL_TRY(ul_builder_reserve(builder, table->rows + count + 1, (size_t)fmin(expected, 1e8)));

    size_t first_fault = count;
    bool enough_memory = true;
    unlurk_status finding = UNLURK_OK;
#pragma omp parallel num_threads(ul_threads_for(builder->ctx, BYTE_COST *read))
    {
#pragma omp master
        finding = ul_next_batch(batcher, next);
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
        builder->positions[table->rows + i] = (uint32_t)self->batch.records[i].line;
    table->rows += count;
    if (shares_text(self))
        builder->rows_kept = table->rows;
    return finding;
}

unlurk_status ul_read_delimited(ul_builder *builder, const ul_text_stream *stream,
                                bool from_sheet) {
    UL_SCRATCH(scratch);
    ul_batcher batcher;
    UL_TRY(ul_open_batcher(builder, stream, &scratch, &batcher));
    const ul_span start = {batcher.buffer.bytes,
                           (size_t)(batcher.splitter.end - batcher.buffer.bytes)};
    if (!from_sheet && !json_object_get(builder->reading, "encoding"))
        ul_note_encoding(builder, start, batcher.splitter.final);
    UL_TRY(ul_read_header(builder, from_sheet, &batcher.splitter));
    UL_TRY(ul_choose_notations(builder, from_sheet, batcher.splitter));

    reader self = {
        .builder = builder, .from_sheet = from_sheet, .delimiter = batcher.splitter.delimiter};
    ul_batch next = {0};
    UL_NEW(builder->ctx, &scratch, self.has_words, builder->table->column_count);
    UL_TRY(ul_next_batch(&batcher, &next));
    while (next.count > 0) {
        const ul_batch spent = self.batch;
        self.batch = next;
        next = spent;
        UL_TRY(parse_batch(&self, &batcher, &next));
    }
    return UNLURK_OK;
}
