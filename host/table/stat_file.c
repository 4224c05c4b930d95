/* Stata, SPSS and SAS files, through ReadStat. */
#include "host/core/number.h"
#include "host/table/formats.h"
#include "host/table/stat_input.h"

typedef struct {
    const char *set;
    double value;
    const char *string, *text; /* The first is NULL for the label of a number. */
} value_label;

typedef struct {
    ul_builder *builder;
    ul_stat_input input;
    ul_arena *scratch;
    unlurk_status status;
    long declared_rows; /* -1 if the file does not say */
    bool chosen, lacks_strings;
    const char **label_sets; /* by column */
    value_label *labels;
    size_t label_count;
    char detail[200];
} reader;

static int handled(reader *self, unlurk_status status) {
    self->status = status;
    return status == UNLURK_OK ? READSTAT_HANDLER_OK : READSTAT_HANDLER_ABORT;
}

static void on_error(const char *message, void *user) {
    reader *self = user;
    snprintf(self->detail, sizeof self->detail, " (%s)", message);
}

static int on_metadata(readstat_metadata_t *metadata, void *user) {
    ((reader *)user)->declared_rows = readstat_get_row_count(metadata);
    return READSTAT_HANDLER_OK;
}

static bool is_date_format(const char *format) {
    static const char *const STARTS[] = {
        "%td",     "%tc",     "%d",      "%-td",   "DATE",   "ADATE",  "EDATE",
        "SDATE",   "JDATE",   "YYMMDD",  "MMDDYY", "DDMMYY", "E8601D", "IS8601D",
        "WORDDAT", "WEEKDAT", "MOYR",    "QYR",    "WKYR",   "YMDHMS", "MONYY",
        "YYMM",    "YYMON",   "YYQ",     "MMYY",   "JULIAN", "DTDATE", "B8601D",
        "NLDAT",   "EURDF",   "MDYAMPM", "%-d",    "%-tc"};
    for (size_t i = 0; format && i < UL_COUNT(STARTS); i++)
        if (strncasecmp(format, STARTS[i], strlen(STARTS[i])) == 0)
            return true;
    return false;
}

static unlurk_status add_variable(reader *self, readstat_variable_t *variable,
                                  const char *label_set) {
    ul_table *table = self->builder->table;
    const size_t j = table->column_count;
    const char *name = readstat_variable_get_name(variable);
    UL_TRY(ul_builder_add_column(self->builder, ul_span_of(name ? name : "")));
    const char *label = readstat_variable_get_label(variable);
    if (label)
        UL_KEEP(self->builder->ctx, table->columns[j].label,
                ul_copy_text(self->builder->arena, label));
    table->columns[j].is_date = is_date_format(readstat_variable_get_format(variable));
    table->columns[j].was_text =
        readstat_variable_get_type_class(variable) == READSTAT_TYPE_CLASS_STRING;
    UL_GROW(self->builder->ctx, self->scratch, self->label_sets, j + 1);
    UL_KEEP(self->builder->ctx, self->label_sets[j],
            ul_copy_text(self->scratch, label_set ? label_set : ""));
    return UNLURK_OK;
}

static int on_variable(int index, readstat_variable_t *variable, const char *label_set,
                       void *user) {
    (void)index;
    return handled(user,
                   ((reader *)user)->chosen ? UNLURK_OK : add_variable(user, variable, label_set));
}

static size_t rows_read(const reader *self) {
    return self->builder->table->rows + self->builder->rows_passed;
}

