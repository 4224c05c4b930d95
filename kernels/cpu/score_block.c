/* A block's way from theta to weighted scores, and this instruction set's table.
 *
 *     e_y = lambda'x        e_z = kappa'x        w t(e_y, beta, e_z, scales)
 *
 * See "The model" in docs/method.md. */
#include "kernels/cpu/lanewise.h"

#include <string.h>

UL_INLINE ul_real or_zero(const double *column, size_t row) {
    if (!column)
        return ul_splat(0.0);
    return UL_AT(column, row);
}

static void load_block(const ul_task *task, size_t first, size_t end, ul_block *block) {
    const ul_sample *sample = task->sample;
    const size_t rows = block->rows =
        ul_smaller(UL_BLOCK_ROWS, ul_round_up(end - first, UL_ROW_PADDING));
    ul_index_of(sample, first, rows, task->theta, UL_OUTCOME_INDEX, block->outcome_index);
    ul_index_of(sample, first, rows, task->theta, UL_TREATMENT_INDEX, block->treatment_index);
    for (size_t i = 0; i < rows; i += UL_LANES) {
        UL_AT(block->outcome_index, i) =
            ul_index_or_limit(UL_AT(block->outcome_index, i) + or_zero(sample->offset, first + i),
                              or_zero(sample->separated_y, first + i));
        UL_AT(block->treatment_index, i) = ul_index_or_limit(
            UL_AT(block->treatment_index, i), or_zero(sample->separated_z, first + i));
        UL_AT(block->z, i) = UL_AT(sample->z, first + i);
        UL_AT(block->y, i) = UL_AT(sample->y, first + i);
    }
}

static void load_weights(const ul_task *task, size_t first, ul_block *block) {
    const ul_sample *sample = task->sample;
    const size_t rows = block->rows;
    memcpy(block->weight, sample->weight + first, rows * sizeof *block->weight);
    if (task->picks)
        for (size_t row = first; row < ul_smaller(first + rows, sample->rows); row++)
            block->weight[row - first] *= task->picks[sample->unit ? sample->unit[row] : row];
}

static void weigh_block(const ul_task *task, size_t first, ul_block *block) {
    const ul_sample *sample = task->sample;
    const int d = ul_row_parameters(sample), slopes = task->want == UL_WANT_JACOBIAN ? d : 0;
    for (size_t at = 0; at < block->rows; at += UL_LANES) {
        const ul_row_weights weights =
            ul_weigh_row(UL_AT(block->weight, at), or_zero(sample->separated_y, first + at),
                         or_zero(sample->separated_z, first + at));
        UL_EACH (i, UL_MAX_PARAMETERS) {
            if (i >= d)
                break;
            UL_AT(block->value[i], at) *= weights.of[i];
            UL_EACH (j, UL_MAX_PARAMETERS)
                if (j < slopes)
                    UL_AT(block->slope[i][j], at) *= weights.of[i] * weights.by[j];
        }
    }
}

static void fill_histogram(const ul_task *task, ul_block *spare) {
    ul_histogram *histogram = &task->general->histogram;
    *histogram = (ul_histogram){.is_taken = true};
    for (size_t first = 0; first < task->sample->rows; first += UL_BLOCK_ROWS) {
        load_block(task, first, task->sample->rows, spare);
        for (size_t i = 0; i < spare->rows; i += UL_LANES) {
            const ul_row row = ul_block_row(spare, i);
            ul_real at[2];
            ul_panel_coordinates(&task->model, &row, at);
            UL_EACH (lane, UL_LANES)
                ul_count_row(histogram, UL_LANE(at[0], lane), UL_LANE(at[1], lane));
        }
    }
}

static void score_block(const ul_task *task, size_t first, size_t end, ul_block *block) {
    if (task->wants_histogram && !task->general->histogram.is_taken)
        fill_histogram(task, block);
    load_block(task, first, end, block);
    load_weights(task, first, block);
    if (task->want == UL_WANT_LIKELIHOOD) {
        for (size_t i = 0; i < block->rows; i += UL_LANES) {
            const ul_row row = ul_block_row(block, i);
            UL_AT(block->value[0], i) =
                UL_AT(block->weight, i) * ul_log_likelihood(&task->model, &row);
        }
        return;
    }
    if (ul_are_binary(task->model.outcome, task->model.treatment))
        ul_binary_block(&task->model, task->want == UL_WANT_JACOBIAN, block);
    else
        ul_general_block(task, block);
    weigh_block(task, first, block);
}

/* Defined in dispatch.c, which is compiled for any processor. */
#ifndef UL_ISA_TEST
#define UL_ISA_TEST ul_runs_anywhere
#endif
bool UL_ISA_TEST(void);

#define QUOTED(name) #name
#define NAME_OF(isa) QUOTED(isa)

const ul_instruction_set UL_FOR_ISA(ul_instruction_set) = {
    .name = NAME_OF(UL_ISA),
    .lanes = UL_LANES,
    .supported = UL_ISA_TEST,
    .create_work = ul_create_work,
    .free_work = ul_free_work,
    .forget = ul_forget_panels,
    .score_block = score_block,
    .binary_kernel = ul_binary_block,
    .add_block = ul_add_block,
    .project_block = ul_project_block,
    .glm_rows = ul_glm_rows,
    .score_and_scale = ul_score_and_scale,
    .add_squares = ul_add_squares,
};
