#include "host/cli/wrapping.h"

#include "host/platform/terminal.h"

#include <stdlib.h>
#include <string.h>

enum { LEAST_COLUMNS = 40, USUAL_COLUMNS = 80, MOST_COLUMNS = 110 };

int text_columns(FILE *stream) {
    const char *stated = getenv("COLUMNS");
    long columns = ul_terminal_columns(stream);
    if (columns <= 0)
        columns = stated ? strtol(stated, NULL, 10) : 0;
    return columns <= 0              ? USUAL_COLUMNS
           : columns < LEAST_COLUMNS ? LEAST_COLUMNS
           : columns > MOST_COLUMNS  ? MOST_COLUMNS
                                     : (int)columns;
}

void print_wrapped(FILE *stream, const char *lead, int indent, const char *text) {
    const int width = text_columns(stream);
    int column = fprintf(stream, "%s", lead);
    for (bool first = true; *text; first = false) {
        const size_t gap = strspn(text, " \n");
        const bool starts_line = gap > 1 && *text == '\n';
        const int length = (int)strcspn(text += gap, " \n");
        if (first ? column > 0 && column >= indent : starts_line || column + 1 + length > width)
            column = fprintf(stream, "\n") - 1;
        column += fprintf(stream, "%*s%.*s", column < indent ? indent - column : column > 0, "",
                          length, text);
        text += length;
    }
    fputc('\n', stream);
}

void print_example(FILE *stream, const char *lines) {
    const int width = text_columns(stream) - (int)sizeof " \\" + 1;
    for (int column = 0; *lines;) {
        lines += strspn(lines, " ");
        int length = (int)strcspn(lines, "\n");
        const char *option = strstr(lines, " -");
        if (option && option < lines + length)
            length = (int)(option - lines);
        if (column > 0 && column + 1 + length > width)
            column = fprintf(stream, " \\\n     ") - (int)sizeof " \\";
        column += fprintf(stream, "%s%.*s", column ? " " : "  ", length, lines);
        lines += length;
        if (*lines == ' ')
            continue;
        column = fprintf(stream, "\n") - 1;
        lines += *lines == '\n';
    }
}
