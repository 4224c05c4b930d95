/* Text in other encodings, through iconv. */
#pragma once

#include <stddef.h>

/* A converter to UTF-8, or NULL if the encoding is unknown. */
void *ul_open_decoder(const char *encoding);
void ul_close_decoder(void *decoder);

/* Moves both pointers past what it converts. Returns 0, E2BIG if the room is used up, EILSEQ at an
 * illegal byte, or EINVAL if the input ends within a character. */
int ul_decode(void *decoder, char **input, size_t *left, char **output, size_t *room);
