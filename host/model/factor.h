/* A column seen as categories. */
#pragma once

#include "host/core/options.h"
#include "host/table/table.h"

typedef struct {
    size_t count; /* the levels that occur, in ascending order */
    const char **names;
    double *values;  /* of each level, in the column */
    uint32_t *codes; /* by row; UL_NO_LEVEL where the value is missing */
} ul_factor;

#define UL_NO_LEVEL UINT32_MAX

typedef enum {
    UL_CASE_APART, /* Levels that differ only in case stay apart, with a warning. */
    UL_CASE_MERGED,
} ul_case_rule;

static inline ul_case_rule ul_case_rule_of(const unlurk_options *options) {
    return ul_given(options, UL_OPT_MERGE_CASE) ? UL_CASE_MERGED : UL_CASE_APART;
}

/* With more than `most` levels it stops early: `count` is then most + 1, and nothing else is set.
 */
unlurk_status ul_factor_of(unlurk_context *ctx, ul_arena *arena, const ul_column *column,
                           size_t rows, size_t most, ul_case_rule rule, ul_factor *factor);

/* Any number of levels, and under MPI only those of this rank's rows. */
unlurk_status ul_local_factor_of(unlurk_context *ctx, ul_arena *arena, const ul_column *column,
                                 size_t rows, ul_case_rule rule, ul_factor *factor);
