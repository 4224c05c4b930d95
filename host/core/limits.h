/* The limits on input. docs/files.md states them. */
#pragma once

#include "host/platform/process.h" /* UL_MAX_THREADS */

enum {
    UL_MAX_FIELD_BYTES = 1 << 20,
    UL_MAX_LINE_BYTES = 16 << 20,
    UL_MAX_FILE_COLUMNS = 200000,
    UL_MAX_ROWS = 2000000000,
    UL_MAX_FACTOR_LEVELS = 5000,
    UL_MAX_ABSORBED_LEVELS = 10000000,
    UL_MAX_MODEL_COLUMNS = 5000,
    UL_MAX_POWER = 20,
    UL_MAX_GRID_POINTS = 50000,
    UL_MAX_BAND_POINTS = 4096,
    UL_MAX_SUPPORT_POINTS = 501,
    UL_MAX_DRAWS = 100000000,
    UL_MAX_REPLICATES = 1000000,
    UL_MAX_IMPUTATIONS = 1000,
    UL_MAX_DEVICE = 1023,
    UL_MAX_CONTROL_LEVELS = 20,
    UL_MAX_COARSENINGS = 200,
    UL_MAX_DEGREE = 5,
    UL_MAX_SUMMARY_ROWS = 12,

    /* Packed input may grow to this size freely, and past it only by this factor. */
    UL_FREE_UNPACKED_BYTES = 128 << 20,
    UL_MAX_UNPACKING_FACTOR = 400,
};
