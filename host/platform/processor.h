/* What the processor can do. */
#pragma once

#include <stdbool.h>

/* The row code is compiled for AVX2 and AVX-512 too. */
#ifdef __x86_64__
#define UL_HAS_WIDE_VECTORS
#endif

bool ul_has_avx2(void);
bool ul_has_avx512(void);
