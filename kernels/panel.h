/* Interpolation of the correction. It is a smooth function of at most two numbers of a row, so it
 * is solved at Chebyshev nodes and checked against exact solves between them. Panels lie on a fixed
 * lattice and halve until they pass, so a row's value depends on no other row and on no thread.
 *
 *     a(u, v) = sum c[i, j] T_i(u) T_j(v)
 *
 * See "A row's score" in docs/method.md. */
#pragma once

#include "kernels/row.h"

enum { UL_CURVE_NODES = 13, UL_COARSE_NODES = 7, UL_PARABOLA_NODES = 3 };
enum { UL_MOST_TERMS = UL_CURVE_NODES * UL_CURVE_NODES, UL_PANEL_CHECKS = 3, UL_DEEPEST_PANEL = 5 };
#define UL_WIDEST_PANEL 2.0
#define UL_PANEL_TOLERANCE 1e-9
#define UL_COARSE_PANEL_TOLERANCE 1e-4

typedef enum {
    UL_INTERPOLATE_WHERE_IT_PAYS,
    UL_INTERPOLATE_ALWAYS,
    UL_INTERPOLATE_NEVER
} ul_interpolation;

/* The correction as a Chebyshev series on a box of the two coordinates. */
typedef struct {
    int depth;
    double low[2], high[2]; /* low <= coordinate < high */
    double centre[2], inverse_radius[2];
    int nodes[2];
    double *coefficients; /* by term, then by entry of the correction; NULL if it failed a check */
} ul_panel;

/* The coordinates are the outcome's index at the mean dose, and the treatment's index. */
UL_INLINE double ul_dose_share(const ul_row_model *model) {
    return ul_has_scale(model->treatment) ? model->beta : 0.0;
}

UL_INLINE void ul_panel_coordinates(const ul_row_model *model, const ul_row *row, ul_real at[2]) {
    at[0] = row->outcome_index + ul_dose_share(model) * row->treatment_index;
    at[1] = row->treatment_index;
}

/* An outcome with a location does not depend on the first coordinate. Without an interaction a
 * dose's mean only multiplies the effect's score and derivative: a parabola in the second. */
UL_INLINE int ul_nodes_along(const ul_row_model *model, int coordinate) {
    const int on_a_curve = model->coarse ? UL_COARSE_NODES : UL_CURVE_NODES;
    if (coordinate == 0)
        return ul_has_scale(model->outcome) ? 1 : on_a_curve;
    return ul_has_scale(model->treatment) && model->c.interaction == 0.0 ? UL_PARABOLA_NODES
                                                                         : on_a_curve;
}

UL_INLINE bool ul_is_curved(const ul_row_model *model, int coordinate) {
    return ul_nodes_along(model, coordinate) > UL_PARABOLA_NODES;
}

UL_INLINE int ul_panel_terms(const ul_row_model *model) {
    return ul_nodes_along(model, 0) * ul_nodes_along(model, 1);
}

/* Where a panel is solved: at its nodes, and then at its checks. */
UL_INLINE int ul_panel_sites(const ul_row_model *model) {
    return ul_panel_terms(model) + UL_PANEL_CHECKS;
}

/* A panel costs 6 solves with no curved coordinate, 16 with one and 172 with two; or 6, 10 and 52
 * if coarse. */
UL_INLINE bool ul_interpolates(ul_interpolation rule, const ul_thresholds *from,
                               const ul_row_model *model, size_t rows) {
    const size_t fewest = !ul_is_curved(model, 0)
                              ? from->flat_panel_rows / (ul_is_curved(model, 1) ? 1 : 4)
                          : !ul_is_curved(model, 1) ? from->curve_panel_rows
                          : model->coarse           ? from->coarse_surface_panel_rows
                                                    : from->surface_panel_rows;
    return rule == UL_INTERPOLATE_WHERE_IT_PAYS ? rows >= fewest : rule == UL_INTERPOLATE_ALWAYS;
}

/* A count's correction turns ever faster with its own index, but not with a 0/1 treatment's. */
UL_INLINE double ul_panel_width(const ul_row_model *model, int coordinate, int depth) {
    const bool halves =
        coordinate == 0 || ul_has_scale(model->outcome) || ul_has_scale(model->treatment);
    return UL_WIDEST_PANEL / (1 << (halves ? depth : depth / 3));
}

/* From a rate of 1 up, wider panels nearly always fail. */
UL_INLINE int ul_first_panel(const ul_row_model *model, const double at[2]) {
    return ul_traits(model->outcome).values == UL_VALUES_COUNT && at[0] >= 0.0 ? 2 : 0;
}

UL_INLINE int ul_deepest_panel(const ul_row_model *model) {
    return ul_is_curved(model, 0) || ul_is_curved(model, 1) ? UL_DEEPEST_PANEL : 0;
}

UL_INLINE ul_panel ul_panel_around(const ul_row_model *model, const double at[2], int depth) {
    ul_panel panel;
    panel.depth = depth;
    panel.coefficients = NULL;
    UL_EACH (c, 2) {
        const double width = ul_panel_width(model, c, depth);
        const bool curved = ul_is_curved(model, c);
        panel.nodes[c] = ul_nodes_along(model, c);
        panel.low[c] = curved ? width * floor(at[c] / width) : -HUGE_VAL;
        panel.high[c] = curved ? panel.low[c] + width : HUGE_VAL;
        panel.centre[c] = curved ? panel.low[c] + 0.5 * width : 0.0;
        panel.inverse_radius[c] = curved ? 2.0 / width : 0.25;
    }
    return panel;
}

