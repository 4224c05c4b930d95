/* The kernels as host C sees them: their arguments, and a function that launches each. */
#pragma once

#include "kernels/panel.h"

#include <cuda_runtime_api.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A chunk of rows on the device is column-major: the covariates, then these. */
enum {
    UL_DATA_ONES,
    UL_DATA_ROW_COLUMNS,
    UL_DATA_UNIT = UL_DATA_ROW_COLUMNS + UL_ROW_COLUMN_COUNT,
    UL_DATA_ENDS_UNIT,
    UL_DATA_EXTRA_COLUMNS
};

typedef struct {
    ul_row_model model;
    const double *theta, *direction, *data;
    const uint32_t *picks;
    size_t theta_size, levels;
} ul_device_problem;

/* Some rows of each problem's data. Padding rows have weight 0. */
typedef struct {
    size_t offset, stride;
    int rows; /* a multiple of the slab */
} ul_piece_of_rows;

typedef enum {
    UL_EMIT_SCORE,
    UL_EMIT_JACOBIAN,
    UL_EMIT_LIKELIHOOD,
    UL_EMIT_INFLUENCE,
    UL_EMIT_WHOLE_SCORE /* multiplied out, with a column for each number of theta */
} ul_emit;

typedef struct {
    ul_panel box;
    int problem;
} ul_device_panel;

typedef struct {
    unsigned long long key; /* 0 while the slot is empty */
    int panel;              /* 1 + its number, or 0 until it has one */
} ul_panel_slot;

typedef struct {
    unsigned panels; /* that rows have asked for; those past the table's room are lost */
    unsigned
        unserved; /* whether there are rows that no panel can serve; or once listed, how many */
} ul_panel_counts;

/* The panels of a batch's problems, in a hash table that its rows fill. */
typedef struct {
    ul_panel_slot *slots;
    ul_device_panel *panels;
    double *store; /* by panel, by site, by entry of the correction */
    ul_panel_counts *counts;
    unsigned *unserved;
    unsigned slot_count, room, fitted;
    int sites; /* of each panel */
} ul_panel_table;

typedef enum {
    UL_AT_PANEL_SITES,
    UL_AT_UNSERVED_ROWS,
    UL_AT_EVERY_ROW,
} ul_site_kind;

/* A stretch of the sites of one kind, whose Fredholm equations are solved together. */
typedef struct {
    ul_site_kind kind;
    size_t first, count;
    double *moments, *tikhonov, *correction, *residual;
    double **matrices, **values, **slopes; /* for the batched solves */
    int *info;
    int *refused; /* set if cuSOLVER refused an argument */
} ul_wave;

/* One launch: rows x problems. Row r of problem i is system number i * rows + r. */
typedef struct {
    const ul_device_problem *problems;
    int first; /* the number of the first of them in its batch */
    int count, columns, points;
    ul_piece_of_rows piece;
    ul_shape shape;
    ul_emit emit;
    double *emitted; /* for each problem, `rows` x ul_emitted_columns() */

    ul_panel_table table; /* These two are for the m x m route. */
    ul_wave wave;
} ul_launch;

/* A row emits its weighted score, then its derivatives, then the four index-by-index derivatives
 * times each covariate. [X 1]' times these columns holds every sum that Newton's method needs. */
UL_INLINE int ul_emitted_columns(ul_emit emit, int columns, int d) {
    return emit == UL_EMIT_JACOBIAN      ? d + d * d + 4 * columns
           : emit == UL_EMIT_WHOLE_SCORE ? (int)ul_theta_offset((size_t)columns, d)
           : emit == UL_EMIT_SCORE       ? d
                                         : 1;
}

UL_INLINE int ul_slope_column(int d, int of, int by) {
    return d + of * d + by;
}

UL_INLINE int ul_index_part(int of, int by) {
    return 2 * (of == UL_TREATMENT_INDEX) + (by == UL_TREATMENT_INDEX);
}

UL_INLINE int ul_index_part_column(int columns, int d, int of, int by) {
    return d + d * d + ul_index_part(of, by) * columns;
}

/* The fused kernel makes those sums itself, in tiles: a set of four terms, times four adjacent
 * columns of [X 1], times one more. The plain sets hold the scores and the derivatives of or by the
 * effect. The last set holds the index-by-index derivatives, and takes only a triangle of X'X.
 * The widest design has a tile for each of a block's threads. */
enum { UL_BINARY_PARAMETERS = 3, UL_MOST_FUSED_COLUMNS = 28, UL_FUSED_SLAB_ROWS = 128 };
enum { UL_TILE = 4, UL_TILE_SUMS = UL_TILE * UL_TILE, UL_PLAIN_SETS = 2 };

/* Where an emitted column goes among the sets. */
UL_INLINE int ul_fused_term(int column) {
    const int terms[] = {0, 1, 2, 8, 4, 9, 5, 3, 6, 10, 7, 11};
    return terms[column];
}

UL_INLINE int ul_tiles_across(int columns) {
    return (columns + UL_TILE - 1) / UL_TILE;
}

