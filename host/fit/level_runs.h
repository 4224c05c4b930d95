/* The levels' part of a regression's sums. Adjacent rows of one level are summed as a run, which
 * leaves little for the one thread that adds them to the levels. */
#pragma once

#include "host/fit/blocks.h"
#include "host/fit/schur.h"

typedef struct {
    size_t count;
    double numbers[];
} ul_level_runs;

/* In doubles, for one thread's share of a followed pass. */
size_t ul_room_for_runs(size_t rows, size_t columns);

/* Appends a block's runs. Its work holds the columns times `root`, the root of each row's
 * information. `scores` has one for every row of the pass. */
void ul_sum_level_runs(const ul_levels *levels, size_t columns, ul_rows block, const double *root,
                       const double *scores, ul_level_runs *runs);

/* Adds the runs to the border and to the levels' scores, and empties them. */
void ul_add_level_runs(ul_level_runs *runs, const ul_schur *schur, double *scores);
