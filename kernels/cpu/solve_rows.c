/* The m x m route with a row in each lane: sum the moments over the cells, then Cholesky.
 *
 *     a = (A A + alpha I)^-1 A b
 *
 * See "A row's score" in docs/method.md. */
#include "kernels/cpu/lane_axes.h"

#include <string.h>

/* The table already has the treatment's densities. */
__attribute__((nonnull)) static void cell_vector(const ul_row_model *shared, ul_shape given,
                                                 const ul_row *cell, ul_densities *table,
                                                 ul_real weight, ul_real *vector) {
    const ul_row_model model = *shared;
    ul_tabulate_densities(&model, *cell, true, table);
    UL_WITH_CONSTANT_SHAPE(given, ul_cell_vector_of(&model, cell, table, weight, shape, vector))
}

/* Adds a chunk of cells to `width` moment columns at once, so that each load serves them all. */
UL_INLINE void add_columns(const ul_layout *layout, const ul_real *vectors, int entry, int width,
                           int height, ul_real *moments) {
    const ptrdiff_t length = layout->length;
    ul_real right[3][UL_CELL_CHUNK];
    UL_EACH (w, width)
        UL_EACH (c, UL_CELL_CHUNK)
            right[w][c] = vectors[c * length + entry + w];
    const ul_real *left = vectors + layout->posterior;
    ul_real *column = moments + ul_moment_column(layout, entry);
    for (int k = 0; k < height; k++) {
        ul_real sum[3];
        UL_EACH (w, width)
            sum[w] = column[w * height + k];
        UL_EACH (c, UL_CELL_CHUNK) {
            const ul_real factor = left[c * length + k];
            UL_EACH (w, width)
                sum[w] += factor * right[w][c];
        }
        UL_EACH (w, width)
            column[w * height + k] = sum[w];
    }
}

static void add_column_range(const ul_layout *layout, const ul_real *vectors, int entry, int end,
                             int height, ul_real *moments) {
    for (; entry + 3 <= end; entry += 3)
        add_columns(layout, vectors, entry, 3, height, moments);
    for (; entry < end; entry++)
        add_columns(layout, vectors, entry, 1, height, moments);
}

static void add_chunk(const ul_layout *layout, int filled, ul_general_work *work) {
    memset(work->vectors + (ptrdiff_t)filled * layout->length, 0,
           (size_t)(UL_CELL_CHUNK - filled) * (size_t)layout->length * sizeof *work->vectors);
    add_column_range(layout, work->vectors, 0, layout->score, layout->m, work->moments);
    add_column_range(layout, work->vectors, layout->score, layout->posterior + layout->m,
                     layout->tall, work->moments);
}

/* Returns how many cells now wait in the chunk. */
static int add_cell(const ul_row_model *model, ul_shape shape, const ul_layout *layout,
                    const ul_row *cell, ul_real weight, int filled, ul_general_work *work) {
    cell_vector(model, shape, cell, work->densities, weight,
                work->vectors + (ptrdiff_t)filled++ * layout->length);
    if (filled == UL_CELL_CHUNK)
        add_chunk(layout, filled, work);
    return filled % UL_CELL_CHUNK;
}

/* With two Gaussian parts and no interaction, U moves the standardised residuals along one line.
 * Across it they are a standard normal, in which the moments are quartics: three Gauss-Hermite
 * nodes sum those exactly. */
static void sum_along_line(const ul_row_model *model, ul_shape shape, const ul_layout *layout,
                           ul_row cell, ul_general_work *work) {
    const double of_z = model->c.gamma / model->sigma_z, of_y = model->c.delta / model->sigma_y,
                 angle = atan2(of_y, of_z), cosine = cos(angle), sine = sin(angle);
    const ul_axis line = ul_lay_axis(model, UL_GAUSSIAN, 0.0, hypot(of_z, of_y), 1.0, INFINITY);
    int filled = 0;
    for (int side = -1; side <= 1; side++) {
        const double across = side * sqrt(3.0),
                     share = (side ? exp(1.5) / 6.0 : 2.0 / 3.0) * model->sigma_z * model->sigma_y;
        for (int i = 0; i < line.count; i++) {
            const ul_node along = ul_axis_node(model, &line, i);
            if (along.weight == 0.0)
                continue;
            cell.z = cell.treatment_index + model->sigma_z * (cosine * along.value - sine * across);
            cell.y = cell.outcome_index + model->beta * cell.z +
                     model->sigma_y * (sine * along.value + cosine * across);
            ul_tabulate_densities(model, cell, false, work->densities);
            filled =
                add_cell(model, shape, layout, &cell, ul_splat(share * along.weight), filled, work);
        }
    }
    add_chunk(layout, filled, work);
    if (line.count == 0)
        work->moments[ul_moment_column(layout, layout->posterior)] = ul_splat(NAN);
}

