/* The cells of one row: values of (z, y), with weights, that integrate over its distribution. Each
 * axis is a lattice, on which the trapezoid rule converges geometrically.
 *
 *     E f(z, y) = sum over cells of weight g(z, y) f(z, y)
 *
 * At any strength, an axis has at most about 200 nodes for each support point.
 *
 * See "A row's score" in docs/method.md. */
#pragma once

#include "kernels/row.h"

/* A lattice number beyond this belongs to no usable fit, and fails its row. */
#define UL_MAX_LATTICE_NUMBER 1e15
#define UL_MAX_AXIS_NODES 65536.0

/* The nodes of one variable whose index is base + slope u. Where the support points lie far apart,
 * each has a window of nodes, and the empty stretches between them cost nothing.
 *
 * Node n is at origin + step n. Past the knee, counts form a smooth bell that a few of them sum as
 * well as all, so theirs gains bend (n - knee)^2, which keeps a fixed number to a deviation. */
typedef struct {
    ul_family family;
    double base, slope, sigma;
    double origin, step, knee, bend;
    double first; /* the lattice number of node 0 */
    int window;   /* nodes for each support point, or 0 for one unbroken run */
    int count;    /* 0 if the axis cannot be laid */
} ul_axis;

typedef struct {
    double value, weight; /* A weight of 0 marks a node to skip. */
} ul_node;

/* The knee is rounded off by a normal of this deviation in nodes, well clear of the small counts.
 */
#define UL_KNEE_WIDTH 2.0
#define UL_KNEE_REACH 16.0
#define UL_LOWEST_KNEE 40.0
/* Counts take their spacing from a ladder, so that many rows have the same nodes. */
#define UL_SPACING_RUNGS 64.0

/* The trapezoid spacing, in standard deviations, for bells that span `spread` deviations.
 *
 * The posterior of two bells has poles d = pi / spread off the real line, which leave an error near
 * exp(d^2 / 2 - 2 pi d / spacing), or some thousand times that in a derivative. Once the bells are
 * far apart there is no mass near the poles, hence the floor. An even law's poles are further:
 * those of its neighbouring pairs, or those that the zeros of erfc put at its two ends. */
UL_INLINE double ul_mixture_spacing(const ul_row_model *model, double spread) {
    const double at_the_ends = 2.4, exponent = model->coarse ? 20.0 : 34.0;
    double d = M_PI / (model->roughness * spread);
    if (model->roughness < 1.0)
        d = fmax(d, fmin(at_the_ends, M_PI * (model->points - 1) / spread));
    d = fmin(d, 5.0);
    return fmax(model->coarse ? 0.16 : 0.095, 2.0 * M_PI * d / (exponent + 0.5 * d * d));
}

/* The index of the support point that is `rank` places from the least index. */
UL_INLINE double ul_ranked_index(const ul_row_model *model, const ul_axis *axis, int rank) {
    return axis->base +
           axis->slope * model->point[axis->slope < 0.0 ? model->points - 1 - rank : rank].u;
}

UL_INLINE double ul_lattice_number(const ul_axis *axis, double value) {
    const double straight = (value - axis->origin) / axis->step, past = straight - axis->knee;
    return past > 0.0 ? axis->knee + 2.0 * past / (1.0 + sqrt(1.0 + 4.0 * axis->bend * past))
                      : straight;
}

/* The value at a lattice number, with its derivative by that number as the weight. */
UL_INLINE ul_node ul_lattice_node(const ul_axis *axis, double number) {
    const double past = number - axis->knee, variance = UL_KNEE_WIDTH * UL_KNEE_WIDTH;
    ul_node node = {axis->origin + axis->step * number, axis->step};
    if (past <= -UL_KNEE_REACH)
        return node;
    const bool rounded = past < UL_KNEE_REACH;
    const double share = rounded ? 0.5 * erfc(-M_SQRT1_2 * past / UL_KNEE_WIDTH) : 1.0;
    const double bell =
        rounded ? UL_KNEE_WIDTH * UL_INVERSE_ROOT_TWO_PI * exp(-0.5 * past * past / variance) : 0.0;
    node.value += axis->bend * ((past * past + variance) * share + past * bell);
    node.weight += 2.0 * axis->bend * (past * share + bell);
    return node;
}

