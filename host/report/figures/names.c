#include "host/report/figures/names.h"

#include "host/core/labels.h"

#include <ctype.h>
#include <stdio.h>

enum { LONGEST_NAME = 90, LONGEST_LEVEL = 30 };

ul_label ul_label_of(const char *format, ...) {
    ul_label label;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(label.text, sizeof label.text, format, arguments);
    va_end(arguments);
    ul_make_printable(label.text);
    return label;
}

/* Where a name's character number `place` begins. */
static size_t offset_of(const char *name, size_t place) {
    size_t offset = 0;
    for (; name[offset] && (place > 0 || (name[offset] & 0xC0) == 0x80); offset++)
        place -= (name[offset] & 0xC0) != 0x80;
    return offset;
}

/* Names that begin alike often differ at the end, so the middle goes. */
ul_label ul_short_name(const char *name, size_t most) {
    const size_t characters = ul_characters(ul_span_of(name)), tail = (most - 1) / 2;
    return characters <= most ? ul_label_of("%s", name)
                              : ul_label_of("%.*s…%s", (int)offset_of(name, most - 1 - tail), name,
                                            name + offset_of(name, characters - tail));
}

ul_label ul_capitalised(const char *text) {
    return ul_label_of("%c%s", toupper((unsigned char)*text), text + (*text != '\0'));
}

/* A term such as log(a), a:b or "a with its products" is labelled piece by piece. */
static ul_label by_pieces(const json_t *labels, const char *term) {
    const char *products = strstr(term, " with its "),
               *end = products ? products : strchr(term, '\0');
    UL_TEXT(words);
    for (const char *at = term; at < end;) {
        const size_t length = ul_smaller(ul_larger(strcspn(at, "():^"), 1), (size_t)(end - at));
        UL_TEXT(piece);
        ul_append(&piece, at, length);
        const char *label = at[length] == '(' || (at > term && at[-1] == '^')
                                ? NULL
                                : ul_label_in(labels, ul_text_of(&piece));
        ul_print(&words, "%s", label ? label : ul_text_of(&piece));
        at += length;
    }
    ul_print(&words, "%s", end);
    return ul_short_name(words.failed ? term : ul_text_of(&words), LONGEST_NAME);
}

ul_label ul_name_for(const json_t *result, const char *name) {
    const json_t *labels = ul_find(result, "labels");
    const char *label = ul_label_in(labels, name);
    return label ? ul_short_name(label, LONGEST_NAME) : by_pieces(labels, name);
}

ul_label ul_column_name(const json_t *result, const char *name) {
    const char *level = strchr(name, '=');
    if (!level || ul_label_in(ul_find(result, "labels"), name))
        return ul_name_for(result, name);
    return ul_label_of(
        "%s = %s", ul_name_for(result, ul_label_of("%.*s", (int)(level - name), name).text).text,
        ul_short_name(level + 1, LONGEST_LEVEL).text);
}

static bool is_affirmative(const char *level) {
    return strcmp(level, "1") == 0 || ul_compare_folded(level, "yes") == 0 ||
           ul_compare_folded(level, "true") == 0;
}

ul_label ul_with_level(ul_label name, const char *one) {
    if (!*one || is_affirmative(one) || ul_compare_folded(one, name.text) == 0)
        return name;
    return ul_label_of("%s = %s", name.text, ul_short_name(one, LONGEST_LEVEL).text);
}

ul_label ul_role_name(const json_t *result, const char *role) {
    const json_t *part = ul_at(result, role);
    return ul_with_level(ul_name_for(result, ul_text_at(part, "name")), ul_text_at(part, "one"));
}
