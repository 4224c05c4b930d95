/* What the library leaves to the tests to define. It is linked into everything that they run. */
#include "host/core/json.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Reading a key that does not exist is fatal. */
void ul_missing_key(const char *path) {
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
void ul_force_thresholds(ul_thresholds *thresholds) {
    for (char *list = getenv("UNLURK_THRESHOLDS"); list && *list; list += *list == ',') {
        const size_t length = strcspn(list, "=");
        size_t *threshold = threshold_named(thresholds, list, length);
        *threshold = strtoull(list + length + (list[length] == '='), &list, 10);
    }
}
