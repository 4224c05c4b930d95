/* The describe method: how a table was read, and what each column holds. */
#include "host/core/labels.h"
#include "host/core/method.h"
#include "host/report/render.h"
#include "host/report/report.h"
#include "host/table/data.h"

enum { LEVELS_LISTED = 50 };

static void describe_column(unlurk_context *ctx, const ul_column *column, size_t rows,
                            json_t *columns) {
    size_t missing = 0;
    double least = NAN, greatest = NAN;
    for (size_t i = 0; column->values && i < rows; i++) {
        missing += isnan(column->values[i]) != 0;
        least = fmin(least, column->values[i]);
        greatest = fmax(greatest, column->values[i]);
    }
    if (!*column->name && !column->skipped && missing == rows)
        return;
    json_t *out = ul_put(ctx, columns, NULL, json_object());
    const bool has_range = !column->is_text && !column->is_date;
    ul_put_text(ctx, out, "name", column->name);
    ul_put_text(ctx, out, "type",
                column->skipped       ? "skipped"
                : missing == rows     ? "empty"
                : column->stray       ? "mixed"
                : column->is_date     ? "date"
                : column->is_text     ? "text"
                : column->level_count ? "labelled"
                                      : "number");
    ul_put_count(ctx, out, "missing", missing);
    ul_put_number(ctx, out, "min", has_range ? least : NAN);
    ul_put_number(ctx, out, "max", has_range ? greatest : NAN);
    ul_put_count(ctx, out, "level_count", column->level_count);
    json_t *levels = ul_put(ctx, out, "levels", json_array());
    for (size_t i = 0; i < ul_smaller(column->level_count, LEVELS_LISTED); i++)
        ul_put_text(ctx, levels, NULL, column->levels[i]);
    if (!column->is_text && column->level_count)
        ul_put_numbers(ctx, out, "level_values", column->level_values, json_array_size(levels));
    if (column->stray)
        ul_warn(ctx, "%s", column->stray);
    if (column->skipped)
        ul_warn(ctx, "column '%s' %s", column->name, column->skipped);
}

static unlurk_status run_describe(unlurk_context *ctx, const ul_request *request, json_t *result) {
    if (ul_data_count(request->data) > 1)
        return UL_BAD_CALL(ctx, "describe takes one file at a time");
    UL_SCRATCH(scratch);
    ul_tables loaded;
    UL_TRY(
        ul_load_tables(ctx, &scratch, request->data, request->options, &(ul_wanted){0}, &loaded));
    const ul_table *table = loaded.tables;
    ul_put_files(ctx, result);
    ul_put_labels(ctx, request->options, result);
    ul_put_count(ctx, result, "rows", table->rows);
    json_t *columns = ul_put(ctx, result, "columns", json_array());
    for (const ul_column *column = table->columns; column < table->columns + table->column_count;
         column++)
        describe_column(ctx, column, table->rows, columns);
    return UNLURK_OK;
}

const ul_method ul_describe_method = {
    .name = "describe",
    .options = UL_DESCRIBE,
    .run = run_describe,
    .text = ul_describe_text,
    .csv = ul_describe_csv,
    .report = &ul_description_report,
    .help = {.operands = "DATA",
             .summary = "how a file is read, and what its columns hold",
             .details = "DATA is delimited text, .xlsx, .dta, .sav, .por, .sas7bdat or .xpt, plain "
                        "or in gzip.",
             .example = "unlurk describe study.csv"},
};
