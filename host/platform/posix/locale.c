#include "host/platform/locale.h"

#include <locale.h>
#include <pthread.h>
#include <stdlib.h>

#ifdef __APPLE__
#include <xlocale.h>
#endif

static locale_t plain;

static void make_plain(void) {
    plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

/* One serves the whole process, since some systems allocate it. */
static locale_t plain_locale(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_plain);
    return plain;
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