/* The first tile of the triangle's line `line`, which has the columns up to that. */
UL_INLINE int ul_line_tile(int columns, int line) {
    const int full = line / UL_TILE;
    return UL_PLAIN_SETS * ul_tiles_across(columns + 1) + (full + 1) * (2 * full + line % UL_TILE);
}

UL_INLINE int ul_fused_tiles(ul_emit emit, int columns) {
    return emit == UL_EMIT_JACOBIAN ? ul_line_tile(columns, columns) : ul_tiles_across(columns + 1);
}

/* Of the sum of an emitted column times column j of [X 1], and if it is index by index, times l. */
UL_INLINE int ul_fused_entry(ul_emit emit, int columns, int column, int j, int l) {
    const int term = ul_fused_term(column), set = term / UL_TILE;
    const int left = set < UL_PLAIN_SETS || j < l ? j : l;
    const int first = set < UL_PLAIN_SETS ? set * ul_tiles_across(columns + 1)
                                          : ul_line_tile(columns, j < l ? l : j);
    return (term % UL_TILE * UL_TILE + left % UL_TILE) * ul_fused_tiles(emit, columns) + first +
           left / UL_TILE;
}

typedef struct {
    cudaStream_t stream;
    int block_threads;
} ul_queue;

cudaError_t ul_launch_binary_scores(ul_queue queue, const ul_launch *launch, bool product_odds);
cudaError_t ul_launch_likelihoods(ul_queue queue, const ul_launch *launch);

/* Where the rows' corrections come from. Rows that they do not cover are left alone. */
typedef enum { UL_UNCORRECTED, UL_FROM_PANELS, UL_FROM_WAVE } ul_source;

cudaError_t ul_launch_general_scores(ul_queue queue, const ul_launch *launch, ul_source source);

cudaError_t ul_launch_moments(ul_queue queue, const ul_launch *launch);
cudaError_t ul_launch_tikhonov_systems(ul_queue queue, const ul_launch *launch);
cudaError_t ul_launch_slope_right_sides(ul_queue queue, const ul_launch *launch);
cudaError_t ul_launch_spoiling(ul_queue queue, const ul_launch *launch);

/* The launch is of a whole batch, and needs no workspace. */
cudaError_t ul_launch_panel_requests(ul_queue queue, const ul_launch *launch);
cudaError_t ul_launch_unserved_list(ul_queue queue, const ul_launch *launch);

/* Fits and checks the `count` panels after those that are fitted. */
cudaError_t ul_launch_panel_fits(ul_queue queue, const ul_launch *launch, size_t count);

/* Rows are multiplied out a slab at a time, since one tall product would leave most of a GPU idle.
 */
typedef struct {
    ul_launch launch;
    int slab_rows;
    size_t entries; /* of one product */
    double *products, *totals;
    const double **left, **right;
    double **result;
} ul_slabs;

cudaError_t ul_launch_binary_sums(ul_queue queue, const ul_slabs *slabs, bool product_odds);
cudaError_t ul_launch_slab_pointers(ul_queue queue, const ul_slabs *slabs);

/* Adds each problem's products to its totals, and spoils them. */
cudaError_t ul_launch_slab_totals(ul_queue queue, const ul_slabs *slabs);

/* Prepares emitted influence values for the two below, unless every row is a unit. */
cudaError_t ul_launch_unit_scan(ul_queue queue, const ul_launch *launch);

/* Its arrays go by the problems of the batch. */
typedef struct {
    ul_slabs slabs;
    const double *carried; /* the sum so far of a unit that began in an earlier piece */
    double *carry;
    double *by_unit; /* `rows` x problems */
} ul_unit_sums;

/* Puts each unit's sum at its last row, and 0 at its others. */
cudaError_t ul_launch_unit_sums(ul_queue queue, const ul_unit_sums *sums);

/* Spreads the squares of those sums over the entries of the slabs' products. */
cudaError_t ul_launch_squares(ul_queue queue, const ul_unit_sums *sums);

typedef struct {
    uint64_t seed, replicate;
    size_t units;
    ul_strata strata;
    uint32_t *counts;
} ul_picks;

cudaError_t ul_launch_picks(ul_queue queue, const ul_picks *picks);

/* How often each of `slots` resamples picked each row of a launch's piece, less `usual`. */
typedef struct {
    ul_launch launch;
    const uint32_t *picks;
    size_t slots, apart;
    double usual;
    double *by_row; /* `rows` x slots */
} ul_row_picks;

cudaError_t ul_launch_row_picks(ul_queue queue, const ul_row_picks *picks);

/* Matrices here have a row for each draw. */
typedef struct {
    uint64_t seed;
    size_t first, count, rank, points;
    double *normals, *vectors, *maxima;
} ul_band_draws;

cudaError_t ul_launch_normals(ul_queue queue, const ul_band_draws *draws);
cudaError_t ul_launch_maxima(ul_queue queue, const ul_band_draws *draws);

#ifdef __cplusplus
}
#endif
