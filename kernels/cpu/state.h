/* The cpu back end's state, and what its table's functions share.
 *
 * Rows are cut into stripes by their number alone, and stripes are summed in order, so the number
 * of threads changes no bit of a result. */
#pragma once

#include "kernels/cpu/instruction_set.h"

#include <stdatomic.h>

typedef struct {
    ul_block block;
    ul_task task;
    const ul_problem *problem; /* that of `task` */
    ul_point *points;
    double *terms; /* with levels: those of a stripe's rows */
} ul_worker;

typedef struct {
    ul_backend_config config;
    ul_cpu_tuning tuning;
    ul_worker *workers;
    ul_sums *stripes; /* room for the sums of `wave` stripes, at least one for each thread */
    size_t wave;
    uint32_t *picks; /* a slot of `most_units` counts for each bootstrap replicate */
    size_t most_units;
    atomic_bool cancelled;
} ul_cpu;

static inline int ul_cpu_team(const ul_cpu *cpu) {
    return cpu->config.team ? *cpu->config.team : cpu->config.threads;
}

/* The calling thread's worker, set to a problem. It keeps its interpolants if it already was. */
ul_worker *ul_cpu_worker(ul_cpu *cpu, const ul_problem *problem, ul_want want);

/* Before each call of the table, since a problem's address may now hold another. */
void ul_cpu_begin(ul_cpu *cpu);

/* Safe on any thread of the team; only the first asks the caller. */
bool ul_cpu_cancelled(ul_cpu *cpu);

unlurk_status ul_cpu_out_of_memory(const ul_cpu *cpu, const char *purpose);

enum {
    UL_LONGEST_STRIPE = 32 * UL_BLOCK_ROWS,
    UL_TERM_STRIDE = UL_LONGEST_STRIPE + UL_ROW_PADDING
};

size_t ul_stripe_rows(const ul_sample *sample);

/* Scores the worker's block: the rows from `first`, a multiple of UL_ROW_PADDING, towards `end`. */
static inline void ul_cpu_score(const ul_cpu *cpu, ul_worker *worker, size_t first, size_t end) {
    cpu->tuning.instruction_set->score_block(&worker->task, first, end, &worker->block);
}

/* With enough small problems each thread takes whole ones, and builds its interpolants once. Large
 * ones would leave threads idle at the end of a batch. For some thousands of counts the panels are
 * nearly all the work, so any two problems are split. */
static inline bool ul_cpu_splits_problems(const ul_cpu *cpu, const ul_problem *problems,
                                          size_t count) {
    const ul_sample *sample = &cpu->config.samples[problems->sample];
    const size_t threads = (size_t)ul_cpu_team(cpu);
    const ul_thresholds *from = &cpu->config.thresholds;
    const bool is_mostly_panels = ul_traits(sample->outcome).values == UL_VALUES_COUNT &&
                                  sample->rows >= from->coarse_surface_panel_rows &&
                                  sample->rows < from->shared_count_rows;
    return is_mostly_panels ? count > 1
                            : sample->rows / threads < from->shared_rows &&
                                  (count % threads == 0 || count >= 4 * threads);
}

unlurk_status ul_cpu_sums(void *state, const ul_problem *problems, size_t count, ul_want want,
                          ul_sums *sums);

unlurk_status ul_cpu_shared_scores(ul_cpu *cpu, const ul_problem *problems, size_t count,
                                   ul_sums *sums);
unlurk_status ul_cpu_influence(void *state, const ul_problem *problems, size_t count,
                               const double *const *directions, bool crossed, double *products);
unlurk_status ul_cpu_first_order(void *state, const ul_first_order *job, double *moves);
unlurk_status ul_cpu_resample(void *state, uint64_t seed, const ul_replicate *replicates,
                              size_t count);
unlurk_status ul_cpu_draw_maxima(void *state, uint64_t seed, const ul_normal_law *law, size_t draws,
                                 double *maxima);