static unlurk_status start_row(reader *self) {
    ul_builder *builder = self->builder;
    ul_table *table = builder->table;
    if (!self->chosen)
        UL_TRY(ul_builder_choose(builder));
    self->chosen = true;
    if (rows_read(self) % 4096 == 0) {
        ul_builder_keep_shard(builder);
        UL_TRY(ul_progress(builder->ctx, "reading", rows_read(self),
                           self->declared_rows > 0 ? (size_t)self->declared_rows : 0));
    }
    UL_TRY(ul_builder_reserve(builder, table->rows + 1, 0));
    for (size_t j = 0; j < table->column_count; j++)
        if (table->columns[j].values)
            table->columns[j].values[table->rows] = NAN;
    table->rows++;
    ul_add_to_tail(&builder->tail, (ul_tail_row){rows_read(self), UL_NO_CAPTION, true});
    return UNLURK_OK;
}

static unlurk_status add_value(reader *self, size_t row, readstat_variable_t *variable,
                               readstat_value_t value) {
    ul_builder *builder = self->builder;
    const size_t j = (size_t)readstat_variable_get_index(variable);
    if (row == rows_read(self))
        UL_TRY(start_row(self));
    if (row + 1 != rows_read(self) || j >= builder->table->column_count ||
        !builder->drafts[j].wanted || readstat_value_is_missing(value, variable))
        return UNLURK_OK;
    double *cell = &builder->table->columns[j].values[builder->table->rows - 1];
    if (readstat_value_type_class(value) == READSTAT_TYPE_CLASS_NUMERIC) {
        const double number = readstat_double_value(value);
        *cell = isfinite(number) ? number : NAN;
        return UNLURK_OK;
    }
    const char *text = readstat_string_value(value);
    self->lacks_strings |= !text;
    const ul_span word = ul_trim(ul_span_of(text ? text : ""));
    const size_t known = builder->drafts[j].words.count;
    if (known == 0 && word.length > 0 && word.start[word.length - 1] == '%')
        builder->drafts[j].in_percent = true;
    if (!ul_read_cell(builder, j, word, true, cell) &&
        !ul_add_word(builder, j, word, row + 1, cell))
        return UL_NO_MEMORY(builder->ctx);
    ul_tail_row *last = &builder->tail.rows[builder->tail.count - 1];
    if (row + UL_MAX_SUMMARY_ROWS >= (size_t)self->declared_rows && !last->caption &&
        builder->drafts[j].words.count > known)
        last->caption = ul_caption_of(word, false);
    return UNLURK_OK;
}

static int on_value(int row, readstat_variable_t *variable, readstat_value_t value, void *user) {
    return handled(user, add_value(user, (size_t)row, variable, value));
}

static unlurk_status add_label(reader *self, const char *set, readstat_value_t value,
                               const char *text) {
    unlurk_context *ctx = self->builder->ctx;
    if ((self->label_count & (self->label_count - 1)) == 0)
        UL_GROW(ctx, self->scratch, self->labels, 2 * self->label_count + 1);
    value_label *label = &self->labels[self->label_count++];
    *label = (value_label){.value = readstat_double_value(value)};
    if (readstat_value_type_class(value) == READSTAT_TYPE_CLASS_STRING) {
        const ul_span string =
            ul_trim(ul_span_of(readstat_string_value(value) ? readstat_string_value(value) : ""));
        UL_KEEP(ctx, label->string,
                ul_copy_span(self->builder->arena, string.start, string.length));
        if (!ul_parse_plain_number(string, &label->value))
            label->value = NAN;
    }
    UL_KEEP(ctx, label->set, ul_copy_text(self->scratch, set));
    UL_KEEP(ctx, label->text, ul_copy_text(self->builder->arena, text));
    return UNLURK_OK;
}

static int on_label(const char *set, readstat_value_t value, const char *text, void *user) {
    if (!set || !text || readstat_value_is_tagged_missing(value))
        return READSTAT_HANDLER_OK;
    return handled(user, add_label(user, set, value, text));
}

