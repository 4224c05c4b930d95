// The m x m route up to its solves: each site's Fredholm matrix, and the Tikhonov systems.
//
//     A = F P        b = F s        (A A + alpha I) a = A b
//
// See "A row's score" in docs/method.md.
#include "kernels/cuda/sites.cuh"
#include "kernels/fredholm.h"
#include "kernels/quadrature.h"

// Doubles of shared memory that every GPU gives a block, less the two that hold `cell_extent`.
constexpr int TILE_DOUBLES = 6144 - 2;

UL_INLINE int tile_cells(const ul_layout &layout, int threads) {
    // An odd distance between the cells' vectors keeps their threads on different banks.
    const int fitting = TILE_DOUBLES / (layout.length | 1);
    return fitting < threads ? fitting : threads;
}

// The most outcome nodes at any treatment node, and whether an axis could not be laid.
struct cell_extent {
    int widest, failed;
};

UL_DEVICE void measure_cells(const ul_row_model *model, const ul_row &row, const ul_axis &z_axis,
                             cell_extent *extent) {
    if (threadIdx.x == 0)
        *extent = {0, z_axis.count == 0};
    __syncthreads();
    for (int i = static_cast<int>(threadIdx.x); i < z_axis.count;
         i += static_cast<int>(blockDim.x)) {
        const int count =
            ul_outcome_axis(model, row.outcome_index, ul_axis_node(model, &z_axis, i).value).count;
        atomicMax(&extent->widest, count);
        atomicMax(&extent->failed, count == 0);
    }
    __syncthreads();
}

// A block for each site. Threads take a cell each and put its vector in shared memory; then they
// take a moment each, and add the tile's cells to it in order.
template <int Shape> UL_KERNEL void fredholm_moments(ul_launch launch) {
    const ul_shape shape = ul_numbered_shape<Shape>();
    const ul_layout layout = ul_layout_of(shape, launch.points);
    const int thread = static_cast<int>(threadIdx.x), threads = static_cast<int>(blockDim.x);
    const ptrdiff_t tile = tile_cells(layout, threads), apart = layout.length | 1;
    const ul_row_model *model = ul_model_of_site(launch, blockIdx.x);
    auto *extent = reinterpret_cast<cell_extent *>(ul_shared_memory);
    double *vectors = ul_shared_memory + 2,
           *moments = launch.wave.moments + static_cast<size_t>(blockIdx.x) * layout.moments;

    ul_row cell = ul_row_of_site(launch, blockIdx.x);
    const ul_axis z_axis = ul_treatment_axis(model, cell.treatment_index);
    measure_cells(model, cell, z_axis, extent);
    const ptrdiff_t widest = extent->widest, cells = extent->failed ? 0 : widest * z_axis.count;
    for (int moment = thread; moment < layout.moments; moment += threads)
        moments[moment] = cells > 0 ? 0.0 : NAN;

    for (ptrdiff_t first = 0; first < cells; first += tile) {
        const ptrdiff_t filled = cells - first < tile ? cells - first : tile;
        if (thread < filled) {
            const ul_node z =
                ul_axis_node(model, &z_axis, static_cast<int>((first + thread) / widest));
            const ul_axis y_axis = ul_outcome_axis(model, cell.outcome_index, z.value);
            const ul_node y =
                ul_axis_node(model, &y_axis, static_cast<int>((first + thread) % widest));
            cell.z = z.value;
            cell.y = y.value;
            ul_cell_vector_of(model, &cell, nullptr, z.weight * y.weight, shape,
                              vectors + thread * apart);
        }
        __syncthreads(); // The tile is written.
        for (int moment = thread; moment < layout.moments; moment += threads) {
            int left = 0, right = 0;
            ul_moment_factors(&layout, moment, &left, &right);
            double sum = moments[moment];
            for (ptrdiff_t c = 0; c < filled; c++)
                sum += vectors[c * apart + left] * vectors[c * apart + right];
            moments[moment] = sum;
        }
        __syncthreads(); // The tile is read.
    }
}

// A thread's entry (k, column) in a matrix of `columns` that each system has.
struct system_entry {
    size_t system, correction_at;
    int k, column;
    ul_fredholm fredholm;
    bool exists;

