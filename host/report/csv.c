/* Tidy CSV from the objects of a result. */
#include "host/core/options.h"
#include "host/report/render.h"

#include <stdio.h>

/* An apostrophe keeps a spreadsheet from running text like =1+1 as a formula. */
static void write_text(const char *text, ul_text *out) {
    const bool formula = *text && strchr("=+-@\t\r", *text),
               quoted = formula || strpbrk(text, ",;\"\t\r\n");
    ul_print(out, "%s%s", quoted ? "\"" : "", formula ? "'" : "");
    for (const char *at = text; *at; at++)
        ul_append(out, *at == '"' ? "\"\"" : at, *at == '"' ? 2 : 1);
    ul_print(out, "%s", quoted ? "\"" : "");
}

static void write_value(const json_t *value, ul_text *out) {
    if (json_is_string(value))
        write_text(json_string_value(value), out);
    else if (json_is_number(value))
        ul_print(out, "%s", ul_exact(json_number_value(value)).text);
    else if (json_is_boolean(value))
        ul_print(out, "%s", json_is_true(value) ? "true" : "false");
}

/* With no rows at all, every key has its column. */
static bool has_column(const json_t *rows, const char *path) {
    if (json_is_object(rows))
        return ul_find(rows, path);
    size_t i = 0;
    while (i < json_array_size(rows) && !ul_find(json_array_get(rows, i), path))
        i++;
    return i == 0 || i < json_array_size(rows);
}

/* With no row, the header. */
static void write_line(const json_t *row, const char *keys, ul_text *out) {
    for (ul_span key; ul_next_item(&keys, ',', &key);) {
        char path[64];
        snprintf(path, sizeof path, "%.*s", (int)key.length, key.start);
        if (row)
            write_value(ul_find(row, path), out);
        for (const char *at = path; !row && *at; at++)
            ul_append(out, *at == '/' ? "_" : at, 1);
        ul_append(out, keys ? "," : "\n", 1);
    }
}

void ul_csv_table(const json_t *rows, const char *keys, ul_text *out) {
    const bool single = json_is_object(rows);
    UL_TEXT(present);
    for (ul_span key; ul_next_item(&keys, ',', &key);) {
        char path[64];
        snprintf(path, sizeof path, "%.*s", (int)key.length, key.start);
        if (has_column(rows, path))
            ul_print(&present, "%s%s", present.length ? "," : "", path);
    }
    out->failed |= present.failed;
    write_line(NULL, ul_text_of(&present), out);
    for (size_t i = 0; i < (single ? 1 : json_array_size(rows)); i++)
        write_line(single ? rows : json_array_get(rows, i), ul_text_of(&present), out);
}