static unlurk_status attach_labels(reader *self, size_t j) {
    ul_column *column = &self->builder->table->columns[j];
    ul_column_draft *draft = &self->builder->drafts[j];
    if (!column->values || !*self->label_sets[j])
        return UNLURK_OK;
    size_t count = 0;
    for (size_t i = 0; i < self->label_count; i++)
        count += strcmp(self->labels[i].set, self->label_sets[j]) == 0;
    UL_NEW(self->builder->ctx, self->builder->arena, column->levels, count);
    UL_NEW(self->builder->ctx, self->builder->arena, column->level_values, count);
    UL_NEW(self->builder->ctx, self->builder->arena, draft->labels, count);
    for (const value_label *label = self->labels; label < self->labels + self->label_count;
         label++) {
        if (strcmp(label->set, self->label_sets[j]) != 0)
            continue;
        if (label->string)
            draft->labels[draft->label_count++] = (ul_string_label){label->string, label->text};
        if (isnan(label->value))
            continue;
        column->levels[column->level_count] = label->text;
        column->level_values[column->level_count++] = label->value;
    }
    return UNLURK_OK;
}

static readstat_error_t parse(reader *self, ul_stat_format format) {
    static readstat_error_t (*const PARSE[])(readstat_parser_t *, const char *,
                                             void *) = {[UL_STATA] = readstat_parse_dta,
                                                        [UL_SPSS] = readstat_parse_sav,
                                                        [UL_SPSS_PORTABLE] = readstat_parse_por,
                                                        [UL_SAS] = readstat_parse_sas7bdat,
                                                        [UL_SAS_TRANSPORT] = readstat_parse_xport};
    readstat_parser_t *parser = readstat_parser_init();
    if (!parser)
        return READSTAT_ERROR_MALLOC;
    ul_attach_input(parser, &self->input);
    readstat_set_error_handler(parser, on_error);
    readstat_set_metadata_handler(parser, on_metadata);
    readstat_set_variable_handler(parser, on_variable);
    readstat_set_value_handler(parser, on_value);
    readstat_set_value_label_handler(parser, on_label);
    if (ul_given(self->builder->options, UL_OPT_ENCODING))
        readstat_set_file_character_encoding(
            parser, ul_option_text(self->builder->options, UL_OPT_ENCODING));
    const readstat_error_t error = PARSE[format](parser, "", self);
    readstat_parser_free(parser);
    return error;
}

/* A transport file states no row count, but it is made of 80-byte cards. */
static bool is_cut_off(const reader *self, ul_stat_format format) {
    if (format == UL_SAS_TRANSPORT)
        return fseeko(self->input.file, 0, SEEK_END) != 0 || ftello(self->input.file) % 80 != 0;
    return self->declared_rows > (long)rows_read(self);
}

unlurk_status ul_read_stat_file(ul_builder *builder, FILE *file, ul_stat_format format) {
    const ul_table *table = builder->table;
    UL_SCRATCH(scratch);
    reader *self =
        &(reader){.builder = builder, .input.file = file, .scratch = &scratch, .declared_rows = -1};
    builder->is_typed = true;
    self->input.end = format == UL_SAS_TRANSPORT ? ul_second_member(self->input.file) : 0;
    if (self->input.end > 0)
        ul_warn(builder->ctx,
                "%s holds more than one data set (member), and the first was read; to use another, "
                "export it alone",
                table->source);
    readstat_error_t error = parse(self, format);
    if (error == READSTAT_OK && self->lacks_strings && ul_is_stata_119(self->input.file)) {
        self->input.renumbers_strls = true;
        self->label_count = builder->table->rows = builder->rows_kept = builder->rows_passed =
            builder->tail.count = 0;
        self->lacks_strings = false;
        error = parse(self, format);
    }
    UL_TRY(self->status);
    if (error != READSTAT_OK || is_cut_off(self, format))
        return UL_BAD_DATA(
            builder->ctx,
            "cannot read %s: %s%s; it may be damaged or cut off, or need --encoding; save it again",
            table->source, error != READSTAT_OK ? readstat_error_message(error) : "it ends early",
            self->detail);
    for (size_t j = 0; j < table->column_count; j++)
        UL_TRY(attach_labels(self, j));
    return UNLURK_OK;
}
