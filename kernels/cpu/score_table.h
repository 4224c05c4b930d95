/* One problem's table of scores: a tile for each square of a lattice, made when a row first needs
 * it. Threads may share a table, since a tile is the same whoever makes it. */
#pragma once

#include "kernels/row.h"

#include <stdatomic.h>
#include <stdlib.h>

enum { UL_TILES_A_SIDE = 16, UL_TILE_KINDS = 4 };
enum { UL_TILES = UL_TILE_KINDS * UL_TILES_A_SIDE * UL_TILES_A_SIDE };

typedef struct {
    int terms; /* 0 if it failed its check */
    _Alignas(64) double coefficients[];
} ul_tile;

typedef struct {
    _Atomic(ul_tile *) tiles[UL_TILES];
} ul_score_table;

enum { UL_STRETCH_ROWS = 8192 };
enum { UL_MOST_SCORE_NUMBERS = 24 }; /* a score of four with its derivatives, in whole vectors */

typedef struct {
    double outcome_index, treatment_index, z, y;
} ul_plain_row;

/* Rows that one thread has read from a table together. */
typedef struct {
    size_t first, rows;
    ul_plain_row inputs[UL_STRETCH_ROWS];
    _Alignas(64) double scores[UL_STRETCH_ROWS * UL_MOST_SCORE_NUMBERS]; /* by row */
} ul_stretch_of_rows;

/* With these families a score depends on a row through two numbers, and one of four kinds. */
static inline bool ul_can_tabulate(const ul_row_model *model) {
    return ul_is_binary(model->treatment) && model->points > 2 &&
           (ul_is_binary(model->outcome) || ul_has_scale(model->outcome));
}

/* Two logit parts are as quick without a table, unless the law has many points. */
static inline bool ul_table_pays(const ul_row_model *model) {
    return !model->product_odds || model->points > 20;
}

static inline void ul_clear_table(ul_score_table *table) {
    for (size_t i = 0; i < UL_TILES; i++)
        if (table->tiles[i])
            free(atomic_exchange(&table->tiles[i], NULL));
}
