#include "host/table/data.h"
#include "host/core/labels.h"
#include "host/core/number.h"
#include "host/table/formats.h"

#include <stdlib.h>

typedef struct {
    const char *path; /* NULL for a table in memory */
    ul_table table;
} data_item;

struct unlurk_data {
    ul_arena arena;
    data_item *items;
    size_t count;
    bool is_simulated;
};

unlurk_status unlurk_data_create(unlurk_context *context, unlurk_data **data) {
    if (!data)
        return UL_BAD_CALL(context, "unlurk_data_create needs somewhere to put the data");
    *data = calloc(1, sizeof **data);
    return *data ? UNLURK_OK : UL_NO_MEMORY(context);
}

void unlurk_data_free(unlurk_data *data) {
    if (data)
        ul_arena_clear(&data->arena);
    free(data);
}

static unlurk_status add_item(unlurk_context *ctx, unlurk_data *data, data_item item) {
    if (data->count == UL_MAX_IMPUTATIONS)
        return UL_BAD_CALL(ctx, "there are more tables than the limit of %d", UL_MAX_IMPUTATIONS);
    UL_APPEND(ctx, &data->arena, data->items, data->count, item);
    return UNLURK_OK;
}

unlurk_status unlurk_data_add_file(unlurk_context *context, unlurk_data *data, const char *path) {
    if (!data || !path)
        return UL_BAD_CALL(context, "unlurk_data_add_file needs data and a path");
    data_item item = {0};
    UL_KEEP(context, item.path, ul_copy_text(&data->arena, path));
    return add_item(context, data, item);
}

unlurk_status unlurk_data_add_table(unlurk_context *context, unlurk_data *data, size_t rows) {
    if (data && rows == 0)
        return UL_BAD_DATA(context, "the table has no rows; check any filter that made it");
    if (!data || rows > UL_MAX_ROWS)
        return UL_BAD_CALL(context, "unlurk_data_add_table needs data, and at most %d rows",
                           UL_MAX_ROWS);
    data_item item = {.table.rows = rows};
    UL_KEEP(context, item.table.source,
            data->count ? ul_format(&data->arena, "table %zu", data->count + 1)
                        : ul_copy_text(&data->arena, "the table"));
    return add_item(context, data, item);
}

/* Readies a column after the last table's last. It counts once the caller adds it to the count. */
static unlurk_status next_column(unlurk_context *ctx, unlurk_data *data, const char *name,
                                 const void *values, ul_table **table) {
    if (!data || !name || !values || data->count == 0 || data->items[data->count - 1].path)
        return UL_BAD_CALL(ctx,
                           "a column needs a name, values, and a table from unlurk_data_add_table");
    *table = &data->items[data->count - 1].table;
    UL_GROW(ctx, &data->arena, (*table)->columns, (*table)->column_count + 1);
    ul_column *column = &(*table)->columns[(*table)->column_count];
    *column = (ul_column){0};
    if (!ul_is_utf8(name, strlen(name)))
        return UL_BAD_DATA(ctx, "the column name '%s' is not UTF-8; convert it first", name);
    UL_KEEP(ctx, column->name, ul_copy_text(&data->arena, name));
    return UNLURK_OK;
}

unlurk_status unlurk_data_add_numbers(unlurk_context *context, unlurk_data *data, const char *name,
                                      const double *values) {
    ul_table *table = NULL;
    UL_TRY(next_column(context, data, name, values, &table));
    ul_column *column = &table->columns[table->column_count];
    UL_NEW(context, &data->arena, column->values, table->rows);
    /* R's NA is a signalling NaN, which fmin and fmax do not skip. */
    for (size_t i = 0; i < table->rows; i++)
        column->values[i] = isnan(values[i]) ? NAN : values[i];
    table->column_count++;
    return UNLURK_OK;
}

unlurk_status unlurk_data_label_values(unlurk_context *context, unlurk_data *data,
                                       const double *values, const char *const *labels,
                                       size_t count) {
    const ul_table *table = data && data->count > 0 ? &data->items[data->count - 1].table : NULL;
    ul_column *column =
        table && table->column_count > 0 ? &table->columns[table->column_count - 1] : NULL;
    if (!column || !column->values || column->is_text || !values || !labels)
        return UL_BAD_CALL(context,
                           "labels need values, and a column from unlurk_data_add_numbers");
    column->level_count = 0;
    UL_NEW(context, &data->arena, column->levels, count);
    UL_NEW(context, &data->arena, column->level_values, count);
    for (size_t i = 0; i < count; i++) {
        const ul_span label = ul_trim(ul_span_of(labels[i] ? labels[i] : ""));
        if (!ul_is_utf8(label.start, label.length))
            return UL_BAD_DATA(context,
                               "column '%s' has a label that is not UTF-8; convert it first",
                               column->name);
        UL_KEEP(context, column->levels[column->level_count],
                ul_copy_span(&data->arena, label.start, label.length));
        column->level_values[column->level_count] = values[i];
        column->level_count += label.length > 0;
    }
    return UNLURK_OK;
}

