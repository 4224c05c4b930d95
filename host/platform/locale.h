/* The C library's locales. */
#pragma once

/* Has this thread write and read numbers with a decimal point. Returns the locale to restore. */
void *ul_use_plain_locale(void);
void ul_restore_locale(void *caller);

enum { UL_LONGEST_NUMBER = 400 };

/* As strtod() in the C locale, whatever the thread's is, for a text of at most that length. */
double ul_plain_strtod(const char *text);
