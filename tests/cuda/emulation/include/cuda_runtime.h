// CUDA's language extensions, so that a C++ compiler takes the kernels as they are.
#pragma once

#include "cuda_runtime_api.h"

#include <functional>

#define __global__
#define __device__
#define __shared__
#define __align__(bytes)
#define __forceinline__ inline
#define __launch_bounds__(threads)

struct dim3 {
    unsigned x;
    explicit dim3(unsigned size = 0) noexcept : x(size) {}
};

struct alignas(16) double2 {
    double x, y;
};

extern dim3 threadIdx, blockIdx, blockDim;

void __syncthreads();

// Threads take turns only at barriers, so a plain update is atomic.
inline unsigned atomicAdd(unsigned *target, unsigned value) {
    return (*target += value) - value;
}

inline unsigned long long atomicCAS(unsigned long long *target, unsigned long long expected,
                                    unsigned long long value) {
    const unsigned long long held = *target;
    *target = held == expected ? value : held;
    return held;
}

inline void atomicMax(int *target, int value) {
    *target = value > *target ? value : *target;
}

cudaError_t emulated_launch(const std::function<void()> &thread, dim3 grid, dim3 block,
                            size_t shared_bytes, cudaStream_t stream);

template <typename Argument>
std::function<void()> bound_kernel(void (*kernel)(Argument), void *to) {
    return [kernel, argument = *static_cast<Argument *>(to)] { kernel(argument); };
}

// As the oldest toolkits that we take declare it, which is the stricter form.
template <typename Kernel>
cudaError_t cudaLaunchKernel(const Kernel *kernel, dim3 grid, dim3 block, void **arguments,
                             size_t shared_bytes, cudaStream_t stream) {
    return emulated_launch(bound_kernel(kernel, arguments[0]), grid, block, shared_bytes, stream);
}