    __device__ system_entry(const ul_launch &launch, int columns) {
        const size_t m = launch.points, thread = ul_thread_number();
        const ul_layout layout = ul_layout_of(launch.shape, launch.points);
        system = thread / (m * columns);
        correction_at = system * ul_correction_size(launch.shape, launch.points);
        k = static_cast<int>(thread % m);
        column = static_cast<int>(thread / m % columns);
        exists = system < launch.wave.count;
        fredholm = {layout, launch.wave.moments + system * layout.moments,
                    exists ? ul_model_of_site(launch, system)->alpha : 0.0};
    }
};

UL_INLINE int correction_columns(const ul_launch &launch) {
    return ul_correction_size(launch.shape, 1);
}

// The Tikhonov matrix, the right sides of the correction's values, and the solvers' pointers.
UL_KERNEL void tikhonov_systems(ul_launch launch) {
    const int m = launch.points, d = ul_parameters(launch.shape);
    const system_entry at(launch, m + d);
    if (!at.exists)
        return;
    double *matrix = launch.wave.tikhonov + at.system * m * m,
           *values = launch.wave.correction + at.correction_at;
    if (at.column < m)
        matrix[at.column * m + at.k] = ul_tikhonov_entry(&at.fredholm, at.k, at.column);
    else
        values[(at.column - m) * m + at.k] =
            ul_tikhonov_right_side(&at.fredholm, at.k, at.column - m);
    if (at.column == 0 && at.k == 0) {
        launch.wave.matrices[at.system] = matrix;
        launch.wave.values[at.system] = values;
        launch.wave.slopes[at.system] = values + static_cast<ptrdiff_t>(d) * m;
    }
}

UL_KERNEL void residuals(ul_launch launch) {
    const system_entry at(launch, correction_columns(launch));
    if (at.exists)
        launch.wave.residual[ul_thread_number()] = ul_residual_entry(
            &at.fredholm, launch.wave.correction + at.correction_at, at.column, at.k);
}

UL_KERNEL void slope_right_sides(ul_launch launch) {
    const system_entry at(launch, correction_columns(launch));
    if (at.exists && at.column >= ul_parameters(launch.shape))
        launch.wave.correction[ul_thread_number()] = ul_slope_right_side(
            &at.fredholm, launch.wave.residual + at.correction_at, at.column, at.k);
}

// A system that cuSOLVER could not factor gives NaN. Its panel then fails, and its row fails the
// root finder's step.
UL_KERNEL void spoil_unfactored(ul_launch launch) {
    const system_entry at(launch, correction_columns(launch));
    if (!at.exists || launch.wave.info[at.system] == 0)
        return;
    launch.wave.correction[ul_thread_number()] = NAN;
    if (launch.wave.info[at.system] < 0)
        *launch.wave.refused = 1;
}

static size_t correction_entries(const ul_launch *launch) {
    return launch->wave.count * ul_correction_size(launch->shape, launch->points);
}

cudaError_t ul_launch_spoiling(ul_queue queue, const ul_launch *launch) {
    return ul_launch_threads(spoil_unfactored, queue, correction_entries(launch), *launch);
}

cudaError_t ul_launch_moments(ul_queue queue, const ul_launch *launch) {
    const ul_layout layout = ul_layout_of(launch->shape, launch->points);
    const size_t doubles =
        2 + static_cast<size_t>(tile_cells(layout, queue.block_threads)) * (layout.length | 1);
    return ul_launch_blocks(UL_KERNEL_FOR_SHAPE(fredholm_moments, launch->shape), queue,
                            launch->wave.count, doubles * sizeof(double), *launch);
}

cudaError_t ul_launch_tikhonov_systems(ul_queue queue, const ul_launch *launch) {
    const size_t m = launch->points;
    return ul_launch_threads(tikhonov_systems, queue,
                             launch->wave.count * m * (m + ul_parameters(launch->shape)), *launch);
}

cudaError_t ul_launch_slope_right_sides(ul_queue queue, const ul_launch *launch) {
    const size_t entries = correction_entries(launch);
    const cudaError_t status = ul_launch_threads(residuals, queue, entries, *launch);
    return status == cudaSuccess ? ul_launch_threads(slope_right_sides, queue, entries, *launch)
                                 : status;
}
