#include "host/table/records.h"

#include <string.h>

static bool is_padding(char c, char delimiter) {
    return c == ' ' || (c == '\t' && delimiter != '\t');
}

/* A quote elsewhere, as in 5'11", is an ordinary character. */
static bool opens_field(const char *quote, const char *record, char delimiter) {
    while (quote > record && quote[-1] != delimiter && is_padding(quote[-1], delimiter))
        quote--;
    return quote == record || quote[-1] == delimiter;
}

static const char *closing_quote(const char *opening, const char *end) {
    for (const char *at = opening + 1; at < end; at += 2) {
        at = memchr(at, '"', (size_t)(end - at));
        if (!at || at + 1 == end || at[1] != '"')
            return at;
    }
    return NULL;
}

static size_t count_line_breaks(const char *at, const char *end) {
    size_t count = 0;
    for (; at < end; at++)
        count += *at == '\n' || (*at == '\r' && at[1] != '\n');
    return count;
}

static bool is_empty(const ul_record *record, char delimiter) {
    for (const char *at = record->start; at < record->end; at++)
        if (*at != delimiter && *at != ' ' && *at != '\t' && *at != '"' && *at != '\x1A')
            return false;
    return true;
}

static ul_record_status find_end(const ul_splitter *splitter, ul_record *record, size_t *breaks) {
    const char *at = splitter->at + strcspn(splitter->at, "\"\r\n");
    while (*at == '"') {
        if (opens_field(at, splitter->at, splitter->delimiter)) {
            const char *closing = closing_quote(at, splitter->end);
            if (!closing)
                return splitter->final ? UL_RECORD_OPEN_QUOTE : UL_RECORD_NONE;
            *breaks += count_line_breaks(at, closing);
            at = closing;
        }
        at += 1 + strcspn(at + 1, "\"\r\n");
    }
    record->end = at;
    if (at < splitter->end && *at == '\0')
        return UL_RECORD_NUL;
    /* The line feed of a CR LF may be yet to come. */
    return splitter->final || at + (*at == '\r') < splitter->end ? UL_RECORD : UL_RECORD_NONE;
}

ul_record_status ul_next_record(ul_splitter *splitter, ul_record *record) {
    while (splitter->at < splitter->end) {
        *record = (ul_record){.start = splitter->at, .line = splitter->line};
        size_t breaks = 1;
        const ul_record_status status = find_end(splitter, record, &breaks);
        if (status != UL_RECORD)
            return status;
        const char *end = record->end;
        splitter->at = end + (end < splitter->end) + (end[0] == '\r' && end[1] == '\n');
        splitter->line += breaks;
        if (!is_empty(record, splitter->delimiter))
            return UL_RECORD;
    }
    return UL_RECORD_NONE;
}

ul_span ul_next_field(const char **at, const char *end, char delimiter) {
    const char *start = *at;
    while (start < end && is_padding(*start, delimiter))
        start++;
    const char *closing = start < end && *start == '"' ? closing_quote(start, end) : NULL;
    const char *from = closing ? closing : start,
               *stop = memchr(from, delimiter, (size_t)(end - from));
    *at = stop ? stop + 1 : NULL;
    const ul_span whole = ul_trim((ul_span){start, (size_t)((stop ? stop : end) - start)});
    return closing && closing + 1 == whole.start + whole.length
               ? ul_trim((ul_span){start + 1, whole.length - 2})
               : whole;
}

ul_span ul_unescape(ul_span field, ul_text *buffer) {
    if (!memchr(field.start, '"', field.length))
        return field;
    buffer->length = 0;
    for (size_t i = 0; i < field.length; i++) {
        ul_append(buffer, field.start + i, 1);
        i += field.start[i] == '"' && i + 1 < field.length && field.start[i + 1] == '"';
    }
    return (ul_span){ul_text_of(buffer), buffer->length};
}

bool ul_was_quoted(ul_span field, const char *record) {
    const char *at = field.start;
    while (at > record && at[-1] == ' ')
        at--;
    return at > record && at[-1] == '"';
}
