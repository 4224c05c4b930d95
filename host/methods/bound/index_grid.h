/* A row's curves depend on it only through its stratum, and smoothly through one index for each
 * kind of event. So they are found at the Chebyshev nodes of small cells of those indexes, and
 * rows times event times are never formed. */
#pragma once

#include "host/methods/bound/baselines.h"

enum { UL_MOST_CELL_NODES = 64 };

typedef struct {
    int32_t stratum, corner[UL_KINDS_OF_EVENT];
} ul_grid_cell;

typedef struct {
    const ul_baselines *of;
    size_t dimensions, order, nodes; /* The last are a cell's. */
    double width;
    double places[UL_MOST_CELL_NODES],
        scales[UL_MOST_CELL_NODES]; /* on one side, of the Lagrange polynomials */
    ul_grid_cell *list;
    size_t count;
    uint32_t *of_row;
} ul_index_grid;

unlurk_status ul_lay_index_grid(unlurk_context *ctx, ul_arena *arena, const ul_baselines *of,
                                ul_index_grid *made);

/* What multiplies each kind's baseline at a node, counted over all cells. */
void ul_risks_at_node(const ul_index_grid *self, size_t node, double risks[UL_KINDS_OF_EVENT]);

/* The weights of a cell's nodes in a row's value, and in its slope by each index. */
typedef struct {
    double value[UL_MOST_CELL_NODES], slopes[UL_KINDS_OF_EVENT][UL_MOST_CELL_NODES];
} ul_node_shares;

void ul_share_out_row(const ul_index_grid *self, size_t row, ul_node_shares *weights);
