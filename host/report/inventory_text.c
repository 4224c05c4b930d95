/* The results of describe and backends. */
#include "host/report/figures/figures.h"
#include "host/report/render.h"
#include "host/report/report.h"
#include "host/report/words.h"

void ul_describe_csv(const json_t *result, ul_text *out) {
    ul_csv_table(ul_at(result, "columns"), "name,type,missing,min,max,level_count", out);
}

static void reading_text(const json_t *file, ul_text *out) {
    UL_TEXT(how);
    ul_print(&how, "%s%s", ul_text_at(file, "format"),
             ul_number_at(file, "gzip") == 1.0 ? " in gzip" : "");
    if (ul_find(file, "sheet"))
        ul_print(&how, ", sheet '%s'", ul_text_at(file, "sheet"));
    if (ul_find(file, "delimiter"))
        ul_print(&how, ", %s, delimiter %s, decimal %s", ul_text_at(file, "encoding"),
                 ul_text_at(file, "delimiter"), ul_text_at(file, "decimal"));
    if (ul_find(file, "header_line"))
        ul_print(&how, ", header on line %zu%s", ul_count_at(file, "header_line"),
                 ul_number_at(file, "row_names") == 1.0 ? ", with row names" : "");
    ul_paragraph(out, "File     ", "%s", ul_text_at(file, "file"));
    ul_paragraph(out, "Read as  ", "%s", ul_text_of(&how));
}

static void values_text(const json_t *column, ul_text *out) {
    const size_t levels = ul_count_at(column, "level_count");
    if (isfinite(ul_number_at(column, "min")))
        ul_print(out, "%.6g to %.6g%s", ul_number_at(column, "min"), ul_number_at(column, "max"),
                 levels ? "; " : "");
    else if (levels)
        ul_print(out, "%zu level%s: ", levels, ul_plural(levels));
    UL_EACH_AT (level, column, "levels") {
        if (level_index > 0 && out->length + json_string_length(level) > 70) {
            ul_print(out, ", ...");
            break;
        }
        const json_t *value = json_array_get(ul_find(column, "level_values"), level_index);
        ul_print(out, "%s", level_index ? ", " : "");
        if (value)
            ul_print(out, "%g = ", json_number_value(value));
        ul_print(out, "%s",
                 json_string_length(level) <= 120 ? json_string_value(level) : "(a long text)");
    }
}

void ul_describe_text(const json_t *result, ul_text *out) {
    UL_EACH_AT (file, result, "files")
        reading_text(file, out);
    ul_print(out, "Size     %zu rows, %zu columns\n\n", ul_count_at(result, "rows"),
             json_array_size(ul_at(result, "columns")));
    ul_text_table table = UL_TABLE("llrl", "column", "type", "missing", "values");
    UL_EACH_AT (column, result, "columns") {
        UL_TEXT(values);
        ul_cell(&table, "%s",
                *ul_text_at(column, "name") ? ul_text_at(column, "name") : "(no name)");
        ul_cell(&table, "%s", ul_text_at(column, "type"));
        ul_cell(&table, "%zu", ul_count_at(column, "missing"));
        ul_cell(&table, "%s", ul_words(values_text, column, &values));
    }
    ul_write_table(&table, out);
}

void ul_backends_csv(const json_t *result, ul_text *out) {
    ul_csv_table(ul_at(result, "backends"), "name,available,detail", out);
}

void ul_backends_text(const json_t *result, ul_text *out) {
    ul_text_table table = {.alignment = "lll"};
    UL_EACH_AT (backend, result, "backends") {
        ul_cell(&table, "%s", ul_text_at(backend, "name"));
        ul_cell(&table, "%s",
                ul_number_at(backend, "available") == 1.0 ? "available" : "not available");
        ul_cell(&table, "%s", ul_text_at(backend, "detail"));
    }
    ul_write_table(&table, out);
}

const ul_report ul_description_report = {.figures = {&ul_missing_figure}};
