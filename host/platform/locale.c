#include "host/platform/locale.h"

#include <errno.h>
#include <iconv.h>
#include <locale.h>
#include <stdint.h>
#include <stdlib.h>

static locale_t plain_locale(void) {
    /* The C libraries of Linux hand out one built-in object for this, which needs no freeing. */
    return newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

void *ul_use_plain_locale(void) {
    return uselocale(plain_locale());
}

void ul_restore_locale(void *caller) {
    uselocale(caller);
}

double ul_plain_strtod(const char *text) {
    return strtod_l(text, NULL, plain_locale());
}

void *ul_open_decoder(const char *encoding) {
    iconv_t decoder = iconv_open("UTF-8", encoding);
    return (intptr_t)decoder == -1 ? NULL : decoder;
}

void ul_close_decoder(void *decoder) {
    iconv_close(decoder);
}

int ul_decode(void *decoder, char **input, size_t *left, char **output, size_t *room) {
    return iconv(decoder, input, left, output, room) == (size_t)-1 ? errno : 0;
}
