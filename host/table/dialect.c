#include "host/table/dialect.h"
#include "host/core/json.h"
#include "host/table/first_records.h"

static const struct {
    char character;
    const char *name;
} DELIMITERS[] = {{'\t', "tab"}, {';', "semicolon"}, {'|', "bar"}, {',', "comma"}, {' ', "space"}};

unlurk_status ul_check_record(const ul_builder *builder, ul_record_status status, size_t line) {
    const char *source = builder->table->source;
    if (status == UL_RECORD_OPEN_QUOTE)
        return UL_BAD_DATA(builder->ctx,
                           "%s, line %zu: a quote is never closed; the file is cut off, or the "
                           "quote is a stray one",
                           source, line);
    if (status == UL_RECORD_NUL)
        return UL_BAD_DATA(
            builder->ctx,
            "%s, line %zu: a zero byte, so this is not a text table; the file is damaged, needs "
            "--encoding, or must be saved as CSV",
            source, line);
    return UNLURK_OK;
}

/* How many records share the commonest number of fields; 0 if most records have a single field. */
static size_t regularity(const ul_first_records *taken) {
    size_t best = 0, single = 0;
    for (size_t i = 0; i < taken->count; i++) {
        size_t alike = 0;
        for (size_t j = 0; j < taken->count; j++)
            alike += taken->records[j].fields == taken->records[i].fields;
        if (taken->records[i].fields == 1)
            single = alike;
        else
            best = ul_larger(best, alike);
    }
    return 2 * single > taken->count && single > 3 ? 0 : best;
}

/* Commas come late and lose ties, since they are decimal marks too. Spaces are a last resort. */
static char guess_delimiter(ul_splitter splitter, ul_first_records *scratch) {
    char guess = ',';
    size_t best = 0;
    for (size_t i = 0; i < UL_COUNT(DELIMITERS); i++) {
        splitter.delimiter = DELIMITERS[i].character;
        if (splitter.delimiter == ' ' && best > 0)
            break;
        ul_take_first_records(splitter, scratch);
        const size_t score = regularity(scratch);
        if (score > best) {
            best = score;
            guess = splitter.delimiter;
        }
    }
    return guess;
}

static unlurk_status given_delimiter(const ul_builder *builder, char *delimiter) {
    const char *given = ul_option_text(builder->options, UL_OPT_DELIMITER);
    for (size_t i = 0; i < UL_COUNT(DELIMITERS); i++) {
        *delimiter = DELIMITERS[i].character;
        if (strcmp(given, DELIMITERS[i].name) == 0 ||
            (*delimiter == '\t' && strcmp(given, "\\t") == 0))
            return UNLURK_OK;
    }
    if (given[1] || strchr("\"\r\n0123456789.+-eE", *given) || (unsigned char)*given >= 0x80)
        return UL_BAD_CALL(
            builder->ctx,
            "--delimiter is '%s'; give comma, semicolon, tab, bar, space or one punctuation mark",
            given);
    *delimiter = *given;
    return UNLURK_OK;
}

static void skip_line(ul_splitter *splitter) {
    const char *end = splitter->at + strcspn(splitter->at, "\r\n");
    splitter->at = end + (*end != '\0') + (end[0] == '\r' && end[1] == '\n');
    splitter->line++;
}

/* Excel's first line "sep=;". Returns the delimiter, or 0 if there is no such line. */
static char declared_delimiter(const char *at) {
    at += *at == '"';
    return (char)(strncasecmp(at, "sep=", 4) == 0 && at[4] && strchr(",;\t|:~^ ", at[4]) ? at[4]
                                                                                         : '\0');
}

/* R's write.table leaves out the heading of its row names, which are all different. */
static unlurk_status guess_row_names(const ul_builder *builder, const ul_first_records *taken,
                                     size_t header, char delimiter, bool *named) {
    const ul_sampled_record *names = &taken->records[header];
    UL_DICTIONARY(firsts);
    size_t ending_empty = 0, rows = 0;
    *named = false;
    for (const ul_sampled_record *row = names + 1; row < taken->records + taken->count;
         row++, rows++) {
        if (row->fields != names->fields + 1)
            return UNLURK_OK;
        const char *at = row->record.start;
        ul_span field = ul_next_field(&at, row->record.end, delimiter);
        if (ul_dictionary_add(&firsts, field, 0) < 0)
            return UL_NO_MEMORY(builder->ctx);
        while (at)
            field = ul_next_field(&at, row->record.end, delimiter);
        ending_empty += field.length == 0;
    }
    *named = rows > 0 && firsts.count == rows && ending_empty < rows;
    /* Unquoted, the first field could as well be data under a header that lost a name. */
    if (*named && *names[1].record.start != '"')
        ul_warn(builder->ctx,
                "each row of %s has one more field than the header, so the first is taken for a "
                "row name; "
                "if a heading is missing instead, add it",
                builder->table->source);
    return UNLURK_OK;
}

