/* Chooses the instruction set at run time. */
#include "kernels/cpu/instruction_set.h"

extern const ul_instruction_set ul_instruction_set_avx512, ul_instruction_set_avx2,
    ul_instruction_set_portable;

bool ul_runs_anywhere(void) {
    return true;
}

#ifdef __x86_64__
bool ul_has_avx2(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

bool ul_has_avx512(void) {
    return ul_has_avx2() && __builtin_cpu_supports("avx512f") &&
           __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
}
#endif

const ul_instruction_set *const ul_instruction_sets[] = {
#ifdef __x86_64__
    &ul_instruction_set_avx512, &ul_instruction_set_avx2,
#endif
    &ul_instruction_set_portable, NULL};

const ul_instruction_set *ul_best_instruction_set(void) {
    for (const ul_instruction_set *const *set = ul_instruction_sets; *set; set++)
        if ((*set)->supported())
            return *set;
    return &ul_instruction_set_portable;
}
