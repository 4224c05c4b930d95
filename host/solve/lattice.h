/* Groups of rows whose scores are alike at every strength. A row's score is a smooth function of
 * its two indexes and its residuals, so rows are grouped by their boxes in a lattice over those. */
#pragma once

#include "host/solve/system.h"

#define UL_NO_GROUP UINT32_MAX

typedef struct {
    size_t count;           /* The groups are the same on every rank. */
    const uint32_t *of_row; /* UL_NO_GROUP for a row that has too few like it */
    size_t rows;            /* over all shards, once each group is replaced by its points */
    int side;               /* of a box */
} ul_row_groups;

/* On the finest lattice that leaves at most `wanted` rows, or else on the coarsest; none has less
 * than `side`. A group has more rows than the `points` that will stand for it. */
unlurk_status ul_group_rows(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                            size_t points, size_t wanted, int side, ul_row_groups *groups);
