/* The m x m route with a row in each lane: sum the moments over the cells, then Cholesky.
 *
 *     a = (A A + alpha I)^-1 A b
 *
 * See "A row's score" in docs/method.md. */
#include "kernels/cpu/lanewise.h"
#include "kernels/quadrature.h"

#include <string.h>

/* One lane's way through its cells. */
typedef struct {
    double outcome_index;
    ul_axis z_axis, y_axis;
    int next_z, next_y;
    ul_node z, y;
    bool failed;
} cell_walk;

static cell_walk start_walk(const ul_row_model *model, double outcome_index,
                            double treatment_index) {
    cell_walk walk = {.outcome_index = outcome_index,
                      .z_axis = ul_treatment_axis(model, treatment_index)};
    walk.failed = walk.z_axis.count == 0;
    return walk;
}

/* Moves to the next cell and returns its weight: 0 when there is none, and the walk stays put. */
static double next_cell(const ul_row_model *model, cell_walk *walk) {
    while (!walk->failed) {
        if (walk->next_y < walk->y_axis.count) {
            walk->y = ul_axis_node(model, &walk->y_axis, walk->next_y++);
            if (walk->y.weight > 0.0)
                return walk->z.weight * walk->y.weight;
        } else if (walk->next_z < walk->z_axis.count) {
            const ul_node z = ul_axis_node(model, &walk->z_axis, walk->next_z++);
            if (z.weight == 0.0)
                continue;
            walk->z = z;
            walk->y_axis = ul_outcome_axis(model, walk->outcome_index, z.value);
            walk->next_y = 0;
            walk->failed = walk->y_axis.count == 0;
        } else {
            break;
        }
    }
    return 0.0;
}

static void cell_vector(const ul_row_model *shared, ul_shape given, const ul_row *cell,
                        ul_real weight, ul_real *vector) {
    const ul_row_model model = *shared;
    UL_WITH_CONSTANT_SHAPE(given, ul_cell_vector_of(&model, cell, weight, shape, vector))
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

/* Fills a chunk of vectors, with zeros past the last cell of the last lane. Returns its cells. */
static int fill_chunk(const ul_row_model *model, ul_shape shape, const ul_layout *layout,
                      ul_row cell, cell_walk *walks, ul_real *vectors) {
    int filled = 0;
    for (; filled < UL_CELL_CHUNK; filled++, vectors += layout->length) {
        ul_real weight = ul_splat(0.0);
        for (int lane = 0; lane < UL_LANES; lane++) {
            UL_LANE(weight, lane) = next_cell(model, &walks[lane]);
            UL_LANE(cell.z, lane) = walks[lane].z.value;
            UL_LANE(cell.y, lane) = walks[lane].y.value;
        }
        if (!(ul_lane_sum(weight) > 0.0))
            break;
        cell_vector(model, shape, &cell, weight, vectors);
    }
    memset(vectors, 0, (size_t)(UL_CELL_CHUNK - filled) * (size_t)layout->length * sizeof *vectors);
    return filled;
}

static void sum_moments(const ul_row_model *model, ul_shape shape, const ul_layout *layout,
                        const ul_row *row, ul_general_work *work) {
    cell_walk walks[UL_LANES];
    for (int lane = 0; lane < UL_LANES; lane++)
        walks[lane] = start_walk(model, UL_LANE(row->outcome_index, lane),
                                 UL_LANE(row->treatment_index, lane));
    memset(work->moments, 0, (size_t)layout->moments * sizeof *work->moments);
    while (fill_chunk(model, shape, layout, *row, walks, work->vectors) > 0) {
        add_column_range(layout, work->vectors, 0, layout->score, layout->m, work->moments);
        add_column_range(layout, work->vectors, layout->score, layout->posterior + layout->m,
                         layout->tall, work->moments);
    }
    for (int lane = 0; lane < UL_LANES; lane++)
        if (walks[lane].failed)
            UL_LANE(work->moments[ul_moment_column(layout, layout->posterior)], lane) = NAN;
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
    sum_moments(model, shape, &system.layout, row, work);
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
