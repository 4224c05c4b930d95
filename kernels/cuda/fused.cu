// A narrow binary model, from theta to a slab's sums in one kernel. A block keeps the slab's
// covariates in shared memory for several problems, and no row's score leaves it.
//
//     score = sum w t_i x        Jacobian = sum w dt_i/dj x x'
//
// See "A row's score" in docs/method.md.
#include "kernels/binary_row.h"
#include "kernels/cuda/device.cuh"

constexpr int D = UL_BINARY_PARAMETERS, PROBLEMS_OF_A_BLOCK = 8;

// An odd distance between columns keeps the threads that sum them on different banks.
UL_INLINE ptrdiff_t column_distance(const ul_slabs &slabs) {
    return slabs.slab_rows | 1;
}

// An entry is the sum of a term times two columns, of which number `columns` is all 1.
struct factors {
    int term, left, right;
};

UL_DEVICE factors factors_of(int entry, int terms, int columns) {
    if (entry < terms * (columns + 1))
        return {entry / (columns + 1), entry % (columns + 1), columns};
    const int place = entry - terms * (columns + 1), part = place / ul_triangle(columns),
              within = place % ul_triangle(columns);
    int line = 0;
    while (ul_triangle(line + 1) <= within)
        line++;
    return {ul_slope_column(D, part / 2 ? UL_TREATMENT_INDEX : UL_OUTCOME_INDEX,
                            part % 2 ? UL_TREATMENT_INDEX : UL_OUTCOME_INDEX),
            line, within - ul_triangle(line)};
}

template <bool ProductOdds, bool Slopes>
UL_DEVICE void write_terms(const ul_device_row &row, ptrdiff_t apart, double *terms) {
    const ul_row values = row.values();
    ul_score score;
    ul_binary_score(&row.problem.model, &values, ProductOdds, Slopes, &score);
    const ul_row_weights weights = row.weights();
    UL_EACH (i, D) {
        terms[i * apart] = weights.of[i] * score.value[i];
        UL_EACH (j, Slopes ? D : 0)
            terms[ul_slope_column(D, i, j) * apart] =
                weights.of[i] * weights.by[j] * score.slope[i][j];
    }
}

UL_DEVICE void sum_slab(const ul_slabs &slabs, const double *x, const double *terms,
                        double *product) {
    const ptrdiff_t apart = column_distance(slabs);
    const int term_count = ul_emitted_columns(slabs.launch.emit, 0, D);
    for (size_t entry = threadIdx.x; entry < slabs.entries; entry += blockDim.x) {
        const factors own = factors_of(static_cast<int>(entry), term_count, slabs.launch.columns);
        double sum = 0.0;
        for (int r = 0; r < slabs.slab_rows; r++)
            sum += terms[own.term * apart + r] * x[own.left * apart + r] * x[own.right * apart + r];
        product[entry] = sum;
    }
}

template <bool ProductOdds, bool Slopes> UL_KERNEL void binary_sums(ul_slabs slabs) {
    const ul_launch &launch = slabs.launch;
    const ptrdiff_t apart = column_distance(slabs);
    const size_t count = ul_slabs_per_problem(slabs), rows = slabs.slab_rows,
                 slab = blockIdx.x % count, first = blockIdx.x / count * PROBLEMS_OF_A_BLOCK;
    double *x = ul_shared_memory, *terms = x + (launch.columns + 1) * apart;
    const double *held = nullptr;
    for (size_t problem = first;
         problem < first + PROBLEMS_OF_A_BLOCK && problem < static_cast<size_t>(launch.count);
         problem++) {
        for (size_t r = threadIdx.x; r < rows; r += blockDim.x) {
            ul_device_row row(launch, problem * launch.piece.rows + slab * rows + r);
            for (size_t j = 0; row.problem.data != held && j <= row.columns; j++)
                x[j * apart + r] = row.x[j * row.stride];
            row.x = x + r;
            row.stride = apart;
            write_terms<ProductOdds, Slopes>(row, apart, terms + r);
        }
        held = launch.problems[problem].data;
        __syncthreads(); // The terms are written.
        sum_slab(slabs, x, terms, slabs.products + (problem * count + slab) * slabs.entries);
        __syncthreads(); // The terms are read.
    }
}

cudaError_t ul_launch_binary_sums(ul_queue queue, const ul_slabs *slabs, bool product_odds) {
    void (*const kernels[2][2])(ul_slabs) = {{binary_sums<false, false>, binary_sums<false, true>},
                                             {binary_sums<true, false>, binary_sums<true, true>}};
    const ul_launch &launch = slabs->launch;
    const size_t groups = (launch.count + PROBLEMS_OF_A_BLOCK - 1) / PROBLEMS_OF_A_BLOCK,
                 columns = launch.columns + 1 + ul_emitted_columns(launch.emit, 0, D);
    return ul_launch_blocks(kernels[product_odds][launch.shape.slopes], queue,
                            groups * ul_slabs_per_problem(*slabs),
                            columns * column_distance(*slabs) * sizeof(double), *slabs);
}
