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

/* A short loop that unrolls, so that small arrays live in registers. */
#define UL_EACH(name, count)                                                                       \
    UL_UNROLL for (int name = 0, name##_end = (count); (name) < name##_end; (name)++)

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
#define UL_LANEWISE(name, function)                                                                \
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

#ifdef UL_SLEEF
#include <sleef.h>
#define UL_LANEWISE(name, function)                                                                \
    UL_INLINE ul_real name(ul_real x) {                                                            \
        return UL_SLEEF_##function(x);                                                             \
    }
#define UL_SLEEF_JOIN(function, lanes, ulps, isa) Sleef_##function##d##lanes##_u##ulps##isa
#define UL_SLEEF_NAME(function, lanes, ulps, isa) UL_SLEEF_JOIN(function, lanes, ulps, isa)
#define UL_SLEEF_exp UL_SLEEF_NAME(exp, UL_LANES, 10, UL_SLEEF)
#define UL_SLEEF_expm1 UL_SLEEF_NAME(expm1, UL_LANES, 10, UL_SLEEF)
#define UL_SLEEF_log UL_SLEEF_NAME(log, UL_LANES, 10, UL_SLEEF)
#define UL_SLEEF_erfc UL_SLEEF_NAME(erfc, UL_LANES, 15, UL_SLEEF)
#define UL_SLEEF_sqrt UL_SLEEF_NAME(sqrt, UL_LANES, 05, UL_SLEEF)
#else
#define UL_LANEWISE(name, function)                                                                \
    UL_INLINE ul_real name(ul_real x) {                                                            \
        for (int lane = 0; lane < UL_LANES; lane++)                                                \
            x[lane] = function(x[lane]);                                                           \
        return x;                                                                                  \
    }
#endif

#endif

UL_LANEWISE(ul_exp, exp)
UL_LANEWISE(ul_expm1, expm1)
UL_LANEWISE(ul_log, log)
UL_LANEWISE(ul_erfc, erfc)
UL_LANEWISE(ul_sqrt, sqrt)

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
