/* The cells of one row: values of (z, y), with weights, that integrate over its distribution. Each
 * axis is an even lattice, on which the trapezoid rule converges geometrically.
 *
 *     E f(z, y) = sum over cells of weight g(z, y) f(z, y)
 *
 * See "A row's score" in docs/method.md. */
#pragma once

#include "kernels/row.h"

/* An axis that needs more nodes than this belongs to no usable fit, and fails its row. */
#define UL_MAX_AXIS_NODES 65536.0

/* The nodes of one variable whose index is base + slope u. Where the support points lie far apart,
 * each has a window of nodes, and the empty stretches between them cost nothing. */
typedef struct {
    ul_family family;
    double base, slope, sigma;
    double origin, step;
    double first; /* the lattice number of node 0 */
    int window;   /* nodes for each support point, or 0 for one unbroken run */
    int count;    /* 0 if the axis cannot be laid */
} ul_axis;

typedef struct {
    double value, weight; /* A weight of 0 marks a node to skip. */
} ul_node;

/* The index of the support point that is `rank` places from the least index. */
UL_INLINE double ul_ranked_index(const ul_row_model *model, const ul_axis *axis, int rank) {
    return axis->base +
           axis->slope * model->point[axis->slope < 0.0 ? model->points - 1 - rank : rank].u;
}

/* The lattice numbers at which that support point has mass. */
UL_INLINE ul_interval ul_lattice_reach(const ul_row_model *model, const ul_axis *axis, int rank) {
    const ul_interval reach =
        ul_family_reach(axis->family, ul_ranked_index(model, axis, rank), axis->sigma);
    const ul_interval numbers = {ceil((reach.low - axis->origin) / axis->step),
                                 floor((reach.high - axis->origin) / axis->step)};
    return numbers;
}

UL_INLINE ul_axis ul_lay_axis(const ul_row_model *model, ul_family family, double base,
                              double slope, double sigma, double longest_step) {
    const int last = model->points - 1;
    ul_axis axis = {family, base, slope, sigma, ul_has_scale(family) ? base : 0.0, 1.0, 0.0, 0, 0};
    const ul_interval indexes = {ul_ranked_index(model, &axis, 0),
                                 ul_ranked_index(model, &axis, last)};
    axis.step = fmin(
        ul_family_step(family, indexes, model->roughness * (indexes.high - indexes.low), sigma),
        longest_step);
    axis.first = ul_lattice_reach(model, &axis, 0).low;

    const ul_interval widest = ul_lattice_reach(model, &axis, last);
    const double run = widest.high - axis.first + 1.0, window = widest.high - widest.low + 2.0;
    const double count = fmin(run, window * model->points);
    if (count >= 1.0 && count <= UL_MAX_AXIS_NODES) {
        axis.count = (int)count;
        axis.window = count < run ? (int)window : 0;
    }
    return axis;
}

UL_INLINE ul_node ul_axis_node(const ul_row_model *model, const ul_axis *axis, int i) {
    double number = axis->first + i;
    bool used = i < axis->count;
    if (axis->window > 0 && used) {
        const int rank = i / axis->window;
        const ul_interval own = ul_lattice_reach(model, axis, rank);
        number = own.low + i % axis->window;
        used = number <= own.high &&
               (rank == 0 || number > ul_lattice_reach(model, axis, rank - 1).high);
    }
    const double value = axis->origin + axis->step * (used ? number : axis->first);
    const ul_node node = {value, used ? axis->step * ul_family_measure(axis->family, value) : 0.0};
    return node;
}

/* A dose's nodes must also follow the outcome as it turns with the dose; and with an interaction an
 * outcome a few deviations out steepens the posterior along the dose. */
UL_INLINE double ul_longest_dose_step(const ul_row_model *model) {
    const double low = model->point[0].u, high = model->point[model->points - 1].u,
                 sigma = model->sigma_z;
    const double sharpness = ul_traits(model->outcome).sharpness,
                 interaction = model->c.interaction;
    const double turn = ul_has_scale(model->outcome) ? 0.0
                                                     : fmax(fabs(model->beta + interaction * low),
                                                            fabs(model->beta + interaction * high));
    const double spread =
        (high - low) * (fabs(model->c.gamma) / sigma +
                        3.0 * sharpness * fabs(interaction) * sigma / model->sigma_y);
    return fmin(sigma * ul_mixture_spacing(model->roughness * spread), 0.45 / (turn * sharpness));
}

UL_INLINE ul_axis ul_treatment_axis(const ul_row_model *model, double treatment_index) {
    return ul_lay_axis(model, model->treatment, treatment_index, model->c.gamma, model->sigma_z,
                       ul_has_scale(model->treatment) ? ul_longest_dose_step(model) : 1.0);
}

UL_INLINE ul_axis ul_outcome_axis(const ul_row_model *model, double outcome_index, double z) {
    return ul_lay_axis(model, model->outcome, outcome_index + model->beta * z,
                       model->c.delta + model->c.interaction * z, model->sigma_y, INFINITY);
}
