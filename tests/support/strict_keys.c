/* Linked into everything that tests run, so that reading a key that does not exist is fatal. */
#include "host/core/json.h"

#include <stdio.h>
#include <stdlib.h>

void ul_missing_key(const char *path) {
    fprintf(stderr, "a result has no key '%s'\n", path);
    abort();
}
