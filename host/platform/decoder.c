#include "host/platform/decoder.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>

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