static unlurk_status add_columns(ul_builder *builder, ul_header_names names, bool row_names) {
    const ul_sampled_record *header = names.rows[0];
    UL_TEXT(buffer);
    if (row_names)
        UL_TRY(ul_builder_add_column(builder, ul_span_of("")));
    for (ul_span name; ul_next_name(&names, &name);)
        UL_TRY(ul_builder_add_column(builder, ul_unescape(name, &buffer)));
    if (buffer.failed)
        return UL_NO_MEMORY(builder->ctx);
    const unlurk_status status = ul_builder_choose(builder);
    if (status == UNLURK_ERR_DATA && header->numbers == header->filled)
        return UL_BAD_DATA(builder->ctx,
                           "%s starts with numbers; add a first line that names the columns",
                           builder->table->source);
    return status;
}

static void note_delimiter(const ul_builder *builder, char delimiter) {
    const char *name = (const char[]){delimiter, '\0'};
    for (size_t i = 0; i < UL_COUNT(DELIMITERS); i++)
        if (DELIMITERS[i].character == delimiter)
            name = DELIMITERS[i].name;
    ul_put_text(builder->ctx, builder->reading, "delimiter", name);
}

static unlurk_status choose_delimiter(const ul_builder *builder, bool from_sheet,
                                      ul_splitter *splitter, ul_first_records *scratch) {
    const char declared = declared_delimiter(splitter->at);
    const size_t skipped = ul_given(builder->options, UL_OPT_SKIP)
                               ? ul_option_count(builder->options, UL_OPT_SKIP)
                               : declared != 0;
    for (size_t line = 0; line < skipped; line++)
        skip_line(splitter);
    splitter->delimiter = (char)(from_sheet ? ',' : declared);
    if (from_sheet)
        return UNLURK_OK;
    if (ul_given(builder->options, UL_OPT_DELIMITER))
        UL_TRY(given_delimiter(builder, &splitter->delimiter));
    if (!splitter->delimiter)
        splitter->delimiter = guess_delimiter(*splitter, scratch);
    note_delimiter(builder, splitter->delimiter);
    return UNLURK_OK;
}

static size_t skip_label_rows(const ul_builder *builder, const ul_first_records *taken,
                              size_t header) {
    const bool given = ul_given(builder->options, UL_OPT_LABEL_ROWS);
    const size_t count = given ? ul_smaller(ul_option_count(builder->options, UL_OPT_LABEL_ROWS),
                                            taken->count - header - 1)
                               : ul_count_label_rows(taken, header);
    ul_put_count(builder->ctx, builder->reading, "label_rows", count);
    if (count > 0 && !given)
        ul_warn(builder->ctx,
                "%s: skipped %zu row%s of labels or units under the header, from %s %zu; if that "
                "is data, set --label-rows 0",
                builder->table->source, count, ul_plural(count), builder->place,
                taken->records[header + 1].record.line);
    return count;
}

unlurk_status ul_read_header(ul_builder *builder, bool from_sheet, ul_splitter *splitter) {
    unlurk_context *ctx = builder->ctx;
    UL_TEMPORARY(ctx, taken, 1, ul_first_records);
    UL_TRY(choose_delimiter(builder, from_sheet, splitter, taken));
    ul_take_first_records(*splitter, taken);
    if (taken->count == 0) {
        ul_record record;
        const ul_record_status status = ul_next_record(splitter, &record);
        UL_TRY(ul_check_record(builder, status, splitter->line));
        return UL_BAD_DATA(
            ctx, "%s is empty%s; give a table with a line of column names and rows under it",
            builder->table->source,
            ul_option_count(builder->options, UL_OPT_SKIP)
                ? " after the lines that --skip leaves out"
                : "");
    }

    const size_t header =
        ul_given(builder->options, UL_OPT_SKIP) ? 0 : ul_guess_header(taken, builder->wanted);
    bool row_names = ul_option_is(builder->options, UL_OPT_ROW_NAMES, "yes");
    if (!ul_given(builder->options, UL_OPT_ROW_NAMES))
        UL_TRY(guess_row_names(builder, taken, header, splitter->delimiter, &row_names));
    ul_put_count(ctx, builder->reading, "header_line", taken->records[header].record.line);
    ul_put(ctx, builder->reading, "row_names", json_boolean(row_names));
    UL_TRY(add_columns(builder, ul_names_of(taken, header), row_names));
    *splitter = taken->records[header + skip_label_rows(builder, taken, header)].after;
    return UNLURK_OK;
}
