// Sums over rows. Each has one order, fixed by the launch, and none uses an atomic.
//
//     phi = the sum of a unit's influence values        variance = sum phi^2
//
// See "Uncertainty" in docs/method.md.
#include "kernels/cuda/device.cuh"

UL_KERNEL void slab_pointers(ul_slabs slabs) {
    const ul_launch &launch = slabs.launch;
    const size_t slab = ul_thread_number(), problem = slab / ul_slabs_per_problem(slabs);
    if (problem >= static_cast<size_t>(launch.count))
        return;
    const size_t first_row = slab % ul_slabs_per_problem(slabs) * slabs.slab_rows;
    const size_t emitted_columns =
        ul_emitted_columns(launch.emit, launch.columns, ul_parameters(launch.shape));
    slabs.left[slab] = launch.problems[problem].data + launch.piece.offset + first_row;
    slabs.right[slab] = launch.emitted + problem * launch.piece.rows * emitted_columns + first_row;
    slabs.result[slab] = slabs.products + slab * slabs.entries;
}

// A level of the tree: each thread adds up to BRANCHES slabs, `spacing` apart, into the first.
constexpr size_t BRANCHES = 16;

struct tree_level {
    ul_slabs slabs;
    size_t spacing, groups;
};

UL_KERNEL void slab_totals(tree_level level) {
    const ul_slabs &slabs = level.slabs;
    const size_t entry = ul_thread_number() % slabs.entries,
                 group = ul_thread_number() / slabs.entries, problem = group / level.groups,
                 first = group % level.groups * BRANCHES * level.spacing,
                 count = ul_slabs_per_problem(slabs);
    if (problem >= static_cast<size_t>(slabs.launch.count))
        return;
    double *product = slabs.products + problem * count * slabs.entries + entry, sum = 0.0;
    for (size_t k = 0, slab = first; k < BRANCHES && slab < count; k++, slab += level.spacing)
        sum += product[slab * slabs.entries];
    if (level.groups > 1)
        product[first * slabs.entries] = sum;
    else
        slabs.totals[problem * slabs.entries + entry] += sum;
}

UL_KERNEL void unit_sums(ul_unit_sums sums) {
    const ul_launch &launch = sums.launch;
    const size_t system = ul_thread_number(), rows = launch.piece.rows, problem = system / rows,
                 row = system % rows;
    if (system >= ul_system_count(launch))
        return;
    const double *ends = launch.problems[problem].data + launch.piece.offset +
                         (launch.columns + UL_DATA_ENDS_UNIT) * launch.piece.stride;
    const double *influence = launch.emitted + problem * rows;
    const bool ends_here = ends[row] != 0.0, is_last = row + 1 == rows;
    double sum = 0.0;
    if (ends_here || is_last) {
        size_t first = row;
        while (first > 0 && ends[first - 1] == 0.0)
            first--;
        sum = first == 0 ? sums.carried[problem] : 0.0;
        for (size_t i = first; i <= row; i++)
            sum += influence[i];
    }
    sums.by_unit[system] = ends_here ? sum : 0.0;
    if (is_last)
        sums.carry[problem] = ends_here ? 0.0 : sum;
}

// A block for each problem.
UL_KERNEL void squares(ul_unit_sums sums) {
    const size_t rows = sums.launch.piece.rows;
    const double *values = sums.by_unit + blockIdx.x * rows;
    double sum = 0.0;
    for (size_t row = threadIdx.x; row < rows; row += blockDim.x)
        sum += values[row] * values[row];
    ul_shared_memory[threadIdx.x] = sum;
    for (unsigned left = blockDim.x; left > 1; left = (left + 1) / 2) {
        __syncthreads();
        if (threadIdx.x < left / 2)
            ul_shared_memory[threadIdx.x] += ul_shared_memory[threadIdx.x + (left + 1) / 2];
    }
    if (threadIdx.x == 0)
        sums.squares[blockIdx.x] += ul_shared_memory[0];
}

cudaError_t ul_launch_slab_pointers(ul_queue queue, const ul_slabs *slabs) {
    return ul_launch_threads(slab_pointers, queue,
                             slabs->launch.count * ul_slabs_per_problem(*slabs), *slabs);
}

cudaError_t ul_launch_slab_totals(ul_queue queue, const ul_slabs *slabs) {
    tree_level level = {*slabs, 1, ul_slabs_per_problem(*slabs)};
    for (;; level.spacing *= BRANCHES) {
        level.groups = (level.groups + BRANCHES - 1) / BRANCHES;
        const cudaError_t status = ul_launch_threads(
            slab_totals, queue, slabs->launch.count * level.groups * slabs->entries, level);
        if (status != cudaSuccess || level.groups == 1)
            return status;
    }
}

cudaError_t ul_launch_unit_sums(ul_queue queue, const ul_unit_sums *sums) {
    return ul_launch_threads(unit_sums, queue, ul_system_count(sums->launch), *sums);
}

cudaError_t ul_launch_squares(ul_queue queue, const ul_unit_sums *sums) {
    return ul_launch_blocks(squares, queue, sums->launch.count,
                            queue.block_threads * sizeof(double), *sums);
}
