/* The scores of a block by the kernel of its two families. */
#pragma once

#include "kernels/cpu/lanewise.h"

UL_INLINE void ul_untabulated_block(const ul_task *task, ul_block *block) {
    if (ul_are_binary(task->model.outcome, task->model.treatment))
        ul_binary_block(&task->model, task->want == UL_WANT_JACOBIAN, block);
    else
        ul_general_block(task, block);
}
