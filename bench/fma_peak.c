/* Compiled for each instruction set: multiply-adds with nothing to wait for. */
#include "kernels/cpu/lanewise.h"

enum { CHAINS = 12 };

/* Returns the floating-point operations done. `sink` keeps them from being optimised away. */
double UL_FOR_ISA(run_multiply_adds)(long rounds, double *sink) {
    const ul_real factor = ul_splat(0.999 + *sink), addend = ul_splat(0.001);
    ul_real chains[CHAINS];
    for (int i = 0; i < CHAINS; i++)
        chains[i] = ul_splat(i);
    for (long round = 0; round < rounds; round++)
#pragma GCC unroll 12
        for (int i = 0; i < CHAINS; i++)
            chains[i] = chains[i] * factor + addend;
    for (int i = 0; i < CHAINS; i++)
        *sink += ul_lane_sum(chains[i]);
    return 2.0 * UL_LANES * CHAINS * (double)rounds;
}
