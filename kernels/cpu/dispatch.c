/* Chooses the instruction set at run time. */
#include "host/platform/processor.h"
#include "kernels/cpu/instruction_set.h"

extern const ul_instruction_set ul_instruction_set_avx512, ul_instruction_set_avx2,
    ul_instruction_set_portable;

bool ul_runs_anywhere(void) {
    return true;
}

const ul_instruction_set *const ul_instruction_sets[] = {
#ifdef UL_HAS_WIDE_VECTORS
    &ul_instruction_set_avx512, &ul_instruction_set_avx2,
#endif
    &ul_instruction_set_portable, NULL};

const ul_instruction_set *ul_best_instruction_set(void) {
    for (const ul_instruction_set *const *set = ul_instruction_sets; *set; set++)
        if ((*set)->supported())
            return *set;
    return &ul_instruction_set_portable;
}
