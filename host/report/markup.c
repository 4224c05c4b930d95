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
    "svg{width:100%;max-width:38rem;height:auto;display:block;margin:auto}figcaption,.note{font-"
    "size:.9rem;color:#444}\n"
    ".warnings{border-left:4px solid #b45309;background:#fff7ed;padding:.6rem 1rem .6rem 2rem}\n"
    "input[type=range]{width:70%;vertical-align:middle}output{font-variant-numeric:tabular-nums}\n"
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
    UL_EACH_AT (note, result, "notes")
        ul_html_element(out, "p class=\"note\"", "Note: %s.", json_string_value(note));
    if (!ul_find(result, "warnings/0"))
        return;
    ul_print(out, "<ul class=\"warnings\">\n");
    UL_EACH_AT (warning, result, "warnings")
        ul_html_element(out, "li", "Warning: %s.", json_string_value(warning));
    ul_print(out, "</ul>\n");
}

void ul_html_end(const json_t *result, ul_text *out) {
    ul_html_element(out, "h2", "To reproduce");
    ul_html_element(out, "pre", "%s -o report", ul_text_at(result, "command"));
    ul_html_element(out, "p class=\"note\"", "Made with unlurk %s.", ul_text_at(result, "version"));
    ul_print(out, "</body>\n</html>\n");
}

void ul_html_figure(const json_t *result, ul_figure draw, const char *caption, ul_text *out) {
    ul_print(out, "<figure>\n");
    ul_figure_svg(draw, result, out);
    ul_html_element(out, "figcaption", "%s", caption);
    ul_print(out, "</figure>\n");
}

void ul_html_table(ul_text_table table, ul_text *out) {
    static const char *const TAGS[2][2] = {{"td", "td class=\"r\""}, {"th", "th class=\"r\""}};
    const size_t columns = strlen(table.alignment);
    const char *cell = ul_text_of(&table.cells), *const end = cell + table.cells.length;
    ul_print(out, "<table>\n");
    for (size_t index = 0; cell < end; cell += strlen(cell) + 1, index++) {
        ul_print(out, "%s", index % columns == 0 ? "<tr>" : "");
        ul_html_element(out, TAGS[index < columns][table.alignment[index % columns] == 'r'], "%s",
                        cell);
        ul_print(out, "%s", (index + 1) % columns == 0 ? "</tr>\n" : "");
    }
    ul_print(out, "</table>\n");
    out->failed |= table.cells.failed;
    ul_text_free(&table.cells);
}

void ul_html_section(const char *heading, const char *note, ul_text_table table, ul_text *out) {
    if (!table.alignment)
        return;
    ul_html_element(out, "h2", "%s", heading);
    ul_html_element(out, "p class=\"note\"", "%s", note);
    ul_html_table(table, out);
}

/* Right-aligned cells below the heading hold our own numbers, whose hyphens are minus signs. */
static void append_latex(ul_text *out, const char *text, bool numeric) {
    static const char NAMED[] = "~^\\<>|";
    static const char *const NAMES[] = {"asciitilde", "asciicircum", "backslash",
                                        "less",       "greater",     "bar"};
    for (const char *at = text; *at; at++) {
        if (strchr("&%$#_{}", *at))
            ul_print(out, "\\%c", *at);
        else if (strchr("[]`*", *at))
            ul_print(out, "{%c}", *at);
        else if (strchr(NAMED, *at))
            ul_print(out, "\\text%s{}", NAMES[strchr(NAMED, *at) - NAMED]);
        else if (*at == '"')
            ul_print(out, "\\texttt{\\char34}");
        else if (numeric && *at == '-' && at[1])
            ul_print(out, "$-$");
        else
            ul_append(out, (unsigned char)*at < ' ' ? " " : at, 1);
    }
}

void ul_latex_table(ul_text_table table, const char *caption, ul_text *out) {
    if (!table.alignment)
        return;
    const size_t columns = strlen(table.alignment);
    const char *cell = ul_text_of(&table.cells), *const end = cell + table.cells.length;
    ul_print(out, "\\begin{table}[htbp]\n\\centering\\footnotesize\n\\caption{");
    append_latex(out, caption, false);
    ul_print(out, "}\n\\smallskip\n\\begin{tabular}{@{}%s@{}}\n\\hline\n", table.alignment);
    for (size_t row = 0, column = 0; cell < end; cell += strlen(cell) + 1) {
        append_latex(out, cell, row > 0 && table.alignment[column] == 'r');
        if (++column < columns) {
            ul_print(out, " & ");
        } else {
            ul_print(out, " \\\\\n%s", row == 0 ? "\\hline\n" : "");
            row++;
            column = 0;
        }
    }
    ul_print(out, "\\hline\n\\end{tabular}\n\\end{table}\n\n");
    out->failed |= table.cells.failed;
    ul_text_free(&table.cells);
}
