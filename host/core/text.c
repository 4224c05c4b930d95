#include "host/core/text.h"

#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void ul_text_free(ul_text *text) {
    free(text->data);
    *text = (ul_text){0};
}

static bool make_room(ul_text *text, size_t more) {
    if (text->failed || text->length + more < text->capacity)
        return !text->failed;
    const size_t capacity = 2 * (text->length + more) + 64;
    char *grown = realloc(text->data, capacity);
    text->failed = !grown;
    if (grown) {
        text->data = grown;
        text->capacity = capacity;
    }
    return grown;
}

void ul_append(ul_text *text, const char *bytes, size_t length) {
    if (!make_room(text, length))
        return;
    memcpy(text->data + text->length, bytes, length);
    text->length += length;
    text->data[text->length] = '\0';
}

void ul_vprint(ul_text *text, const char *format, va_list arguments) {
    char piece[256];
    va_list again;
    va_copy(again, arguments);
    const int length = vsnprintf(piece, sizeof piece, format, arguments);
    text->failed |= length < 0;
    if (length >= 0 && (size_t)length < sizeof piece)
        ul_append(text, piece, (size_t)length);
    else if (make_room(text, (size_t)length))
        text->length +=
            (size_t)vsnprintf(text->data + text->length, (size_t)length + 1, format, again);
    va_end(again);
}

void ul_print(ul_text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    ul_vprint(text, format, arguments);
    va_end(arguments);
}

const char *ul_text_of(const ul_text *text) {
    return text->data ? text->data : "";
}

void ul_list_item(ul_text *text, size_t index, size_t count, const char *item) {
    const size_t named = count <= 8 ? count : 6;
    if (index < named)
        ul_print(text, "%s%s", ul_list_joint(index, count), item);
    else if (index == named)
        ul_print(text, " and %zu more", count - named);
}

void ul_list_items(ul_text *text, const char *const *items, size_t count) {
    for (size_t i = 0; i < count; i++)
        ul_list_item(text, i, count, items[i]);
}

/* The character at `bytes` and its length, which is 0 if it is not UTF-8. */
static size_t decode(const unsigned char *bytes, size_t available, uint32_t *character) {
    static const uint32_t LEAST[] = {0, 0, 0x80, 0x800, 0x10000};
    const size_t length = *bytes < 0x80   ? 1
                          : *bytes < 0xC0 ? 0
                          : *bytes < 0xE0 ? 2
                          : *bytes < 0xF0 ? 3
                          : *bytes < 0xF8 ? 4
                                          : 0;
    *character = *bytes;
    if (length <= 1 || length > available)
        return length == 1;
    uint32_t value = *bytes & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        value = value << 6 | (bytes[i] & 0x3FU);
    }
    if (value < LEAST[length] || value > 0x10FFFF || (value >= 0xD800 && value < 0xE000))
        return 0;
    *character = value;
    return length;
}

bool ul_is_utf8(const char *bytes, size_t length) {
    uint32_t character = 0;
    for (size_t at = 0, step = 0; at < length; at += step) {
        step = decode((const unsigned char *)bytes + at, length - at, &character);
        if (step == 0)
            return false;
    }
    return true;
}

void ul_append_character(ul_text *text, unsigned code) {
    const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : 2;
    char bytes[3] = {(char)(tail ? 0xFF80U >> tail | code >> 6 * tail : code)};
    for (int i = 1; i <= tail; i++)
        bytes[i] = (char)(0x80 | (code >> 6 * (tail - i) & 0x3F));
    ul_append(text, bytes, (size_t)tail + 1);
}

