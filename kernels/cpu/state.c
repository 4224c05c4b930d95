#include "kernels/cpu/state.h"
#include "kernels/cpu/histogram.h"

#include <omp.h>
#include <stdio.h>

unlurk_status ul_cpu_out_of_memory(const ul_cpu *cpu, const char *purpose) {
    snprintf(cpu->config.error, UL_BACKEND_ERROR_SIZE, "no memory for %s", purpose);
    return UNLURK_ERR_MEMORY;
}

static bool gains_from_histogram(const ul_cpu *cpu, const ul_task *task) {
    return task->interpolate && cpu->tuning.interpolation != UL_INTERPOLATE_ALWAYS &&
           task->sample->stride <= UL_MOST_HISTOGRAM_ROWS && isfinite(task->model.alpha) &&
           !ul_are_binary(task->model.outcome, task->model.treatment) &&
           ul_is_curved(&task->model, 0) && ul_is_curved(&task->model, 1);
}

ul_worker *ul_cpu_worker(ul_cpu *cpu, const ul_problem *problem, ul_want want) {
    ul_worker *worker = &cpu->workers[omp_get_thread_num()];
    if (worker->problem == problem)
        return worker;
    worker->problem = problem;
    ul_task *task = &worker->task;
    task->sample = &cpu->config.samples[problem->sample];
    task->theta = problem->theta;
    task->picks = problem->resample ? cpu->picks + (problem->resample - 1) * cpu->most_units : NULL;
    task->model = ul_row_model_of(task->sample, problem, worker->points);
    task->want = want;
    task->interpolate = ul_interpolates(cpu->tuning.interpolation, &cpu->config.thresholds,
                                        &task->model, task->sample->rows);
    task->wants_histogram = gains_from_histogram(cpu, task);
    cpu->tuning.instruction_set->forget(task->general);
    return worker;
}

void ul_cpu_begin(ul_cpu *cpu) {
    cpu->cancelled = false;
    for (int thread = 0; thread < cpu->config.threads; thread++)
        cpu->workers[thread].problem = NULL;
}

bool ul_cpu_cancelled(ul_cpu *cpu) {
    if (omp_get_thread_num() == 0 && cpu->config.cancelled &&
        cpu->config.cancelled(cpu->config.caller))
        cpu->cancelled = true;
    return cpu->cancelled;
}

size_t ul_stripe_rows(const ul_sample *sample) {
    /* A count's row costs as much as a block of binary ones. */
    const bool is_costly =
        !ul_has_scale(sample->outcome) && !ul_are_binary(sample->outcome, sample->treatment);
    return ul_smaller(
        ul_round_up(sample->rows / 16 + 1, is_costly ? UL_ROW_PADDING : UL_BLOCK_ROWS),
        UL_LONGEST_STRIPE);
}
