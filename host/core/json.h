/* Building and reading result trees. A NULL key appends to an array. A failure is noted in the
 * context and fails the call at its end, so builders need no checks of their own. */
#pragma once

#include "host/core/context.h"

#include <stdint.h>

/* Takes over `value`, and returns it borrowed. */
json_t *ul_put(unlurk_context *ctx, json_t *parent, const char *key, json_t *value);

/* A number that is not finite, and a NULL text, become null. */
void ul_put_number(unlurk_context *ctx, json_t *parent, const char *key, double value);
void ul_put_text(unlurk_context *ctx, json_t *parent, const char *key, const char *text);
void ul_put_built_text(unlurk_context *ctx, json_t *parent, const char *key, const ul_text *text);
void ul_put_count(unlurk_context *ctx, json_t *parent, const char *key, uint64_t count);
void ul_put_numbers(unlurk_context *ctx, json_t *parent, const char *key, const double *values,
                    size_t count);

/* What lies at a path like "points/3/estimate", or NULL. This is for keys that may be absent. */
json_t *ul_find(const json_t *root, const char *path);

/* The rest are for keys that must exist, though a value on the way may be null or a list too short.
 * They report a missing key to this function, which only the tests set. */
extern void (*ul_missing_key)(const char *path);

json_t *ul_at(const json_t *root, const char *path);

/* NaN if there is no number. */
double ul_number_at(const json_t *root, const char *path);

/* "" if there is no text. */
const char *ul_text_at(const json_t *root, const char *path);

bool ul_text_at_is(const json_t *root, const char *path, const char *text);
size_t ul_count_at(const json_t *root, const char *path);

/* The first object of a list that has this text under `key`, or NULL. */
const json_t *ul_entry_with(const json_t *root, const char *list, const char *key,
                            const char *text);

/* The tree as JSON, with numbers that read back exactly. */
void ul_json_text(const json_t *result, ul_text *out);

/* for each element of the array at a path */
#define UL_EACH_AT(element, root, path)                                                            \
    for (size_t element##_index = 0, element##_once = 1; element##_once; element##_once = 0)       \
        for (const json_t *element##_list = ul_at(root, path),                                     \
                          *(element) = json_array_get(element##_list, 0);                          \
             (element); (element) = json_array_get(element##_list, ++element##_index))
