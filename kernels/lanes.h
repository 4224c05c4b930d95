/* ul_real: the number type of the row mathematics. It is one double on a GPU thread and UL_LANES
 * doubles in a CPU register, so the code that uses it selects where it would branch. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifndef UL_LANES
#define UL_LANES 1
#endif

#ifdef __CUDACC__
#define UL_INLINE static __host__ __device__ __forceinline__
#else
#define UL_INLINE static inline __attribute__((always_inline))
#endif

#if defined(__CUDA_ARCH__)
#define UL_UNROLL _Pragma("unroll")
#elif defined(__CUDACC__) || defined(__clang__) || defined(__SANITIZE_ADDRESS__)
#define UL_UNROLL
#else
#define UL_UNROLL _Pragma("GCC unroll 8")
#endif

/* Before a loop that should stay one, though its count is known to be small. */
#if defined(__CUDACC__) || defined(__clang__)
#define UL_ROLLED
#else
#define UL_ROLLED _Pragma("GCC unroll 1")
#endif

/* A short loop that unrolls, so that small arrays live in registers. */
// NOLINTBEGIN(bugprone-macro-parentheses): the name is declared here.
#define UL_EACH(name, count)                                                                       \
    UL_UNROLL for (int name = 0, name##_end = (count); (name) < name##_end; (name)++)
// NOLINTEND(bugprone-macro-parentheses)

#if UL_LANES == 1

typedef double ul_real;
typedef bool ul_mask;

UL_INLINE ul_real ul_splat(double value) {
    return value;
}

UL_INLINE ul_real ul_select(ul_mask mask, ul_real yes, ul_real no) {
    return mask ? yes : no;
}

#define UL_LANE(vector, lane) (vector)
#define UL_LANE_BY_LANE(name, function)                                                            \
    UL_INLINE ul_real name(ul_real x) {                                                            \
        return function(x);                                                                        \
    }

#else

typedef double ul_real __attribute__((vector_size(8 * UL_LANES)));
typedef __typeof__((ul_real){0} < (ul_real){0}) ul_mask;

UL_INLINE ul_real ul_splat(double value) {
    return value - (ul_real){0};
}

UL_INLINE ul_real ul_select(ul_mask mask, ul_real yes, ul_real no) {
    return (ul_real)((mask & (ul_mask)yes) | (~mask & (ul_mask)no));
}

#define UL_LANE(vector, lane) (vector)[lane]

#define UL_LANE_BY_LANE(name, function)                                                            \
    UL_INLINE ul_real name(ul_real x) {                                                            \
        for (int lane = 0; lane < UL_LANES; lane++)                                                \
            x[lane] = function(x[lane]);                                                           \
        return x;                                                                                  \
    }

#endif

#define UL_JOIN(a, b, c) a##b##c
#define UL_JOINED(a, b, c) UL_JOIN(a, b, c)
#define UL_FROM_LIBRARY(name, symbol)                                                              \
    __attribute__((const)) ul_real symbol(ul_real x);                                              \
    UL_INLINE ul_real name(ul_real x) {                                                            \
        return symbol(x);                                                                          \
    }

/* glibc's libmvec has the faster exp and log. Its erfc is recent, so SLEEF gives that. */
#ifdef UL_MVEC
UL_FROM_LIBRARY(ul_exp, UL_JOINED(_ZGV, UL_MVEC, v_exp))
UL_FROM_LIBRARY(ul_log, UL_JOINED(_ZGV, UL_MVEC, v_log))
#else
UL_LANE_BY_LANE(ul_exp, exp)
UL_LANE_BY_LANE(ul_log, log)
#endif

#ifdef UL_SLEEF
UL_FROM_LIBRARY(ul_erfc, UL_JOINED(UL_JOINED(Sleef_erfcd, UL_LANES, _u15), UL_SLEEF, ))
#else
UL_LANE_BY_LANE(ul_erfc, erfc)
#endif
UL_LANE_BY_LANE(ul_sqrt, sqrt)

/* Both keep a NaN in `x`, so that a failure reaches the solver. */
UL_INLINE ul_real ul_at_least(ul_real x, ul_real bound) {
    return ul_select(x < bound, bound, x);
}

UL_INLINE ul_real ul_at_most(ul_real x, ul_real bound) {
    return ul_select(x > bound, bound, x);
}

UL_INLINE ul_real ul_abs(ul_real x) {
    return ul_at_least(x, -x);
}

/* exp(x) for x below 700, and 0 from e^-300 down: for shares of a sum. A library's vector exp
 * takes such far tails a lane at a time, and its call spills the caller's registers. */
UL_INLINE ul_real ul_exp_of_share(ul_real x) {
#if UL_LANES == 1
    return x < -300.0 ? 0.0 : exp(x);
#else
    /* Adding `shift` rounds x / log 2 to a whole n, and leaves 1023 + n in the last bits. */
    const double shift = 0x1.8p52 + 1023.0, log_2_high = 0x1.62e42fee00000p-1,
                 log_2_low = 0x1.a39ef35793c76p-33;
    const ul_real shifted = x * M_LOG2E + shift, n = shifted - shift;
    const ul_real r = x - n * log_2_high - n * log_2_low, r2 = r * r, r4 = r2 * r2;
    const ul_real low = (1.0 + r) + r2 * (1.0 / 2 + r * (1.0 / 6)),
                  middle = (1.0 / 24 + r * (1.0 / 120)) + r2 * (1.0 / 720 + r * (1.0 / 5040)),
                  high = (1.0 / 40320 + r * (1.0 / 362880)) +
                         r2 * (1.0 / 3628800 + r * (1.0 / 39916800) + r2 * (1.0 / 479001600));
    typedef uint64_t bits __attribute__((vector_size(sizeof(ul_real))));
    const ul_real power = (ul_real)((bits)shifted << 52);
    return ul_select(x < -300.0, ul_splat(0.0), power * (low + r4 * (middle + r4 * high)));
#endif
}

/* Good to 14 digits, and several times faster than a library's 16. */
UL_INLINE ul_real ul_expm1(ul_real x) {
    const ul_real series =
        x +
        x * x *
            (1.0 / 2 +
             x * (1.0 / 6 + x * (1.0 / 24 + x * (1.0 / 120 + x * (1.0 / 720 + x * (1.0 / 5040))))));
    return ul_select(ul_abs(x) < 0.03, series, ul_exp(x) - 1.0);
}

UL_INLINE double ul_lane_sum(ul_real x) {
#if UL_LANES == 8
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
#elif UL_LANES == 4
    return (x[0] + x[2]) + (x[1] + x[3]);
#elif UL_LANES == 2
    return x[0] + x[1];
#else
    return x;
#endif
}
