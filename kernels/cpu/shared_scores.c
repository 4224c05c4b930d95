/* The scores of bootstrap replicates at one theta, for which each row is scored only once.
 *
 *     S[b] = sum picks[b] w (x t_1, t_2, x t_3, ...)
 *
 * See "Uncertainty" in docs/method.md. */
#include "kernels/cpu/state.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

static void add_block_to_all(const ul_cpu *cpu, ul_worker *worker, size_t first,
                             const ul_problem *problems, size_t count, double *scores) {
    const ul_sample *sample = worker->task.sample;
    ul_block *block = &worker->block;
    double once[UL_MAX_PARAMETERS][UL_BLOCK_ROWS], times[UL_BLOCK_ROWS] = {0};
    memcpy(once, block->value, sizeof once);
    for (size_t b = 0; b < count; b++) {
        const uint32_t *picks = cpu->picks + (problems[b].resample - 1) * cpu->most_units;
        for (size_t row = first; row < ul_smaller(first + block->rows, sample->rows); row++)
            times[row - first] = (int32_t)picks[sample->unit ? sample->unit[row] : row];
        for (int i = 0; i < ul_row_parameters(sample); i++)
            for (size_t row = 0; row < block->rows; row++)
                block->value[i][row] = once[i][row] * times[row];
        cpu->tuning.instruction_set->add_block(
            &worker->task, first, block, &(ul_sums){.score = scores + b * ul_theta_size(sample)});
    }
}

unlurk_status ul_cpu_shared_scores(ul_cpu *cpu, const ul_problem *problems, size_t count,
                                   ul_sums *sums) {
    ul_problem whole = *problems;
    whole.resample = 0;
    const ul_sample *sample = &cpu->config.samples[whole.sample];
    const size_t size = ul_theta_size(sample), stripe = ul_stripe_rows(sample);
    double *parts = malloc((size_t)cpu->config.threads * count * size * sizeof *parts);
    if (!parts)
        return ul_cpu_out_of_memory(cpu, "the replicates' scores");
    for (size_t b = 0; b < count; b++)
        memset(sums[b].score, 0, size * sizeof *parts);

#pragma omp parallel for ordered schedule(dynamic) num_threads(ul_cpu_team(cpu))
    for (size_t start = 0; start < sample->rows; start += stripe) {
        ul_worker *worker = ul_cpu_worker(cpu, &whole, UL_WANT_SCORE);
        double *own = memset(parts + (size_t)omp_get_thread_num() * count * size, 0,
                             count * size * sizeof *parts);
        const size_t end = ul_smaller(start + stripe, sample->rows);
        for (size_t first = start; first < end && !ul_cpu_cancelled(cpu); first += UL_BLOCK_ROWS) {
            ul_cpu_score(cpu, worker, first, end);
            add_block_to_all(cpu, worker, first, problems, count, own);
        }
#pragma omp ordered
        for (size_t i = 0; i < count * size; i++)
            sums[i / size].score[i % size] += own[i];
    }
    free(parts);
    return cpu->cancelled ? UNLURK_ERR_CANCELLED : UNLURK_OK;
}