unlurk_status unlurk_data_skip_column(unlurk_context *context, unlurk_data *data, const char *name,
                                      const char *reason) {
    ul_table *table = NULL;
    UL_TRY(next_column(context, data, name, reason, &table));
    UL_KEEP(context, table->columns[table->column_count].skipped,
            ul_copy_text(&data->arena, reason));
    table->column_count++;
    return UNLURK_OK;
}

unlurk_status unlurk_data_add_factor(unlurk_context *context, unlurk_data *data, const char *name,
                                     const int *codes, const char *const *levels,
                                     size_t level_count) {
    ul_table *table = NULL;
    UL_TRY(next_column(context, data, name, levels ? codes : NULL, &table));
    ul_column *column = &table->columns[table->column_count];
    column->is_text = true;
    UL_DICTIONARY(distinct); /* Spaces around a level never count, so two may be one. */
    UL_TEMPORARY(context, merged, level_count, double);
    UL_NEW(context, &data->arena, column->levels, level_count);
    UL_NEW(context, &data->arena, column->values, table->rows);
    for (size_t i = 0; i < level_count; i++) {
        const ul_span level = ul_trim(ul_span_of(levels[i] ? levels[i] : ""));
        if (!ul_is_utf8(level.start, level.length))
            return UL_BAD_DATA(context,
                               "column '%s' holds text that is not UTF-8; convert it first", name);
        const int64_t number = level.length ? ul_dictionary_add(&distinct, level, i) : 0;
        if (number < 0)
            return UL_NO_MEMORY(context);
        merged[i] = level.length ? (double)number : NAN;
        if (distinct.count > column->level_count)
            UL_KEEP(context, column->levels[column->level_count++],
                    ul_copy_span(&data->arena, level.start, level.length));
    }
    column->is_date = column->level_count > 0;
    for (size_t i = 0; column->is_date && i < column->level_count; i++)
        column->is_date = ul_looks_like_date(column->levels[i]);
    for (size_t i = 0; i < table->rows; i++) {
        if (codes[i] >= 0 && (size_t)codes[i] >= level_count)
            return UL_BAD_CALL(context, "row %zu of '%s' has code %d, but there are %zu levels",
                               i + 1, name, codes[i], level_count);
        column->values[i] = codes[i] < 0 ? NAN : merged[codes[i]];
    }
    table->column_count++;
    return UNLURK_OK;
}

unlurk_status ul_data_of_tables(unlurk_context *ctx, ul_arena *arena, ul_tables tables,
                                const unlurk_data **data) {
    UL_ARRAY(ctx, arena, made, 1, unlurk_data);
    UL_NEW(ctx, arena, made->items, tables.count);
    for (; made->count < tables.count; made->count++)
        made->items[made->count].table = tables.tables[made->count];
    made->is_simulated = true;
    *data = made;
    return UNLURK_OK;
}

size_t ul_data_count(const unlurk_data *data) {
    return data ? data->count : 0;
}

bool ul_data_is_all_files(const unlurk_data *data) {
    bool files = data;
    for (size_t i = 0; files && i < data->count; i++)
        files = data->items[i].path;
    return files;
}

/* What a column holds where it shows `word`; NaN if it never does. */
static double value_of_word(const ul_column *column, ul_span word) {
    double value = NAN;
    if (!column->is_text)
        return ul_parse_plain_number(word, &value) ? value : NAN;
    for (size_t i = 0; i < column->level_count; i++)
        if (ul_span_is(word, column->levels[i]))
            value = (double)i;
    return value;
}

/* Makes `table` a copy in which the words of --na are missing. */
static unlurk_status blank_words(unlurk_context *ctx, ul_arena *arena, const char *words,
                                 ul_table *table) {
    UL_TRY(ul_take_rows(ctx, arena, table, NULL, table->rows, table));
    for (size_t j = 0; j < table->column_count; j++) {
        const ul_column *column = &table->columns[j];
        const char *rest = words;
        for (ul_span word; column->values && ul_next_item(&rest, ',', &word);) {
            const double value = value_of_word(column, word);
            for (size_t i = 0; i < table->rows; i++)
                if (ul_is_code(column->values[i], value))
                    column->values[i] = NAN;
        }
    }
    return UNLURK_OK;
}

