#include "host/table/builder.h"
#include "host/core/number.h"

unlurk_status ul_want_column(unlurk_context *ctx, ul_arena *arena, ul_wanted *wanted,
                             const char *name, bool as_labels) {
    UL_APPEND(ctx, arena, wanted->columns, wanted->count,
              (ul_wanted_column){name, as_labels, false});
    return UNLURK_OK;
}

unlurk_status ul_builder_add_column(ul_builder *builder, ul_span name) {
    unlurk_context *ctx = builder->ctx;
    ul_table *table = builder->table;
    const size_t count = table->column_count;
    if (count == UL_MAX_FILE_COLUMNS)
        return UL_BAD_DATA(ctx,
                           "%s has more columns than the limit of %d; save only those you need",
                           table->source, UL_MAX_FILE_COLUMNS);
    if ((count & (count - 1)) == 0) {
        UL_GROW(ctx, builder->arena, table->columns, 2 * count + 1);
        UL_GROW(ctx, builder->arena, builder->drafts, 2 * count + 1);
    }
    UL_TEXT(valid);
    ul_append_utf8(&valid, name.start, name.length);
    if (valid.failed)
        return UL_NO_MEMORY(ctx);
    /* A heading may be wrapped over lines, which nobody could type. */
    ul_make_printable(valid.data);
    name = ul_trim(ul_span_of(valid.data));
    table->columns[count] = (ul_column){0};
    builder->drafts[count] = (ul_column_draft){.decimal_mark = '.'};
    UL_KEEP(ctx, table->columns[count].name, ul_copy_span(builder->arena, name.start, name.length));
    table->column_count++;
    return UNLURK_OK;
}

static unlurk_status read_missing_words(ul_builder *builder) {
    const char *list = ul_option_text(builder->options, UL_OPT_NA);
    UL_NEW(builder->ctx, builder->arena, builder->missing_words, strlen(list) + 1);
    UL_NEW(builder->ctx, builder->arena, builder->missing_numbers, strlen(list) + 1);
    for (ul_span word; ul_next_item(&list, ',', &word);) {
        if (ul_parse_plain_number(word, &builder->missing_numbers[builder->missing_number_count]))
            builder->missing_number_count++;
        else
            builder->missing_words[builder->missing_word_count++] = word;
    }
    return UNLURK_OK;
}

unlurk_status ul_builder_choose(ul_builder *builder) {
    const ul_table *table = builder->table;
    for (size_t j = 0; j < table->column_count; j++) {
        builder->drafts[j].wanted = builder->wanted->count == 0;
        builder->drafts[j].as_labels = true;
        builder->drafts[j].keeps_spelling = builder->is_typed;
    }
    for (size_t i = 0; i < builder->wanted->count; i++) {
        const ul_column *column = NULL;
        if (ul_is_absent(table, &builder->wanted->columns[i]))
            continue;
        UL_TRY(ul_find_column(builder->ctx, table, builder->wanted->columns[i].name, &column));
        ul_column_draft *draft = &builder->drafts[column - table->columns];
        draft->wanted = true;
        draft->as_labels = draft->as_labels && builder->wanted->columns[i].as_labels;
        draft->keeps_spelling = draft->keeps_spelling || draft->as_labels;
    }
    return read_missing_words(builder);
}

unlurk_status ul_builder_reserve(ul_builder *builder, size_t rows, size_t expected) {
    ul_table *table = builder->table;
    if (rows <= builder->capacity)
        return UNLURK_OK;
    if (rows > UL_MAX_ROWS)
        return UL_BAD_DATA(builder->ctx, "%s has more rows than the limit of %d", table->source,
                           UL_MAX_ROWS);
    builder->capacity = ul_larger(ul_larger(rows, expected), 2 * builder->capacity);
    for (size_t j = 0; j < table->column_count; j++)
        if (builder->drafts[j].wanted)
            UL_GROW(builder->ctx, builder->arena, table->columns[j].values, builder->capacity);
    if (builder->keeps_positions)
        UL_GROW(builder->ctx, builder->arena, builder->positions, builder->capacity);
    return UNLURK_OK;
}

bool ul_is_usual_missing(ul_span text) {
    static const char *const WORDS[] = {"na",   "n/a",    "nan",  "-nan", "null", "<na>",
                                        "#n/a", "#null!", "n.a.", "\\n",  "."};
    for (size_t i = 0; text.length <= 6 && i < UL_COUNT(WORDS); i++)
        if (strlen(WORDS[i]) == text.length && strncasecmp(text.start, WORDS[i], text.length) == 0)
            return true;
    /* Stata's and SAS's .a to .z */
    return text.length == 2 && text.start[0] == '.' && (text.start[1] | 0x20) >= 'a' &&
           (text.start[1] | 0x20) <= 'z';
}

bool ul_means_missing_among_numbers(ul_span text) {
    static const char *const WORDS[] = {"-",  "--",   "–",       "—",       "?",
                                        "..", "None", "missing", "Missing", "MISSING"};
    for (size_t i = 0; i < UL_COUNT(WORDS); i++)
        if (ul_span_is(text, WORDS[i]))
            return true;
    return ul_is_usual_missing(text);
}

/* Where a format has gaps of its own, NA may be Namibia; but a lone stop is still its own gap. */
static bool is_gap(const ul_builder *builder, ul_span text) {
    return text.length == 0 ||
           (!ul_given(builder->options, UL_OPT_NO_DEFAULT_NA) && ul_is_usual_missing(text) &&
            (!builder->is_typed || strchr(".#", *text.start)));
}

/* An id of many digits would lose some as a double. */
static bool is_long_id(ul_span text) {
    for (size_t i = 0; i < text.length; i++)
        if (text.start[i] < '0' || text.start[i] > '9')
            return false;
    return text.length > 15;
}

bool ul_read_cell(const ul_builder *builder, size_t column, ul_span text, bool is_string,
                  double *cell) {
    const ul_column_draft *draft = &builder->drafts[column];
    *cell = NAN;
    if (is_gap(builder, text))
        return true;
    for (const ul_span *word = builder->missing_words;
         word < builder->missing_words + builder->missing_word_count; word++)
        if (word->length == text.length && memcmp(word->start, text.start, text.length) == 0)
            return true;
    if ((draft->as_labels && is_long_id(text)) ||
        (is_string && draft->keeps_spelling && ul_is_spelt_oddly(text)))
        return false;
    return ul_parse_number(text, draft->decimal_mark, cell) &&
           (*cell == 0.0 || (text.start[text.length - 1] == '%') == draft->in_percent);
}

bool ul_add_word(ul_builder *builder, size_t column, ul_span word, size_t position, double *cell) {
    UL_TEXT(valid);
    if (!ul_is_utf8(word.start, word.length)) {
        ul_append_utf8(&valid, word.start, word.length);
        word = ul_trim(ul_span_of(ul_text_of(&valid)));
        if (ul_read_cell(builder, column, word, false, cell))
            return !valid.failed;
    }
    const int64_t number = ul_dictionary_add(&builder->drafts[column].words, word, position);
    *cell = ul_word_cell((uint64_t)number);
    return number >= 0;
}

void ul_builder_free(ul_builder *builder) {
    for (size_t j = 0; builder->drafts && j < builder->table->column_count; j++)
        ul_dictionary_free(&builder->drafts[j].words);
}
