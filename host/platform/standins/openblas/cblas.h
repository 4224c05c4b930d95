/* Stands in for OpenBLAS's header, before any other CBLAS. GSL declares their functions. */
#pragma once

#include <gsl/gsl_cblas.h>

enum { OPENBLAS_SEQUENTIAL, OPENBLAS_THREAD };

/* Others may be called from several threads, and have no setting in common. */
static inline int openblas_get_parallel(void) {
    return OPENBLAS_THREAD;
}

static inline int openblas_get_num_threads(void) {
    return 1;
}

static inline void openblas_set_num_threads(int count) {
    (void)count;
}