static unlurk_status refuse_file_options(unlurk_context *ctx, const unlurk_data *data,
                                         const unlurk_options *options) {
    static const ul_option FOR_FILES[] = {UL_OPT_DELIMITER, UL_OPT_DECIMAL,   UL_OPT_ENCODING,
                                          UL_OPT_SKIP,      UL_OPT_ROW_NAMES, UL_OPT_SHEET,
                                          UL_OPT_LABEL_ROWS};
    for (size_t i = 0; i < data->count; i++)
        if (data->items[i].path)
            return UNLURK_OK;
    for (size_t i = 0; i < UL_COUNT(FOR_FILES); i++)
        if (ul_given(options, FOR_FILES[i]))
            return UL_BAD_CALL(ctx, "--%s is for files, and the table is in memory; leave it out",
                               ul_option_name(FOR_FILES[i]));
    return UNLURK_OK;
}

static unlurk_status check_table_in_memory(unlurk_context *ctx, ul_arena *arena,
                                           const unlurk_options *options, ul_table *table) {
    ul_tail tail = {0};
    size_t dropped = 0;
    if (ul_given(options, UL_OPT_NA))
        UL_TRY(blank_words(ctx, arena, ul_option_text(options, UL_OPT_NA), table));
    for (size_t row = table->rows - ul_smaller(table->rows - 1, UL_MAX_SUMMARY_ROWS);
         row < table->rows; row++)
        ul_add_to_tail(&tail, (ul_tail_row){row + 1, UL_NO_CAPTION, true});
    return ul_drop_summary_rows(ctx, options, &tail, "row", table, &dropped);
}

static void check_values(unlurk_context *ctx, const ul_table *table, const ul_column *column) {
    ul_warn_of_codes(ctx, table, column);
    ul_warn_of_total(ctx, table, column);
}

static void check_columns(unlurk_context *ctx, const ul_wanted *wanted, const ul_table *table) {
    for (size_t j = 0; wanted->count == 0 && j < table->column_count; j++)
        check_values(ctx, table, &table->columns[j]);
    for (size_t i = 0; i < wanted->count; i++) {
        const ul_wanted_column *own = &wanted->columns[i];
        const ul_column *column = own->as_labels ? NULL : ul_column_named(table, own->name);
        if (column)
            check_values(ctx, table, column);
    }
}

unlurk_status ul_load_table(unlurk_context *ctx, ul_arena *arena, const unlurk_data *data,
                            size_t index, const unlurk_options *options, const ul_wanted *wanted,
                            ul_table *table) {
    if (index == 0) {
        json_decref(ctx->files);
        ctx->files = NULL;
    }
    const data_item *item = &data->items[index];
    if (ctx->mpi && item->path && strcmp(item->path, "-") == 0)
        return UL_BAD_CALL(ctx,
                           "standard input reaches only one rank; give a file that all can read");
    *table = item->table;
    if (item->path && !ctx->files)
        UL_KEEP(ctx, ctx->files, json_array());
    if (data->is_simulated)
        return UNLURK_OK;
    if (!item->path)
        UL_TRY(refuse_file_options(ctx, data, options));
    UL_TRY(item->path ? ul_read_file(ctx, arena, item->path, options, wanted, ctx->files, table)
                      : check_table_in_memory(ctx, arena, options, table));
    check_columns(ctx, wanted, table);
    for (const ul_column *own = table->columns; own < table->columns + table->column_count; own++)
        ul_offer_label(ctx, own->name, own->values ? own->label : NULL);
    return UNLURK_OK;
}

unlurk_status ul_load_tables(unlurk_context *ctx, ul_arena *arena, const unlurk_data *data,
                             const unlurk_options *options, const ul_wanted *wanted,
                             ul_tables *tables) {
    tables->count = ul_data_count(data);
    if (tables->count == 0)
        return UL_BAD_CALL(ctx, "there is no data; name a file, or - for standard input");

    UL_NEW(ctx, arena, tables->tables, tables->count);
    for (size_t i = 0; i < tables->count; i++)
        UL_TRY(ul_load_table(ctx, arena, data, i, options, wanted, &tables->tables[i]));
    return UNLURK_OK;
}
