#include "host/core/json.h"

#include <stdlib.h>

void (*ul_missing_key)(const char *path);

enum { LONGEST_KEY = 64 };

json_t *ul_put(unlurk_context *ctx, json_t *parent, const char *key, json_t *value) {
    if ((key ? json_object_set_new(parent, key, value) : json_array_append_new(parent, value)) == 0)
        return value;
    ctx->out_of_memory = true;
    return NULL;
}

void ul_put_number(unlurk_context *ctx, json_t *parent, const char *key, double value) {
    ul_put(ctx, parent, key, isfinite(value) ? json_real(value + 0.0) : json_null());
}

void ul_put_text(unlurk_context *ctx, json_t *parent, const char *key, const char *text) {
    UL_TEXT(valid);
    if (text)
        ul_append_utf8(&valid, text, strlen(text));
    ctx->out_of_memory |= valid.failed;
    ul_put(ctx, parent, key, text ? json_string(ul_text_of(&valid)) : json_null());
}

void ul_put_built_text(unlurk_context *ctx, json_t *parent, const char *key, const ul_text *text) {
    ctx->out_of_memory |= text->failed;
    ul_put_text(ctx, parent, key, ul_text_of(text));
}

void ul_put_count(unlurk_context *ctx, json_t *parent, const char *key, uint64_t count) {
    ul_put(ctx, parent, key, json_integer((json_int_t)count));
}

void ul_put_numbers(unlurk_context *ctx, json_t *parent, const char *key, const double *values,
                    size_t count) {
    json_t *list = ul_put(ctx, parent, key, json_array());
    for (size_t i = 0; i < count; i++)
        ul_put_number(ctx, list, NULL, values[i]);
}

/* `*misspelt` is set if an object on the way lacks the next key. */
static json_t *follow(const json_t *root, const char *path, bool *misspelt) {
    json_t *node = (json_t *)root;
    while (node && *path) {
        const size_t length = strcspn(path, "/");
        if (json_is_object(node)) {
            char key[LONGEST_KEY] = "";
            if (length < sizeof key)
                memcpy(key, path, length);
            node = json_object_get(node, key);
            *misspelt = !node;
        } else {
            const bool is_index = strspn(path, "0123456789") == length;
            node = is_index ? json_array_get(node, strtoul(path, NULL, 10)) : NULL;
        }
        path += length + (path[length] == '/');
    }
    return node;
}

json_t *ul_find(const json_t *root, const char *path) {
    bool misspelt = false;
    return follow(root, path, &misspelt);
}

json_t *ul_at(const json_t *root, const char *path) {
    bool misspelt = false;
    json_t *node = follow(root, path, &misspelt);
    if (misspelt && ul_missing_key)
        ul_missing_key(path);
    return node;
}

double ul_number_at(const json_t *root, const char *path) {
    const json_t *node = ul_at(root, path);
    return json_is_number(node)    ? json_number_value(node)
           : json_is_boolean(node) ? (double)json_is_true(node)
                                   : NAN;
}

const char *ul_text_at(const json_t *root, const char *path) {
    const char *text = json_string_value(ul_at(root, path));
    return text ? text : "";
}

bool ul_text_at_is(const json_t *root, const char *path, const char *text) {
    return strcmp(ul_text_at(root, path), text) == 0;
}

size_t ul_count_at(const json_t *root, const char *path) {
    return (size_t)json_integer_value(ul_at(root, path));
}

const json_t *ul_entry_with(const json_t *root, const char *list, const char *key,
                            const char *text) {
    UL_EACH_AT (entry, root, list)
        if (ul_text_at_is(entry, key, text))
            return entry;
    return NULL;
}

static int add_piece(const char *piece, size_t length, void *out) {
    ul_append(out, piece, length);
    return 0;
}

void ul_json_text(const json_t *result, ul_text *out) {
    out->failed |= json_dump_callback(result, add_piece, out, JSON_INDENT(2)) != 0;
    ul_append(out, "\n", 1);
}
