/* The C library's locales and character encodings. */
#pragma once

#include <stddef.h>

/* Has this thread write and read numbers with a decimal point. Returns the locale to restore. */
void *ul_use_plain_locale(void);
void ul_restore_locale(void *caller);

/* As strtod() in the C locale, whatever the thread's is. */
double ul_plain_strtod(const char *text);

/* A converter to UTF-8, or NULL if the encoding is unknown. */
void *ul_open_decoder(const char *encoding);
void ul_close_decoder(void *decoder);

/* Moves both pointers past what it converts. Returns 0, E2BIG if the room is used up, EILSEQ at an
 * illegal byte, or EINVAL if the input ends within a character. */
int ul_decode(void *decoder, char **input, size_t *left, char **output, size_t *room);
