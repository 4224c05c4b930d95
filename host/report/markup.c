#include "host/report/markup.h"

static const char STYLE[] =
    "body{font:16px/1.5 "
    "system-ui,sans-serif;color:#1a1a1a;background:#fff;max-width:50rem;margin:2rem auto;padding:0 "
    "1rem;overflow-wrap:anywhere}\n"
    "h1{font-size:1.5rem;line-height:1.25}h2{font-size:1.15rem;margin-top:2.2rem;border-bottom:1px "
    "solid #ccc}\n"
    "dl{display:grid;grid-template-columns:8rem 1fr;gap:.5rem "
    "1rem}dt{font-weight:600}dd{margin:0}\n"
    "table{border-collapse:collapse;margin:1rem "
    "0;font-size:.9rem;font-variant-numeric:tabular-nums}\n"
    "th,td{padding:.2rem .6rem;text-align:left}th{border-bottom:1px solid "
    "#555}.r{text-align:right;white-space:nowrap}\n"
    "tr:nth-child(even){background:#f5f5f5}figure{margin:1.5rem 0;break-inside:avoid}\n"
    "svg{width:100%;max-width:38rem;height:auto;display:block;margin:auto}.note{font-"
    "size:.9rem;color:#444}\n"
    ".warnings{border-left:4px solid #b45309;background:#fff7ed;padding:.6rem 1rem .6rem 2rem}\n"
    "input[type=range]{width:70%;vertical-align:middle}output{font-variant-numeric:tabular-nums}\n"
    ".lead{font-size:1.1rem}.caption{font-size:.9rem;margin:1.6rem 0 0}.wide{overflow-x:auto}\n"
    "h3{font-size:1rem;margin:1.4rem 0 .3rem}td,th{overflow-wrap:normal}\n"
    "pre{white-space:pre-wrap;background:#f5f5f5;padding:.8rem;font-size:.85rem}\n";

void ul_html_element(ul_text *out, const char *tag, const char *format, ...) {
    UL_TEXT(content);
    va_list arguments;
    va_start(arguments, format);
    ul_vprint(&content, format, arguments);
    va_end(arguments);
    ul_print(out, "<%s>", tag);
    ul_append_xml(out, ul_text_of(&content));
    ul_print(out, "</%.*s>\n", (int)strcspn(tag, " "), tag);
    out->failed |= content.failed;
}

void ul_html_begin(const char *title, ul_text *out) {
    ul_print(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                  "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                  "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                  "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n");
    ul_html_element(out, "title", "%s", title);
    ul_print(out, "<style>\n%s</style>\n</head>\n<body>\n", STYLE);
    ul_html_element(out, "h1", "%s", title);
}

void ul_html_warnings(const json_t *result, ul_text *out) {
    if (ul_find(result, "warnings/0"))
        ul_print(out, "<ul class=\"warnings\">\n");
    else
        ul_html_element(out, "p", "No check gave a warning.");
    UL_EACH_AT (warning, result, "warnings")
        ul_html_element(out, "li", "Warning: %s.", json_string_value(warning));
    ul_print(out, "%s", ul_find(result, "warnings/0") ? "</ul>\n" : "");
    UL_EACH_AT (note, result, "notes")
        ul_html_element(out, "p", "Note: %s.", json_string_value(note));
}

void ul_html_end(const json_t *result, ul_text *out) {
    ul_html_element(out, "h2", "To reproduce");
    ul_html_element(out, "pre", "%s -o report", ul_text_at(result, "command"));
    ul_html_element(out, "p class=\"note\"", "Made with unlurk %s.", ul_text_at(result, "version"));
    ul_print(out, "</body>\n</html>\n");
}

void ul_html_figure(const ul_figure *figure, const json_t *result, ul_text *out) {
    json_auto_t *description = ul_describe_figure(figure, result);
    out->failed |= !description;
    ul_print(out, "<figure>\n");
    if (description)
        ul_figure_svg(description, out);
    ul_print(out, "</figure>\n");
}

static void write_table(ul_text_table table, const char *caption, ul_text *out) {
    static const char *const TAGS[2][2] = {{"td", "td class=\"r\""}, {"th", "th class=\"r\""}};
    const size_t columns = strlen(table.alignment);
    const char *cell = ul_text_of(&table.cells), *const end = cell + table.cells.length;
    ul_html_element(out, "p class=\"caption\"", "%s", caption);
    ul_print(out, "<div class=\"wide\"><table>\n");
    for (size_t index = 0; cell < end; cell += strlen(cell) + 1, index++) {
        ul_print(out, "%s", index % columns == 0 ? "<tr>" : "");
        ul_html_element(out, TAGS[index < columns][table.alignment[index % columns] == 'r'], "%s",
                        cell);
        ul_print(out, "%s", (index + 1) % columns == 0 ? "</tr>\n" : "");
    }
    ul_print(out, "</table></div>\n");
    out->failed |= table.cells.failed;
    ul_text_free(&table.cells);
}

void ul_tables_html(const ul_table_kind *const *kinds, const json_t *result, ul_text *out) {
    for (; *kinds; kinds++) {
        UL_TEXT(caption);
        const ul_text_table table = (*kinds)->make(result);
        if (*table.alignment)
            write_table(table, ul_caption_of_table(*kinds, result, &caption), out);
    }
}

void ul_findings_html(const ul_findings *findings, ul_text *out) {
    ul_print(out, "<dl>\n");
    for (ul_finding at = {0}; ul_next_finding(findings, &at, out);) {
        ul_html_element(out, "dt", "%s", at.heading);
        ul_html_element(out, "dd", "%s", at.words);
    }
    ul_print(out, "</dl>\n");
}
