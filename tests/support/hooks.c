/* What the library leaves to the tests to set. It is linked into everything that they run. */
#include "host/core/json.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Reading a key that does not exist is fatal. */
static void refuse_key(const char *path) {
    fprintf(stderr, "a result has no key '%s'\n", path);
    abort();
}

static size_t *threshold_named(ul_thresholds *thresholds, const char *text, size_t length) {
#define MATCH(name, value)                                                                         \
    if (length == strlen(#name) && strncmp(text, #name, length) == 0)                              \
        return &thresholds->name;
    UL_THRESHOLDS(MATCH)
    fprintf(stderr, "there is no threshold '%.*s'\n", (int)length, text);
    abort();
}

/* From a list like UNLURK_THRESHOLDS=pilot_rows=0,absorbed_levels=1000. */
static void force_from_environment(ul_thresholds *thresholds) {
    for (char *list = getenv("UNLURK_THRESHOLDS"); list && *list; list += *list == ',') {
        const size_t length = strcspn(list, "=");
        size_t *threshold = threshold_named(thresholds, list, length);
        *threshold = strtoull(list + length + (list[length] == '='), &list, 10);
    }
}

__attribute__((constructor)) static void set_hooks(void) {
    ul_missing_key = refuse_key;
    ul_force_thresholds = force_from_environment;
}
