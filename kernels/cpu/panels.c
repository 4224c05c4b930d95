/* Interpolation of the correction. It is a smooth function of at most two numbers of a row, so it
 * is solved at Chebyshev nodes and checked against exact solves between them. Panels lie on a fixed
 * lattice and halve until they pass, so a row's value depends on no other row and on no thread.
 *
 *     a(u, v) = sum c[i, j] T_i(u) T_j(v)
 *
 * See "A row's score" in docs/method.md. */
#include "kernels/cpu/lanewise.h"

#include <stdlib.h>

enum { CHECKS = 3, MAX_DEPTH = 5, MAX_TERMS = UL_CURVE_NODES * UL_CURVE_NODES };
enum { COARSE_NODES = 7, PARABOLA_NODES = 3 };
static const double WIDEST_PANEL = 2.0, TOLERANCE = 1e-9, COARSE_TOLERANCE = 1e-4;
static const size_t CACHE_BYTES = (size_t)64 << 20;

/* Near the extrema of the first neglected Chebyshev polynomial, where the error peaks. */
static const double CHECK_AT[CHECKS][2] = {{-1.0, 0.1205}, {0.1205, 1.0}, {1.0, -1.0}};

/* The coordinates are the outcome's index at the mean dose, and the treatment's index. */
static double dose_share(const ul_row_model *model) {
    return ul_has_scale(model->treatment) ? model->beta : 0.0;
}

/* An outcome with a location does not depend on the first coordinate. Without an interaction a
 * dose's mean only multiplies the effect's score and derivative: a parabola in the second. */
static int nodes_along(const ul_row_model *model, int coordinate) {
    const int on_a_curve = model->coarse ? COARSE_NODES : UL_CURVE_NODES;
    if (coordinate == 0)
        return ul_has_scale(model->outcome) ? 1 : on_a_curve;
    return ul_has_scale(model->treatment) && model->c.interaction == 0.0 ? PARABOLA_NODES
                                                                         : on_a_curve;
}

void ul_panel_coordinates(const ul_row_model *model, const ul_block *block,
                          double coordinates[2][UL_BLOCK_ROWS]) {
    const double share = dose_share(model);
    for (size_t i = 0; i < block->rows; i += UL_LANES) {
        const ul_row row = ul_block_row(block, i);
        UL_AT(coordinates[0], i) = row.outcome_index + share * row.treatment_index;
        UL_AT(coordinates[1], i) = row.treatment_index;
    }
}

void ul_forget_panels(ul_general_work *work) {
    for (size_t i = 0; i < work->panel_count; i++)
        free(work->panels[i].coefficients);
    work->panel_count = work->panel_bytes = 0;
}

static void chebyshev_polynomials(ul_real x, int count, ul_real *polynomials) {
    polynomials[0] = ul_splat(1.0);
    polynomials[1] = x;
    for (int i = 2; i < count; i++)
        polynomials[i] = 2.0 * x * polynomials[i - 1] - polynomials[i - 2];
}

UL_INLINE void sum_series(const ul_real *basis, int terms, const double *coefficients, int size,
                          int width, ul_real *out) {
    ul_real sum[8];
    UL_EACH (w, width)
        sum[w] = ul_splat(coefficients[w]);
    for (int term = 1; term < terms; term++) {
        coefficients += size;
        UL_EACH (w, width)
            sum[w] += basis[term] * coefficients[w];
    }
    UL_EACH (w, width)
        out[w] = sum[w];
}

void ul_interpolate(const ul_panel *panel, const ul_real at[2], int size, ul_real *correction) {
    ul_real along[2][UL_CURVE_NODES], basis[MAX_TERMS];
    for (int c = 0; c < 2; c++)
        chebyshev_polynomials((at[c] - panel->centre[c]) * panel->inverse_radius[c],
                              panel->nodes[c], along[c]);
    int terms = 0;
    for (int i = 0; i < panel->nodes[0]; i++)
        for (int j = 0; j < panel->nodes[1]; j++)
            basis[terms++] = along[0][i] * along[1][j];
    int entry = 0;
    for (; entry + 8 <= size; entry += 8)
        sum_series(basis, terms, panel->coefficients + entry, size, 8, correction + entry);
    for (; entry < size; entry++)
        sum_series(basis, terms, panel->coefficients + entry, size, 1, correction + entry);
}

/* Site `site` of a panel: its nodes, then its checks. */
static double site_coordinate(const ul_panel *panel, int site, int c) {
    const int terms = panel->nodes[0] * panel->nodes[1];
    const int node = c == 0 ? site / panel->nodes[1] : site % panel->nodes[1];
    const double unit =
        site < terms ? cos(M_PI * (node + 0.5) / panel->nodes[c]) : CHECK_AT[site - terms][c];
    return panel->centre[c] + unit / panel->inverse_radius[c];
}

static void solve_sites(const ul_row_model *model, ul_shape shape, const ul_panel *panel, int sites,
                        ul_general_work *work, double *values) {
    const int size = ul_correction_size(shape, model->points);
    for (int first = 0; first < sites; first += UL_LANES) {
        ul_row row = {0};
        for (int lane = 0; lane < UL_LANES; lane++) {
            const int site = first + lane < sites ? first + lane : first;
            UL_LANE(row.outcome_index, lane) = site_coordinate(panel, site, 0);
            UL_LANE(row.treatment_index, lane) = site_coordinate(panel, site, 1);
        }
        row.outcome_index -= dose_share(model) * row.treatment_index;
        ul_solve_rows(model, shape, &row, work);
        for (int lane = 0; lane < UL_LANES && first + lane < sites; lane++)
            for (int entry = 0; entry < size; entry++)
                values[(ptrdiff_t)(first + lane) * size + entry] =
                    UL_LANE(work->correction[entry], lane);
    }
}