/* The checks lie near the extrema of the first neglected polynomial, where the error peaks. */
UL_INLINE double ul_site_coordinate(const ul_panel *panel, int site, int c) {
    const double checks[UL_PANEL_CHECKS][2] = {{-1.0, 0.1205}, {0.1205, 1.0}, {1.0, -1.0}};
    const int terms = panel->nodes[0] * panel->nodes[1];
    const int node = c == 0 ? site / panel->nodes[1] : site % panel->nodes[1];
    const double unit =
        site < terms ? cos(M_PI * (node + 0.5) / panel->nodes[c]) : checks[site - terms][c];
    return panel->centre[c] + unit / panel->inverse_radius[c];
}

UL_INLINE void ul_put_site(const ul_row_model *model, const ul_panel *panel, int site, int lane,
                           ul_row *row) {
    const double treatment_index = ul_site_coordinate(panel, site, 1);
    (void)lane;
    UL_LANE(row->treatment_index, lane) = treatment_index;
    UL_LANE(row->outcome_index, lane) =
        ul_site_coordinate(panel, site, 0) - ul_dose_share(model) * treatment_index;
}

enum { UL_SERIES_AT_ONCE = 4 };

/* What turns the values at Chebyshev nodes into coefficients. */
typedef struct {
    double weights[UL_CURVE_NODES][UL_CURVE_NODES]; /* by degree, then by node */
    int nodes;
} ul_cosine_transform;

UL_INLINE void ul_plan_transform(int nodes, ul_cosine_transform *transform) {
    transform->nodes = nodes;
    for (int i = 0; i < nodes; i++) {
        const double x = cos(M_PI * (i + 0.5) / nodes);
        double before = x, polynomial = 1.0;
        for (int degree = 0; degree < nodes; degree++) {
            transform->weights[degree][i] = (degree ? 2.0 : 1.0) / nodes * polynomial;
            const double next = 2.0 * x * polynomial - before;
            before = polynomial;
            polynomial = next;
        }
    }
}

UL_INLINE void ul_weigh_nodes(const ul_cosine_transform *transform, ptrdiff_t apart, int width,
                              double *series) {
    double sums[UL_CURVE_NODES][UL_SERIES_AT_ONCE] = {{0.0}};
    for (int i = 0; i < transform->nodes; i++)
        for (int degree = 0; degree < transform->nodes; degree++)
            UL_EACH (w, width)
                sums[degree][w] += transform->weights[degree][i] * series[i * apart + w];
    for (int degree = 0; degree < transform->nodes; degree++)
        UL_EACH (w, width)
            series[degree * apart + w] = sums[degree][w];
}

/* In place, with the nodes `apart` from each other, for `count` adjacent series on each of `lines`.
 */
UL_INLINE void ul_transform_lines(const ul_cosine_transform *transform, double *values,
                                  ptrdiff_t apart, int count, int lines, ptrdiff_t lines_apart) {
    for (int line = 0; line < lines; line++, values += lines_apart) {
        int done = 0;
        for (; done + UL_SERIES_AT_ONCE <= count; done += UL_SERIES_AT_ONCE)
            ul_weigh_nodes(transform, apart, UL_SERIES_AT_ONCE, values + done);
        for (; done < count; done++)
            ul_weigh_nodes(transform, apart, 1, values + done);
    }
}

/* Fits `count` adjacent entries of a correction of `size`, from their values at a panel's sites. */
UL_INLINE void ul_fit_series(const ul_cosine_transform along[2], double *values, int size,
                             int count) {
    const ptrdiff_t line = (ptrdiff_t)along[1].nodes * size;
    if (along[0].nodes > 1)
        ul_transform_lines(&along[0], values, line, count, along[1].nodes, size);
    ul_transform_lines(&along[1], values, size, count, along[0].nodes, line);
}

UL_INLINE void ul_chebyshev_polynomials(ul_real x, int count, ul_real *polynomials) {
    polynomials[0] = ul_splat(1.0);
    polynomials[1] = x;
    for (int i = 2; i < count; i++)
        polynomials[i] = 2.0 * x * polynomials[i - 1] - polynomials[i - 2];
}

/* A panel's series at one point. */
typedef struct {
    const double *coefficients;
    const ul_real *basis;
    int terms, size;
} ul_series;

UL_INLINE ul_series ul_series_at(const ul_panel *panel, const double *coefficients, int size,
                                 const ul_real at[2], ul_real basis[UL_MOST_TERMS]) {
    ul_real along[2][UL_CURVE_NODES] = {{ul_splat(0.0)}};
    UL_EACH (c, 2)
        ul_chebyshev_polynomials((at[c] - panel->centre[c]) * panel->inverse_radius[c],
                                 panel->nodes[c], along[c]);
    ul_series series = {coefficients, basis, 0, size};
    for (int i = 0; i < panel->nodes[0]; i++)
        for (int j = 0; j < panel->nodes[1]; j++)
            basis[series.terms++] = along[0][i] * along[1][j];
    return series;
}

/* `width` entries of the correction, `apart` from each other. */
UL_INLINE void ul_sum_series(const ul_series *series, int first, ptrdiff_t apart, int width,
                             ul_real *sums) {
    const double *coefficients = series->coefficients + first;
    UL_EACH (w, width)
        sums[w] = ul_splat(coefficients[w * apart]);
    for (int term = 1; term < series->terms; term++) {
        coefficients += series->size;
        UL_EACH (w, width)
            sums[w] += series->basis[term] * coefficients[w * apart];
    }
}

/* Whether an entry's series is close enough to what was solved at a check. NaN is not. */
UL_INLINE bool ul_passes_check(const ul_row_model *model, int entry, double series, double exact) {
    const double unit = 1.0 / model->point[entry % model->points].inverse_root_prior;
    return fabs(series - exact) <=
           (model->coarse ? UL_COARSE_PANEL_TOLERANCE : UL_PANEL_TOLERANCE) * (unit + fabs(exact));
}