static void sum_over_lattice(const ul_row_model *model, ul_shape shape, const ul_layout *layout,
                             ul_row cell, ul_general_work *work) {
    ul_lane_axes z_axes = {.known = work->nodes}, y_axes = z_axes;
    ul_real failed = ul_splat(0.0);
    int filled = 0;
    ul_lay_axes(model, &cell, false, &z_axes, &failed);
    for (int i = 0; i < z_axes.longest; i++) {
        const ul_real z_weight = ul_lane_nodes(model, &z_axes, i, &cell.z);
        if (ul_lane_sum(z_weight) == 0.0)
            continue;
        ul_tabulate_densities(model, cell, false, work->densities);
        ul_lay_axes(model, &cell, true, &y_axes, &failed);
        if (ul_add_by_antidiagonals(model, shape, cell, z_weight, &y_axes, work))
            continue;
        for (int j = 0; j < y_axes.longest; j++) {
            const ul_real weight = z_weight * ul_lane_nodes(model, &y_axes, j, &cell.y);
            if (ul_lane_sum(weight) != 0.0)
                filled = add_cell(model, shape, layout, &cell, weight, filled, work);
        }
    }
    if (filled > 0)
        add_chunk(layout, filled, work);
    work->moments[ul_moment_column(layout, layout->posterior)] += failed;
}

/* Rows of the lower Cholesky factor, with the diagonal inverted. A matrix that is not positive
 * definite leaves NaN in its lane. */
static void factor_tikhonov(const ul_fredholm *system, ul_real *factor) {
    const ptrdiff_t m = system->layout.m;
    for (int k = 0; k < m; k++) {
        for (int l = 0; l <= k; l++) {
            ul_real entry = ul_tikhonov_entry(system, k, l);
            for (int i = 0; i < l; i++)
                entry -= factor[k * m + i] * factor[l * m + i];
            factor[k * m + l] = l < k ? entry * factor[l * m + l] : 1.0 / ul_sqrt(entry);
        }
    }
}

static void solve_columns(const ul_real *factor, ptrdiff_t m, int columns, ul_real *x) {
    for (ptrdiff_t k = 0; k < m; k++) {
        for (ul_real *column = x; column < x + columns * m; column += m) {
            ul_real sum = column[k];
            for (ptrdiff_t l = 0; l < k; l++)
                sum -= factor[k * m + l] * column[l];
            column[k] = sum * factor[k * m + k];
        }
    }
    for (ptrdiff_t k = m - 1; k >= 0; k--) {
        for (ul_real *column = x; column < x + columns * m; column += m) {
            const ul_real solved = column[k] *= factor[k * m + k];
            for (ptrdiff_t l = 0; l < k; l++)
                column[l] -= factor[k * m + l] * solved;
        }
    }
}

void ul_solve_rows(const ul_row_model *model, ul_shape shape, const ul_row *row,
                   ul_general_work *work) {
    const ul_fredholm system = {ul_layout_of(shape, model->points), work->moments, model->alpha};
    const int m = system.layout.m, d = system.layout.d,
              columns = d * (1 + system.layout.directions);
    ul_real *a = work->correction;
    const bool is_line =
        shape.outcome_scale && shape.treatment_scale && model->c.interaction == 0.0;
    memset(work->moments, 0, (size_t)system.layout.moments * sizeof *work->moments);
    (is_line ? sum_along_line : sum_over_lattice)(model, shape, &system.layout, *row, work);
    factor_tikhonov(&system, work->tikhonov);
    for (int i = 0; i < d; i++)
        for (int k = 0; k < m; k++)
            a[i * m + k] = ul_tikhonov_right_side(&system, k, i);
    solve_columns(work->tikhonov, m, d, a);
    if (!shape.slopes)
        return;

    for (int column = 0; column < columns; column++)
        for (int k = 0; k < m; k++)
            work->residual[column * m + k] = ul_residual_entry(&system, a, column, k);
    for (int column = d; column < columns; column++)
        for (int k = 0; k < m; k++)
            a[column * m + k] = ul_slope_right_side(&system, work->residual, column, k);
    solve_columns(work->tikhonov, m, columns - d, a + (ptrdiff_t)d * m);
}
