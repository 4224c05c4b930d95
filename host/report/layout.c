#include "host/report/layout.h"

enum { LINE_WIDTH = 88, MOST_COLUMNS = 24 };

void ul_cell(ul_text_table *table, const char *format, ...) {
    const size_t start = table->cells.length;
    va_list arguments;
    va_start(arguments, format);
    ul_vprint(&table->cells, format, arguments);
    va_end(arguments);
    ul_append(&table->cells, "", 1);
    if (!table->cells.failed)
        ul_make_printable(table->cells.data + start);
}

ul_text_table ul_start_table(const char *alignment, const char *const *headings) {
    ul_text_table table = {.alignment = alignment};
    for (size_t i = 0; i < strlen(alignment); i++)
        ul_cell(&table, "%s", headings[i]);
    return table;
}

void ul_number_cell(ul_text_table *table, const json_t *entry, const char *key, double scale) {
    ul_cell(table, "%s", ul_rounded(ul_number_at(entry, key), scale).text);
}

void ul_interval_cell(ul_text_table *table, const json_t *point, const char *low, const char *high,
                      double scale) {
    if (isnan(ul_number_at(point, low)))
        ul_cell(table, "-");
    else
        ul_cell(table, "%s to %s", ul_rounded(ul_number_at(point, low), scale).text,
                ul_rounded(ul_number_at(point, high), scale).text);
}

void ul_write_table(ul_text_table *table, ul_text *out) {
    const size_t columns = strnlen(table->alignment, MOST_COLUMNS);
    const char *const first = ul_text_of(&table->cells), *const end = first + table->cells.length;
    size_t widths[MOST_COLUMNS] = {0}, index = 0;
    for (const char *cell = first; cell < end; cell += strlen(cell) + 1, index++)
        widths[index % columns] =
            ul_larger(widths[index % columns], ul_characters(ul_span_of(cell)));

    size_t owed = 0; /* Spaces wait for something to follow them. */
    index = 0;
    for (const char *cell = first; cell < end; cell += strlen(cell) + 1, index++) {
        const size_t column = index % columns,
                     padding = widths[column] - ul_characters(ul_span_of(cell));
        owed += 2 + (table->alignment[column] == 'r' ? padding : 0);
        if (*cell) {
            ul_print(out, "%*s%s", (int)owed, "", cell);
            owed = 0;
        }
        owed += table->alignment[column] == 'l' ? padding : 0;
        if (column + 1 == columns) {
            ul_append(out, "\n", 1);
            owed = 0;
        }
    }
    out->failed |= table->cells.failed;
    ul_text_free(&table->cells);
}

void ul_paragraph(ul_text *out, const char *lead, const char *format, ...) {
    UL_TEXT(text);
    va_list arguments;
    va_start(arguments, format);
    ul_vprint(&text, format, arguments);
    va_end(arguments);
    out->failed |= text.failed;
    if (text.failed)
        return;
    ul_make_printable(text.data);
    const size_t indent = strlen(lead);
    size_t column = indent;
    ul_print(out, "%s", lead);
    for (const char *word = text.data; *word; word += strspn(word, " ")) {
        const size_t length = strcspn(word, " "), width = ul_characters((ul_span){word, length});
        if (column > indent && column + 1 + width > LINE_WIDTH) {
            ul_print(out, "\n%*s", (int)indent, "");
            column = indent;
        }
        ul_print(out, "%s%.*s", column > indent ? " " : "", (int)length, word);
        column += width + (column > indent);
        word += length;
    }
    ul_append(out, "\n", 1);
}
