// A narrow binary model, from theta to a slab's sums in one kernel. A block keeps the slab's
// covariates in shared memory for several problems, and no row's score leaves it.
//
//     score = sum w t_i x        Jacobian = sum w dt_i/dj x x'
//
// See "A row's score" in docs/method.md.
#include "kernels/binary_row.h"
#include "kernels/cuda/device.cuh"

constexpr int D = UL_BINARY_PARAMETERS, PROBLEMS_OF_A_BLOCK = 8, THREADS = UL_FUSED_SLAB_ROWS;

// Rows are read in pairs, and this far apart the pairs of adjacent columns are on different banks.
constexpr ptrdiff_t APART = UL_FUSED_SLAB_ROWS + 2;

// The threads that have the same tile take turns at the rows.
struct tile {
    int set, left, right; // its first term and columns
    int count, turn, turns;

    __device__ explicit tile(const ul_launch &launch)
        : right(launch.columns), count(ul_fused_tiles(launch.emit, launch.columns)),
          turn(static_cast<int>(threadIdx.x) / count), turns(THREADS / count) {
        const int number = static_cast<int>(threadIdx.x) % count,
                  across = ul_tiles_across(launch.columns + 1);
        set = number / across * UL_TILE;
        left = number % across * UL_TILE;
        if (number < UL_PLAIN_SETS * across)
            return;
        for (right = 0; ul_line_tile(launch.columns, right + 1) <= number;)
            right++;
        set = UL_PLAIN_SETS * UL_TILE;
        left = (number - ul_line_tile(launch.columns, right)) * UL_TILE;
    }
};

template <bool ProductOdds, bool Slopes>
UL_DEVICE void write_terms(const ul_device_row &row, double *terms) {
    const ul_row values = row.values();
    ul_score score;
    ul_binary_score(&row.problem.model, &values, ProductOdds, Slopes, &score);
    const ul_row_weights weights = row.weights();
    terms[D * APART] = 0.0; // Scores alone do not fill their set.
    UL_EACH (i, D) {
        terms[ul_fused_term(i) * APART] = weights.of[i] * score.value[i];
        UL_EACH (j, Slopes ? D : 0)
            terms[ul_fused_term(ul_slope_column(D, i, j)) * APART] =
                weights.of[i] * weights.by[j] * score.slope[i][j];
    }
}

UL_DEVICE double2 pair_at(const double *columns, int column, int row) {
    return *reinterpret_cast<const double2 *>(columns + column * APART + row);
}

// Nine loads serve forty operations. Columns past the last are terms, and nobody reads their sums.
UL_DEVICE void sum_tile(const tile &own, int rows, const double *x, const double *terms,
                        double sums[UL_TILE_SUMS]) {
    for (int row = 2 * own.turn; row < rows; row += 2 * own.turns) {
        const double2 right = pair_at(x, own.right, row);
        double2 products[UL_TILE];
        UL_EACH (k, UL_TILE) {
            const double2 left = pair_at(x, own.left + k, row);
            products[k] = {left.x * right.x, left.y * right.y};
        }
        UL_EACH (t, UL_TILE) {
            const double2 term = pair_at(terms, own.set + t, row);
            UL_EACH (k, UL_TILE) {
                sums[t * UL_TILE + k] += term.x * products[k].x;
                sums[t * UL_TILE + k] += term.y * products[k].y;
            }
        }
    }
}

// The terms' memory then takes every thread's sums.
UL_DEVICE void sum_slab(const ul_slabs &slabs, const double *x, double *terms, double *product) {
    const tile own(slabs.launch);
    double sums[UL_TILE_SUMS] = {};
    sum_tile(own, own.turn < own.turns ? slabs.slab_rows : 0, x, terms, sums);
    __syncthreads(); // The terms are read.
    UL_EACH (k, UL_TILE_SUMS)
        terms[k * APART + threadIdx.x] = sums[k];
    __syncthreads(); // The sums are written.
    for (int entry = static_cast<int>(threadIdx.x); entry < UL_TILE_SUMS * own.count;
         entry += THREADS) {
        const double *parts = terms + entry / own.count * APART + entry % own.count;
        double sum = 0.0;
        for (int turn = 0; turn < own.turns; turn++, parts += own.count)
            sum += *parts;
        product[entry] = sum;
    }
    __syncthreads(); // The sums are read.
}

template <bool ProductOdds, bool Slopes> UL_KERNEL void binary_sums(ul_slabs slabs) {
    const ul_launch &launch = slabs.launch;
    const size_t count = ul_slabs_per_problem(slabs), rows = slabs.slab_rows, r = threadIdx.x,
                 slab = blockIdx.x % count, first = blockIdx.x / count * PROBLEMS_OF_A_BLOCK;
    double *x = ul_shared_memory, *terms = x + (launch.columns + 1) * APART;
    const double *held = nullptr;
    for (size_t problem = first;
         problem < first + PROBLEMS_OF_A_BLOCK && problem < static_cast<size_t>(launch.count);
         problem++) {
        if (r < rows) {
            ul_device_row row(launch, problem * launch.piece.rows + slab * rows + r);
            for (size_t j = 0; row.problem.data != held && j <= row.columns; j++)
                x[j * APART + r] = row.x[j * row.stride];
            row.x = x + r;
            row.stride = APART;
            write_terms<ProductOdds, Slopes>(row, terms + r);
        }
        held = launch.problems[problem].data;
        __syncthreads(); // The terms are written.
        sum_slab(slabs, x, terms, slabs.products + (problem * count + slab) * slabs.entries);
    }
}

cudaError_t ul_launch_binary_sums(ul_queue queue, const ul_slabs *slabs, bool product_odds) {
    void (*const kernels[2][2])(ul_slabs) = {{binary_sums<false, false>, binary_sums<false, true>},
                                             {binary_sums<true, false>, binary_sums<true, true>}};
    const ul_launch &launch = slabs->launch;
    const size_t groups = (launch.count + PROBLEMS_OF_A_BLOCK - 1) / PROBLEMS_OF_A_BLOCK,
                 columns = launch.columns + 1 + UL_TILE_SUMS;
    return ul_launch_blocks(kernels[product_odds][launch.shape.slopes], {queue.stream, THREADS},
                            groups * ul_slabs_per_problem(*slabs), columns * APART * sizeof(double),
                            *slabs);
}
