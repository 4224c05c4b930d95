/* The threads and memory that the process can have, and the settings of other libraries in it. */
#pragma once

#include "host/platform/resources.h"

enum { UL_MAX_THREADS = 128 };

typedef struct {
    void *locale;
    int openmp_threads;
} ul_caller_settings;

/* Turns off GSL's aborting error handler, puts BLAS on one thread and numbers in the C locale. */
ul_caller_settings ul_enter(void);
void ul_leave(ul_caller_settings caller);

/* How many of these threads the system will start. OpenMP ends the process if it is refused one. */
int ul_threads_granted(int wanted);

/* OpenBLAS maps 128 MB for each thread that calls it, and under `ulimit -v` retries for ever if it
 * cannot. This has it take them now, while there is room, and gives the threads that they serve. */
int ul_blas_buffers_granted(int wanted);