void ul_append_utf8(ul_text *text, const char *bytes, size_t length) {
    /* Windows-1252 from 0x80 to 0x9F; its other bytes are their own code points. */
    static const uint16_t WINDOWS[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    if (ul_is_utf8(bytes, length)) {
        ul_append(text, bytes, length);
        return;
    }
    for (size_t i = 0; i < length; i++) {
        const unsigned byte = (unsigned char)bytes[i];
        ul_append_character(text, byte >= 0x80 && byte < 0xA0 ? WINDOWS[byte - 0x80] : byte);
    }
}

void ul_make_printable(char *text) {
    for (unsigned char *byte = (unsigned char *)text; *byte; byte++) {
        if (byte[0] == 0xC2 && byte[1] >= 0x80 && byte[1] < 0xA0)
            byte[1] = 0xA0;
        if (*byte < 0x20 || *byte == 0x7F)
            *byte = ' ';
    }
}

ul_digits ul_exact(double value) {
    ul_digits digits;
    for (int precision = 15; precision <= 17; precision++) {
        snprintf(digits.text, sizeof digits.text, "%.*g", precision, value + 0.0);
        if (strtod(digits.text, NULL) == value)
            break;
    }
    return digits;
}

ul_span ul_span_of(const char *text) {
    return (ul_span){text, strlen(text)};
}

size_t ul_characters(ul_span utf8) {
    size_t count = 0;
    for (size_t i = 0; i < utf8.length; i++)
        count += (utf8.start[i] & 0xC0) != 0x80;
    return count;
}

bool ul_span_is(ul_span span, const char *text) {
    return strlen(text) == span.length && memcmp(span.start, text, span.length) == 0;
}

/* The length of the space that starts the span, or that ends it. */
static size_t space_at(ul_span span, bool at_end) {
    static const char *const WIDE[] = {"\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x8B", "\xEF\xBB\xBF"};
    if (span.length == 0)
        return 0;
    const unsigned char edge = (unsigned char)span.start[at_end ? span.length - 1 : 0];
    if (edge < 0x80)
        return edge == ' ' || edge == '\0' || (edge >= '\t' && edge <= '\r');
    for (size_t i = 0; i < sizeof WIDE / sizeof *WIDE; i++) {
        const size_t length = strlen(WIDE[i]);
        if (length <= span.length &&
            memcmp(span.start + (at_end ? span.length - length : 0), WIDE[i], length) == 0)
            return length;
    }
    return 0;
}

ul_span ul_trim(ul_span span) {
    for (size_t space = space_at(span, false); space; space = space_at(span, false))
        span = (ul_span){span.start + space, span.length - space};
    for (size_t space = space_at(span, true); space; space = space_at(span, true))
        span.length -= space;
    return span;
}

static uint32_t next_folded(const char **text) {
    uint32_t c = 0;
    const size_t length = decode((const unsigned char *)*text, strnlen(*text, 4), &c);
    *text += length ? length : 1;
    if ((c >= 'A' && c <= 'Z') || (c >= 0xC0 && c <= 0xDE && c != 0xD7) ||
        (c >= 0x391 && c <= 0x3AB) || (c >= 0x410 && c <= 0x42F))
        return c + 0x20;
    if ((c >= 0x100 && c <= 0x137) || (c >= 0x14A && c <= 0x177))
        return c | 1;
    if ((c >= 0x139 && c <= 0x148) || (c >= 0x179 && c <= 0x17E))
        return c + (c & 1);
    return c >= 0x400 && c <= 0x40F ? c + 0x50 : c;
}

int ul_compare_folded(const char *a, const char *b) {
    for (;;) {
        const uint32_t x = next_folded(&a), y = next_folded(&b);
        if (x != y || x == 0)
            return (x > y) - (x < y);
    }
}

enum { LONGEST_COMPARED = 64 };

static size_t edit_distance(const char *a, const char *b) {
    const size_t columns = strnlen(b, LONGEST_COMPARED), rows = strnlen(a, LONGEST_COMPARED);
    size_t row[LONGEST_COMPARED + 1];
    for (size_t j = 0; j <= columns; j++)
        row[j] = j;
    for (size_t i = 0; i < rows; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= columns; j++) {
            const size_t changed =
                diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]));
            const size_t skipped = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = changed < skipped ? changed : skipped;
        }
    }
    return row[columns];
}

void ul_consider(ul_suggestion *suggestion, const char *candidate) {
    const size_t length = strlen(suggestion->typed),
                 distance = edit_distance(suggestion->typed, candidate);
    const bool near = distance <= (length + 1) / 3 && distance < length;
    const bool begins = length >= 3 && strncasecmp(suggestion->typed, candidate, length) == 0;
    if ((near || begins) && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

const char *ul_list_joint(size_t index, size_t count) {
    return index == 0 ? "" : index + 1 == count ? " and " : ", ";
}

bool ul_holds_bytes(const char *bytes, size_t length, const char *part, size_t part_length) {
    for (size_t at = 0; at + part_length <= length; at++)
        if (bytes[at] == *part && memcmp(bytes + at, part, part_length) == 0)
            return true;
    return false;
}

bool ul_holds_folded(const char *text, const char *part) {
    const size_t length = strlen(part);
    for (; *text; text++)
        if (strncasecmp(text, part, length) == 0)
            return true;
    return false;
}

const char *ul_first_or_end(const char *text, char character) {
    const char *found = strchr(text, character);
    return found ? found : text + strlen(text);
}
