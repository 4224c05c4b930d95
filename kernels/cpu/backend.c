/* The cpu back end's table and its threads' memory. */
#include "host/platform/resources.h"
#include "kernels/cpu/state.h"

#include <stdlib.h>
#include <string.h>

static void close_cpu(void *state) {
    ul_cpu *cpu = state;
    if (!cpu)
        return;
    for (int thread = 0; cpu->workers && thread < cpu->config.threads; thread++) {
        ul_worker *worker = &cpu->workers[thread];
        cpu->tuning.instruction_set->free_work(worker->task.general);
        free(worker->points);
        free(worker->terms);
    }
    for (size_t i = 0; cpu->stripes && i < cpu->wave; i++)
        free(cpu->stripes[i].score);
    free(cpu->stripes);
    ul_free_lines(cpu->workers);
    free(cpu->picks);
    free(cpu);
}

static bool allocate_stripes(ul_cpu *cpu) {
    const size_t size = ul_largest_theta(&cpu->config), threads = (size_t)cpu->config.threads;
    cpu->wave = ul_larger(threads, ul_smaller(64 * threads, ((size_t)4 << 20) / (size * size)));
    cpu->stripes = calloc(cpu->wave, sizeof *cpu->stripes);
    for (size_t i = 0; cpu->stripes && i < cpu->wave; i++) {
        cpu->stripes[i].score = calloc(size * (size + 1), sizeof(double));
        if (!cpu->stripes[i].score)
            return false;
        cpu->stripes[i].jacobian = cpu->stripes[i].score + size;
    }
    return cpu->stripes;
}

static unlurk_status open_cpu(const ul_backend_config *config, void **state) {
    ul_cpu *cpu = *state = calloc(1, sizeof *cpu);
    if (!cpu)
        return UNLURK_ERR_MEMORY;
    cpu->config = *config;
    if (config->tuning)
        cpu->tuning = *(const ul_cpu_tuning *)config->tuning;
    if (!cpu->tuning.instruction_set)
        cpu->tuning.instruction_set = ul_best_instruction_set();
    cpu->most_units = ul_most_units(config);

    const size_t bytes = (size_t)config->threads * sizeof(ul_worker);
    cpu->workers = ul_allocate_lines(bytes);
    if (!cpu->workers)
        return ul_cpu_out_of_memory(cpu, "the threads");
    memset(cpu->workers, 0, bytes);
    for (ul_worker *worker = cpu->workers; worker < cpu->workers + config->threads; worker++) {
        worker->task.general = cpu->tuning.instruction_set->create_work(config->max_points);
        worker->points = calloc(config->max_points, sizeof *worker->points);
        const size_t d = (size_t)ul_row_parameters(config->samples);
        worker->terms =
            malloc(ul_most_levels(config) ? (d + d * d) * UL_TERM_STRIDE * sizeof(double) : 1);
        if (!worker->task.general || !worker->points || !worker->terms)
            return ul_cpu_out_of_memory(cpu, "the threads");
    }
    return allocate_stripes(cpu) ? UNLURK_OK : ul_cpu_out_of_memory(cpu, "the Jacobians");
}

const ul_backend ul_cpu_backend = {
    .name = "cpu",
    .open = open_cpu,
    .close = close_cpu,
    .sums = ul_cpu_sums,
    .influence = ul_cpu_influence,
    .first_order = ul_cpu_first_order,
    .resample = ul_cpu_resample,
    .draw_maxima = ul_cpu_draw_maxima,
};
