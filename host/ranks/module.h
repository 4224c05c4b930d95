/* What the MPI module offers the library that loads it. Every rank makes the same calls. */
#pragma once

#include "host/core/place.h"
#include "unlurk/unlurk.h"

#include <stdbool.h>

#define UL_MPI_MODULE_FILE "libunlurk_mpi.so"
#define UL_MPI_MODULE_SYMBOL "unlurk_mpi_module"

typedef enum { UL_SUM, UL_MAXIMUM } ul_reduction;

typedef struct ul_mpi_module {
    const char *version;
    bool (*join)(ul_place *place);
    /* Every rank gets the same bits. */
    void (*reduce)(double *values, size_t count, ul_reduction how);
    void (*broadcast)(void *bytes, size_t count, int from);
    /* Whether this rank is the one to report: the first that failed, or else the first. */
    bool (*leave)(bool failed);
} ul_mpi_module;

extern UNLURK_API const ul_mpi_module unlurk_mpi_module;
