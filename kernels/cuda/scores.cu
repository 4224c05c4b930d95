// A thread for each row of each problem: from theta to the columns that cuBLAS sums.
//
//     t = s[observed] - P[observed, .] a        columns: w t_i, and w dt_i/dj x
//
// See "A row's score" in docs/method.md.
#include "kernels/binary_row.h"
#include "kernels/cell.h"
#include "kernels/cuda/sites.cuh"

// Where a system's first emitted number goes. Its others follow, `rows` apart.
UL_DEVICE double *emitted_by(const ul_launch &launch, size_t system, int d) {
    const size_t rows = launch.piece.rows;
    return launch.emitted +
           system / rows * rows * ul_emitted_columns(launch.emit, launch.columns, d) +
           system % rows;
}

UL_DEVICE void emit_score(const ul_launch &launch, size_t system, const ul_device_row &row,
                          ul_shape shape, const ul_score &score) {
    const int d = ul_parameters(shape);
    const size_t rows = launch.piece.rows;
    const ul_row_weights weights = row.weights();
    double *out = emitted_by(launch, system, d);
    if (!shape.slopes && launch.emit == UL_EMIT_INFLUENCE) {
        double influence = 0.0;
        UL_EACH (i, d)
            influence += weights.of[i] * score.value[i] * row.along(row.problem.direction, i);
        *out = influence;
        return;
    }
    if (!shape.slopes && launch.emit == UL_EMIT_WHOLE_SCORE) {
        UL_EACH (i, d)
            for (size_t j = 0; j < (ul_is_index(i) ? row.columns : 1); j++)
                out[(ul_theta_offset(row.columns, i) + j) * rows] =
                    weights.of[i] * score.value[i] * (ul_is_index(i) ? row.x[j * row.stride] : 1.0);
        return;
    }
    UL_EACH (i, d) {
        out[i * rows] = weights.of[i] * score.value[i];
        UL_EACH (j, shape.slopes ? d : 0) {
            const double slope = weights.of[i] * weights.by[j] * score.slope[i][j];
            out[ul_slope_column(d, i, j) * rows] = slope;
            if (!ul_is_index(i) || !ul_is_index(j))
                continue;
            double *part = out + ul_index_part_column(launch.columns, d, i, j) * rows;
            for (size_t l = 0; l < row.columns; l++)
                part[l * rows] = slope * row.x[l * row.stride];
        }
    }
}

// The whole Fredholm solve of a binary model, fused, in registers.
template <bool ProductOdds, bool Slopes> UL_KERNEL void binary_scores(ul_launch launch) {
    const size_t system = ul_thread_number();
    if (system >= ul_system_count(launch))
        return;
    const ul_device_row row(launch, system);
    const ul_row values = row.values();
    ul_score score;
    ul_binary_score(&row.problem.model, &values, ProductOdds, Slopes, &score);
    emit_score(launch, system, row, {false, false, Slopes}, score);
}

struct general_launch {
    ul_launch launch;
    ul_source source;
};

UL_INLINE size_t rows_covered(const general_launch &task) {
    return task.source == UL_FROM_WAVE ? task.launch.wave.count : ul_system_count(task.launch);
}

// The last stage of the m x m route. A row's own solution is a series of one term.
template <int Shape> UL_KERNEL void general_scores(general_launch task) {
    const ul_launch &launch = task.launch;
    const size_t thread = ul_thread_number();
    if (thread >= rows_covered(task))
        return;
    const size_t system = task.source == UL_FROM_WAVE ? ul_system_of_site(launch, thread) : thread;
    const ul_shape shape = ul_numbered_shape<Shape>();
    const int size = ul_correction_size(shape, launch.points);
    const ul_device_row row(launch, system);
    const ul_row values = row.values();
    double basis[UL_MOST_TERMS];
    ul_fredholm_solution correction = {};
    if (task.source == UL_FROM_WAVE)
        correction.series = {launch.wave.correction + thread * size, basis, 1, size};
    if (task.source == UL_FROM_PANELS) {
        const ul_panel_search search(launch, system, values);
        if (!search.panel)
            return;
        correction.series =
            ul_series_at(search.panel, search.panel->coefficients, size, search.at, basis);
    }
    ul_score score;
    ul_cell_score(&row.problem.model, &values, nullptr, shape, &correction, nullptr, &score);
    emit_score(launch, system, row, shape, score);
}

UL_KERNEL void likelihoods(ul_launch launch) {
    const size_t system = ul_thread_number();
    if (system >= ul_system_count(launch))
        return;
    const ul_device_row row(launch, system);
    const ul_row values = row.values();
    launch.emitted[system] = row.weight() * ul_log_likelihood(&row.problem.model, &values);
}

cudaError_t ul_launch_binary_scores(ul_queue queue, const ul_launch *launch, bool product_odds) {
    const ul_row_kernel kernels[2][2] = {{binary_scores<false, false>, binary_scores<false, true>},
                                         {binary_scores<true, false>, binary_scores<true, true>}};
    return ul_launch_threads(kernels[product_odds][launch->shape.slopes], queue,
                             ul_system_count(*launch), *launch);
}

cudaError_t ul_launch_general_scores(ul_queue queue, const ul_launch *launch, ul_source source) {
    const general_launch task = {*launch, source};
    return ul_launch_threads(UL_KERNEL_FOR_SHAPE(general_scores, launch->shape), queue,
                             rows_covered(task), task);
}

cudaError_t ul_launch_likelihoods(ul_queue queue, const ul_launch *launch) {
    return ul_launch_threads(likelihoods, queue, ul_system_count(*launch), *launch);
}