/* The lattice numbers at which that support point has mass. */
UL_INLINE ul_interval ul_lattice_reach(const ul_row_model *model, const ul_axis *axis, int rank) {
    const ul_interval reach = ul_family_reach(axis->family, ul_ranked_index(model, axis, rank),
                                              axis->sigma, model->coarse ? 6.0 : 8.0);
    const ul_interval numbers = {ceil(ul_lattice_number(axis, reach.low)),
                                 floor(ul_lattice_number(axis, reach.high))};
    return numbers;
}

UL_INLINE ul_axis ul_lay_axis(const ul_row_model *model, ul_family family, double base,
                              double slope, double sigma, double longest_step) {
    const int last = model->points - 1;
    ul_axis axis = {family, base, slope, sigma, 0.0, 1.0, INFINITY, 0.0, 0.0, 0, 0};
    const ul_interval indexes = {ul_ranked_index(model, &axis, 0),
                                 ul_ranked_index(model, &axis, last)};
    const double spacing = ul_mixture_spacing(model, ul_family_separation(family, indexes, sigma));
    if (ul_has_scale(family)) {
        axis.origin = base;
        axis.step = fmin(sigma * spacing, longest_step);
    } else if (!ul_is_binary(family)) {
        const double rung = floor(UL_SPACING_RUNGS * spacing) / UL_SPACING_RUNGS;
        axis.knee = fmax(UL_LOWEST_KNEE, 1.0 / (rung * rung));
        axis.bend = 0.25 * rung * rung;
    }
    axis.first = ul_lattice_reach(model, &axis, 0).low;

    const ul_interval top = ul_lattice_reach(model, &axis, last);
    const double run = top.high - axis.first + 1.0;
    double window = top.high - top.low + 2.0;
    for (int rank = 0; rank < last && window * model->points < run; rank++) {
        const ul_interval own = ul_lattice_reach(model, &axis, rank);
        window = fmax(window, own.high - own.low + 2.0);
    }
    const double count = fmin(run, window * model->points);
    if (count >= 1.0 && count <= UL_MAX_AXIS_NODES && top.high <= UL_MAX_LATTICE_NUMBER) {
        axis.count = (int)count;
        axis.window = count < run ? (int)window : 0;
    }
    return axis;
}

/* Whether node i is to be used. If not, `*number` is that of one that is. */
UL_INLINE bool ul_node_number(const ul_row_model *model, const ul_axis *axis, int i,
                              double *number) {
    double own_number = axis->first + i;
    bool used = i < axis->count;
    if (axis->window > 0 && used) {
        const int rank = i / axis->window;
        const ul_interval own = ul_lattice_reach(model, axis, rank);
        own_number = own.low + i % axis->window;
        used = own_number <= own.high &&
               (rank == 0 || own_number > ul_lattice_reach(model, axis, rank - 1).high);
    }
    *number = used ? own_number : axis->first;
    return used;
}

UL_INLINE ul_node ul_measured_node(const ul_axis *axis, double number) {
    ul_node node = ul_lattice_node(axis, number);
    node.weight *= ul_family_measure(axis->family, node.value);
    return node;
}

UL_INLINE ul_node ul_axis_node(const ul_row_model *model, const ul_axis *axis, int i) {
    double number = 0.0;
    const bool used = ul_node_number(model, axis, i, &number);
    ul_node node = ul_measured_node(axis, number);
    node.weight = used ? node.weight : 0.0;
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
    return fmin(sigma * ul_mixture_spacing(model, spread), 0.45 / (turn * sharpness));
}

UL_INLINE ul_axis ul_treatment_axis(const ul_row_model *model, double treatment_index) {
    return ul_lay_axis(model, model->treatment, treatment_index, model->c.gamma, model->sigma_z,
                       ul_has_scale(model->treatment) ? ul_longest_dose_step(model) : 1.0);
}

UL_INLINE ul_axis ul_outcome_axis(const ul_row_model *model, double outcome_index, double z) {
    return ul_lay_axis(model, model->outcome, outcome_index + model->beta * z,
                       model->c.delta + model->c.interaction * z, model->sigma_y, INFINITY);
}
