// What the kernels share: launching, and reading a row.
#pragma once

#include "kernels/cuda/launch.h"

#include <cuda_runtime.h>

#define UL_KERNEL static __global__ __launch_bounds__(256)
#define UL_DEVICE static __device__ __forceinline__

extern __shared__ __align__(16) double ul_shared_memory[];

template <typename Argument>
static cudaError_t ul_launch_blocks(void (*kernel)(Argument), ul_queue queue, size_t blocks,
                                    size_t shared_bytes, Argument argument) {
    void *arguments[] = {&argument};
    // Up to CUDA 12.4 this takes a `const T *`, from which a function's type is not deduced.
    return cudaLaunchKernel<void(Argument)>(kernel, dim3(static_cast<unsigned>(blocks)),
                                            dim3(static_cast<unsigned>(queue.block_threads)),
                                            arguments, shared_bytes, queue.stream);
}

template <typename Argument>
static cudaError_t ul_launch_threads(void (*kernel)(Argument), ul_queue queue, size_t threads,
                                     Argument argument) {
    const size_t block = static_cast<size_t>(queue.block_threads);
    return ul_launch_blocks(kernel, queue, (threads + block - 1) / block, 0, argument);
}

UL_DEVICE size_t ul_thread_number() {
    return static_cast<size_t>(blockIdx.x) * blockDim.x + threadIdx.x;
}

UL_INLINE size_t ul_system_count(const ul_launch &launch) {
    return static_cast<size_t>(launch.count) * static_cast<size_t>(launch.piece.rows);
}

UL_INLINE size_t ul_slabs_per_problem(const ul_slabs &slabs) {
    return static_cast<size_t>(slabs.launch.piece.rows / slabs.slab_rows);
}

// One row of one problem. Adjacent threads take adjacent rows, so their reads coalesce.
struct ul_device_row {
    const ul_device_problem &problem;
    const double *x, *extras; // The covariates may have a copy nearer to hand.
    size_t stride, extra_stride, columns;

    __device__ ul_device_row(const ul_launch &launch, size_t system)
        : problem(launch.problems[system / launch.piece.rows]),
          x(problem.data + launch.piece.offset + system % launch.piece.rows),
          extras(x + launch.columns * launch.piece.stride), stride(launch.piece.stride),
          extra_stride(launch.piece.stride), columns(launch.columns) {}

    __device__ double extra(int column) const {
        return extras[column * extra_stride];
    }

    __device__ double own(int row_column) const {
        return extra(UL_DATA_ROW_COLUMNS + row_column);
    }

    // A parameter's part of `vector`, which is laid out as theta is, applied to this row.
    __device__ double along(const double *vector, int parameter) const {
        const double *part = vector + ul_theta_offset(columns, parameter);
        if (!ul_is_index(parameter))
            return *part;
        double sum = problem.levels
                         ? vector[ul_level_offset(problem.theta_size, problem.levels, parameter) +
                                  static_cast<size_t>(own(UL_ROW_LEVEL))]
                         : 0.0;
        for (size_t j = 0; j < columns; j++)
            sum += part[j] * x[j * stride];
        return sum;
    }

    __device__ ul_row values() const {
        return {
            ul_index_or_limit(along(problem.theta, UL_OUTCOME_INDEX) + own(UL_ROW_OFFSET),
                              own(UL_ROW_SEPARATED_Y)),
            ul_index_or_limit(along(problem.theta, UL_TREATMENT_INDEX), own(UL_ROW_SEPARATED_Z)),
            own(UL_ROW_Z), own(UL_ROW_Y)};
    }

    __device__ double weight() const {
        return own(UL_ROW_WEIGHT) *
               (problem.picks ? problem.picks[static_cast<size_t>(extra(UL_DATA_UNIT))] : 1.0);
    }

    __device__ ul_row_weights weights() const {
        return ul_weigh_row(weight(), own(UL_ROW_SEPARATED_Y), own(UL_ROW_SEPARATED_Z));
    }
};

// Kernels are templates over a shape's number, so that their small arrays live in registers.
template <int Number> UL_DEVICE ul_shape ul_numbered_shape() {
    return {(Number & 4) != 0, (Number & 2) != 0, (Number & 1) != 0};
}

// NOLINTBEGIN(bugprone-macro-parentheses): a template's name takes none.
#define UL_KERNEL_FOR_SHAPE(kernel, shape)                                                         \
    ul_pick_kernel<decltype(&kernel<0>)>(                                                          \
        {kernel<0>, kernel<1>, kernel<2>, kernel<3>, kernel<4>, kernel<5>, kernel<6>, kernel<7>},  \
        shape)
// NOLINTEND(bugprone-macro-parentheses)

using ul_row_kernel = void (*)(ul_launch);

template <typename Kernel>
static Kernel ul_pick_kernel(const Kernel (&kernels)[8], ul_shape shape) {
    return kernels[4 * shape.outcome_scale + 2 * shape.treatment_scale + shape.slopes];
}
