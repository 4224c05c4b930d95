/* The axes of kernels/quadrature.h, with a row in each lane. */
#pragma once

#include "kernels/cpu/lanewise.h"
#include "kernels/quadrature.h"

typedef struct {
    ul_axis of[UL_LANES];
    int longest;
    ul_known_node *known; /* the thread's */
} ul_lane_axes;

/* A count's node costs several exponentials, and depends only on the bend and its number. */
UL_INLINE ul_node ul_recall_node(const ul_axis *axis, double number, ul_known_node *known) {
    if (!(axis->bend > 0.0 && axis->count > 0))
        return ul_measured_node(axis, number);
    const int64_t scatter = 1 << 20;
    known += ((int64_t)number + (int64_t)(axis->bend * (double)scatter)) % UL_KNOWN_NODES;
    if (known->bend != axis->bend || known->number != number) {
        const ul_node node = ul_measured_node(axis, number);
        *known = (ul_known_node){axis->bend, number, node.value, node.weight};
    }
    return (ul_node){known->value, known->weight};
}

/* Sets `*value` to each lane's node, and returns their weights. */
static inline ul_real ul_lane_nodes(const ul_row_model *model, const ul_lane_axes *axes, int i,
                                    ul_real *value) {
    ul_real weights = ul_splat(0.0), values = weights;
    UL_EACH (lane, UL_LANES) {
        double number = 0.0;
        const bool used = ul_node_number(model, &axes->of[lane], i, &number);
        const ul_node node = ul_recall_node(&axes->of[lane], number, axes->known);
        UL_LANE(values, lane) = node.value;
        UL_LANE(weights, lane) = used ? node.weight : 0.0;
    }
    *value = values;
    return weights;
}

/* The treatment's axes, or the outcome's at the cell's z. A lane with none gets a NaN in `failed`.
 */
static inline void ul_lay_axes(const ul_row_model *model, const ul_row *cell, bool is_outcome,
                               ul_lane_axes *axes, ul_real *failed) {
    axes->longest = 0;
    for (int lane = 0; lane < UL_LANES; lane++) {
        const ul_axis *axis = &axes->of[lane];
        axes->of[lane] =
            is_outcome
                ? ul_outcome_axis(model, UL_LANE(cell->outcome_index, lane), UL_LANE(cell->z, lane))
                : ul_treatment_axis(model, UL_LANE(cell->treatment_index, lane));
        axes->longest = axis->count > axes->longest ? axis->count : axes->longest;
        if (axis->count == 0)
            UL_LANE(*failed, lane) = NAN;
    }
}

#define ul_add_by_antidiagonals UL_FOR_ISA(ul_add_by_antidiagonals)

/* Adds to the moments all the cells at one z, whose treatment densities are in the work's table.
 * False, with nothing added, where the law or the family does not allow it. */
bool ul_add_by_antidiagonals(const ul_row_model *model, ul_shape shape, ul_row cell,
                             ul_real z_weight, const ul_lane_axes *y_axes, ul_general_work *work);
