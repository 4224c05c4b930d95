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
        slabs.totals[(slabs.launch.first + problem) * slabs.entries + entry] += sum;
}

// A problem's influence values in a piece, and the units of their rows, which never fall.
struct unit_scan {
    double *values;
    const double *units, *ends;
    size_t rows;

    __device__ unit_scan(const ul_launch &launch, size_t problem)
        : values(launch.emitted + problem * launch.piece.rows), rows(launch.piece.rows) {
        const double *extras = launch.problems[problem].data + launch.piece.offset +
                               launch.columns * launch.piece.stride;
        units = extras + UL_DATA_UNIT * launch.piece.stride;
        ends = extras + UL_DATA_ENDS_UNIT * launch.piece.stride;
    }
};

struct scan_level {
    ul_launch launch;
    size_t spacing, groups;
};

// A segmented Fenwick tree, in place: a row gets its unit's sum from the start of its group. A unit
// of any size thus takes the same few steps, in an order that CUB's ReduceByKey does not fix.
UL_KERNEL void scan_units(scan_level level) {
    const size_t problem = ul_thread_number() / level.groups, apart = level.spacing;
    if (problem >= static_cast<size_t>(level.launch.count))
        return;
    const unit_scan scan(level.launch, problem);
    size_t row = (ul_thread_number() % level.groups * BRANCHES + 2) * apart - 1;
    for (size_t k = 1; k < BRANCHES && row < scan.rows; k++, row += apart)
        if (scan.units[row] == scan.units[row - apart])
            scan.values[row] += scan.values[row - apart];
}

// A unit's sum if it ends at this row, and else 0. What the piece leaves unfinished is carried on.
UL_DEVICE double sum_of_unit(const ul_unit_sums &sums, size_t problem, size_t row) {
    const unit_scan scan(sums.slabs.launch, problem);
    const size_t number = sums.slabs.launch.first + problem;
    const bool ends_here = scan.ends[row] != 0.0, is_last = row + 1 == scan.rows;
    if (!ends_here && !is_last)
        return 0.0;
    double sum = scan.units[0] == scan.units[row] ? sums.carried[number] : 0.0;
    for (size_t end = row + 1, span = BRANCHES; end > 0 && scan.units[end - 1] == scan.units[row];
         end -= end % span) {
        sum += scan.values[end - 1];
        while (end % span == 0)
            span *= BRANCHES;
    }
    if (is_last)
        sums.carry[number] = ends_here ? 0.0 : sum;
    return ends_here ? sum : 0.0;
}

UL_KERNEL void unit_sums(ul_unit_sums sums) {
    const ul_launch &launch = sums.slabs.launch;
    const size_t system = ul_thread_number(), rows = launch.piece.rows;
    if (system < ul_system_count(launch))
        sums.by_unit[launch.first * rows + system] =
            sum_of_unit(sums, system / rows, system % rows);
}

// A thread for each entry of each slab's product.
UL_KERNEL void squares(ul_unit_sums sums) {
    const ul_slabs &slabs = sums.slabs;
    const size_t slab = ul_thread_number() / slabs.entries, count = ul_slabs_per_problem(slabs),
                 first = slab % count * slabs.slab_rows;
    if (slab / count >= static_cast<size_t>(slabs.launch.count))
        return;
    double sum = 0.0;
    for (size_t row = first + ul_thread_number() % slabs.entries; row < first + slabs.slab_rows;
         row += slabs.entries) {
        const double phi = sum_of_unit(sums, slab / count, row);
        sum += phi * phi;
    }
    slabs.products[ul_thread_number()] = sum;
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

cudaError_t ul_launch_unit_scan(ul_queue queue, const ul_launch *launch) {
    cudaError_t status = cudaSuccess;
    const size_t rows = launch->piece.rows;
    for (size_t spacing = 1; status == cudaSuccess && 2 * spacing <= rows; spacing *= BRANCHES) {
        const size_t groups = (rows / spacing + BRANCHES - 1) / BRANCHES;
        status = ul_launch_threads(scan_units, queue, launch->count * groups,
                                   scan_level{*launch, spacing, groups});
    }
    return status;
}

cudaError_t ul_launch_unit_sums(ul_queue queue, const ul_unit_sums *sums) {
    return ul_launch_threads(unit_sums, queue, ul_system_count(sums->slabs.launch), *sums);
}

cudaError_t ul_launch_squares(ul_queue queue, const ul_unit_sums *sums) {
    const ul_slabs &slabs = sums->slabs;
    return ul_launch_threads(
        squares, queue, slabs.launch.count * ul_slabs_per_problem(slabs) * slabs.entries, *sums);
}