/* Turns values at `nodes` Chebyshev nodes, `width` numbers each, into coefficients in place. */
static void cosine_transform(double *values, int nodes, ptrdiff_t width) {
    double weights[UL_CURVE_NODES][UL_CURVE_NODES];
    for (int i = 0; i < nodes; i++) {
        const double x = cos(M_PI * (i + 0.5) / nodes);
        double before = x, polynomial = 1.0;
        for (int degree = 0; degree < nodes; degree++) {
            weights[degree][i] = (degree ? 2.0 : 1.0) / nodes * polynomial;
            const double next = 2.0 * x * polynomial - before;
            before = polynomial;
            polynomial = next;
        }
    }
    for (ptrdiff_t entry = 0; entry < width; entry++) {
        double at_nodes[UL_CURVE_NODES];
        for (int i = 0; i < nodes; i++)
            at_nodes[i] = values[i * width + entry];
        for (int degree = 0; degree < nodes; degree++) {
            double sum = 0.0;
            for (int i = 0; i < nodes; i++)
                sum += weights[degree][i] * at_nodes[i];
            values[degree * width + entry] = sum;
        }
    }
}

static bool passes_checks(const ul_row_model *model, const ul_panel *panel, int size,
                          ul_real *scratch) {
    const int terms = panel->nodes[0] * panel->nodes[1];
    for (int site = terms; site < terms + CHECKS; site++) {
        const ul_real at[2] = {ul_splat(site_coordinate(panel, site, 0)),
                               ul_splat(site_coordinate(panel, site, 1))};
        const double *exact = panel->coefficients + (ptrdiff_t)site * size;
        ul_interpolate(panel, at, size, scratch);
        for (int entry = 0; entry < size; entry++) {
            const double unit = 1.0 / model->point[entry % model->points].inverse_root_prior;
            if (!(fabs(UL_LANE(scratch[entry], 0) - exact[entry]) <=
                  (model->coarse ? COARSE_TOLERANCE : TOLERANCE) * (unit + fabs(exact[entry]))))
                return false;
        }
    }
    return true;
}

/* Without memory the panel has no coefficients, and its rows are solved one by one. */
static void fit_panel(const ul_row_model *model, ul_shape shape, ul_panel *panel,
                      ul_general_work *work) {
    const int size = ul_correction_size(shape, model->points);
    const int sites = panel->nodes[0] * panel->nodes[1] + CHECKS;
    const ptrdiff_t line = (ptrdiff_t)panel->nodes[1] * size;
    panel->coefficients = calloc((size_t)sites * (size_t)size, sizeof(double));
    if (!panel->coefficients)
        return;
    solve_sites(model, shape, panel, sites, work, panel->coefficients);
    if (panel->nodes[0] > 1)
        cosine_transform(panel->coefficients, panel->nodes[0], line);
    for (int i = 0; i < panel->nodes[0]; i++)
        cosine_transform(panel->coefficients + i * line, panel->nodes[1], size);
    if (passes_checks(model, panel, size, work->correction)) {
        work->panel_bytes += (size_t)sites * (size_t)size * sizeof(double);
    } else {
        free(panel->coefficients);
        panel->coefficients = NULL;
    }
}

/* A count's correction turns ever faster with its own index, but not with a 0/1 treatment's. */
static bool halves_along(const ul_row_model *model, int coordinate) {
    return coordinate == 0 || ul_has_scale(model->outcome) || ul_has_scale(model->treatment);
}

static ul_panel panel_around(const ul_row_model *model, const double at[2], int depth) {
    ul_panel panel = {.depth = depth};
    for (int c = 0; c < 2; c++) {
        const double width = ldexp(WIDEST_PANEL, halves_along(model, c) ? -depth : -(depth / 3));
        panel.nodes[c] = nodes_along(model, c);
        const bool curved = panel.nodes[c] > PARABOLA_NODES;
        panel.low[c] = curved ? width * floor(at[c] / width) : -INFINITY;
        panel.high[c] = curved ? panel.low[c] + width : INFINITY;
        panel.centre[c] = curved ? panel.low[c] + 0.5 * width : 0.0;
        panel.inverse_radius[c] = curved ? 2.0 / width : 0.25;
    }
    return panel;
}

static const ul_panel *cached_panel(const ul_row_model *model, ul_shape shape, const ul_panel *box,
                                    ul_general_work *work) {
    for (const ul_panel *panel = work->panels; panel < work->panels + work->panel_count; panel++)
        if (panel->depth == box->depth && panel->low[0] == box->low[0] &&
            panel->low[1] == box->low[1])
            return panel;
    if (work->panel_count == UL_MAX_PANELS || work->panel_bytes > CACHE_BYTES)
        ul_forget_panels(work);
    ul_panel *panel = &work->panels[work->panel_count++];
    *panel = *box;
    fit_panel(model, shape, panel, work);
    return panel;
}

const ul_panel *ul_find_panel(const ul_row_model *model, ul_shape shape, const double at[2],
                              ul_general_work *work) {
    for (int depth = 0;; depth++) {
        const ul_panel box = panel_around(model, at, depth);
        const ul_panel *panel = cached_panel(model, shape, &box, work);
        const bool divisible = box.nodes[0] > PARABOLA_NODES || box.nodes[1] > PARABOLA_NODES;
        if (panel->coefficients || depth == MAX_DEPTH || !divisible)
            return panel;
    }
}
