#include "host/platform/locale.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

typedef struct {
    int sharing; /* whether the thread had a locale of its own */
    wchar_t name[];
} caller_locale;

void *ul_use_plain_locale(void) {
    const int sharing = _configthreadlocale(_ENABLE_PER_THREAD_LOCALE);
    const wchar_t *name = _wsetlocale(LC_ALL, NULL);
    caller_locale *caller =
        name ? malloc(sizeof *caller + (wcslen(name) + 1) * sizeof *name) : NULL;
    if (caller) {
        caller->sharing = sharing;
        wcscpy(caller->name, name);
    }
    setlocale(LC_ALL, "C");
    return caller;
}

void ul_restore_locale(void *caller) {
    const caller_locale *own = caller;
    if (own) {
        _wsetlocale(LC_ALL, own->name);
        _configthreadlocale(own->sharing);
    }
    free(caller);
}

/* MinGW's strtod() rounds correctly, but takes no locale. So the text is given the thread's mark.
 */
double ul_plain_strtod(const char *text) {
    char own[UL_LONGEST_NUMBER + 1] = "";
    strncat(own, text, UL_LONGEST_NUMBER);
    char *point = strchr(own, '.');
    if (point)
        *point = *localeconv()->decimal_point;
    return __mingw_strtod(own, NULL);
}
