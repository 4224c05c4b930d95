/* Text that grows, and small helpers for the text that users give. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

/* Once memory runs out, `failed` is set and further additions do nothing. */
typedef struct {
    char *data;
    size_t length, capacity;
    bool failed;
    size_t columns; /* that tables and paragraphs in it keep within; 0 for the default */
} ul_text;

/* A text that is freed when its scope ends. */
#define UL_TEXT(name) ul_text name __attribute__((cleanup(ul_text_free))) = {0}

void ul_text_free(ul_text *text);
void ul_append(ul_text *text, const char *bytes, size_t length);
void ul_print(ul_text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
void ul_vprint(ul_text *text, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* Never NULL. */
const char *ul_text_of(const ul_text *text);

/* Whether a part occurs in some bytes; and in a text, in either case of its ASCII letters. */
bool ul_holds_bytes(const char *bytes, size_t length, const char *part, size_t part_length);
bool ul_holds_folded(const char *text, const char *part);

/* The first such character of a text, or else its end. */
const char *ul_first_or_end(const char *text, char character);

/* What comes before item `index` of `count` in a list like "a, b and c". */
const char *ul_list_joint(size_t index, size_t count);

/* Adds item `index` of `count` to a list like "a, b and c", which names only its first few. */
void ul_list_item(ul_text *text, size_t index, size_t count, const char *item);

/* Adds a whole list of that kind. */
void ul_list_items(ul_text *text, const char *const *items, size_t count);

/* Adds a code point below 0x10000 as UTF-8. */
void ul_append_character(ul_text *text, unsigned code);

/* Adds bytes as UTF-8. Those that are not valid as such are taken for Windows-1252. */
void ul_append_utf8(ul_text *text, const char *bytes, size_t length);
bool ul_is_utf8(const char *bytes, size_t length);

/* Replaces control characters, which could steer a terminal, with spaces. */
void ul_make_printable(char *text);

/* The shortest text that reads back as the same number. */
typedef struct {
    char text[32];
} ul_digits;
ul_digits ul_exact(double value);

typedef struct {
    const char *start;
    size_t length;
} ul_span;

ul_span ul_span_of(const char *text);
bool ul_span_is(ul_span span, const char *text);
size_t ul_characters(ul_span utf8);

/* Without spaces at either end, the non-breaking and zero-width ones included. */
ul_span ul_trim(ul_span span);

/* Orders as strcmp() does, ignoring case in the Latin, Greek and Cyrillic alphabets. */
int ul_compare_folded(const char *a, const char *b);

/* Keeps the candidate that a mistyped word most likely meant. */
typedef struct {
    const char *typed, *best;
    size_t distance;
} ul_suggestion;
void ul_consider(ul_suggestion *suggestion, const char *candidate);
