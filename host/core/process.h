/* The settings of other libraries that unlurk needs while it runs. */
#pragma once

#include <locale.h>

typedef struct {
    locale_t locale;
    int openmp_threads;
} ul_caller_settings;

/* Turns off GSL's aborting error handler, puts BLAS on one thread and numbers in the C locale. */
ul_caller_settings ul_enter(void);
void ul_leave(ul_caller_settings caller);

/* How many of these threads the system will start. OpenMP ends the process if it is refused one. */
int ul_threads_granted(int wanted);
