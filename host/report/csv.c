#include "host/report/csv.h"
#include "host/core/options.h"

#include <stdio.h>
#include <string.h>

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

/* With no row, the header. */
static void write_line(const json_t *first, const json_t *row, const char *keys, ul_text *out) {
    size_t written = 0;
    for (ul_span key; ul_next_item(&keys, ',', &key);) {
        char path[64];
        snprintf(path, sizeof path, "%.*s", (int)key.length, key.start);
        if (first && !ul_at(first, path))
            continue;
        ul_append(out, ",", written++ > 0);
        if (row)
            write_value(ul_at(row, path), out);
        for (const char *at = path; !row && *at; at++)
            ul_append(out, *at == '/' ? "_" : at, 1);
    }
    ul_append(out, "\n", 1);
}

void ul_csv_table(const json_t *rows, const char *keys, ul_text *out) {
    const bool single = json_is_object(rows);
    const json_t *first = single ? rows : json_array_get(rows, 0);
    write_line(first, NULL, keys, out);
    for (size_t i = 0; i < (single ? 1 : json_array_size(rows)); i++)
        write_line(first, single ? rows : json_array_get(rows, i), keys, out);
}
