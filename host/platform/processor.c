#include "host/platform/processor.h"

#ifdef UL_HAS_WIDE_VECTORS
bool ul_has_avx2(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

bool ul_has_avx512(void) {
    return ul_has_avx2() && __builtin_cpu_supports("avx512f") &&
           __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
}
#endif
