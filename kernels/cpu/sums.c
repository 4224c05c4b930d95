/* Scores and Jacobians of a batch of problems, over threads.
 *
 *     S = sum w (x t_1, t_2, x t_3, ...)        J = dS / dtheta'
 *
 * See "The root" in docs/solver.md. */
#include "kernels/cpu/state.h"

#include <omp.h>
#include <string.h>

static void clear_sums(size_t size, ul_want want, ul_sums *sums) {
    sums->log_likelihood = 0.0;
    if (want != UL_WANT_LIKELIHOOD)
        memset(sums->score, 0, size * sizeof(double));
    if (want == UL_WANT_JACOBIAN)
        memset(sums->jacobian, 0, size * size * sizeof(double));
}

static void add_sums(size_t size, ul_want want, const ul_sums *part, ul_sums *total) {
    total->log_likelihood += part->log_likelihood;
    for (size_t i = 0; want != UL_WANT_LIKELIHOOD && i < size; i++)
        total->score[i] += part->score[i];
    for (size_t i = 0; want == UL_WANT_JACOBIAN && i < size * size; i++)
        total->jacobian[i] += part->jacobian[i];
}

static void keep_terms(ul_worker *worker, size_t place) {
    const ul_block *block = &worker->block;
    const size_t d = (size_t)ul_row_parameters(worker->task.sample),
                 count = worker->task.want == UL_WANT_JACOBIAN ? d + d * d : d;
    for (size_t k = 0; k < count; k++)
        memcpy(worker->terms + k * UL_TERM_STRIDE + place,
               k < d ? block->value[k] : block->slope[k / d - 1][k % d],
               block->rows * sizeof(double));
}

static void hand_on_terms(const ul_cpu *cpu, const ul_sample *sample, size_t start,
                          ul_row_sink sink) {
    if (sink.take && !cpu->cancelled)
        sink.take(sink.taker, start, ul_smaller(ul_stripe_rows(sample), sample->rows - start),
                  cpu->workers[omp_get_thread_num()].terms, UL_TERM_STRIDE);
}

static void sum_stripe(ul_cpu *cpu, const ul_problem *problem, ul_want want, size_t start,
                       ul_sums *sums) {
    ul_worker *worker = ul_cpu_worker(cpu, problem, want);
    const ul_sample *sample = worker->task.sample;
    const size_t end = ul_smaller(start + ul_stripe_rows(sample), sample->rows);
    clear_sums(ul_theta_size(sample), want, sums);
    if (ul_cpu_cancelled(cpu))
        return;
    for (size_t first = start; first < end; first += UL_BLOCK_ROWS) {
        ul_cpu_score(cpu, worker, first, end);
        cpu->tuning.instruction_set->add_block(&worker->task, first, &worker->block, sums);
        if (sample->levels > 0)
            keep_terms(worker, first - start);
    }
}

/* Each index-by-index part is symmetric, and only its lower triangle was summed. */
static void mirror_index_parts(const ul_sample *sample, double *jacobian) {
    const size_t p = sample->columns, size = ul_theta_size(sample);
    const size_t second = ul_theta_offset(p, UL_TREATMENT_INDEX);
    for (size_t part = 0; part < 4; part++) {
        double *corner = jacobian + part / 2 * second * size + part % 2 * second;
        for (size_t l = 0; l < p; l++)
            for (size_t j = 0; j < l; j++)
                corner[l * size + j] = corner[j * size + l];
    }
}

/* Stripes wait for each other only where their rows' terms are wanted. */
static void sum_wave(ul_cpu *cpu, const ul_problem *problem, ul_want want, size_t start,
                     size_t count, ul_row_sink sink) {
    const ul_sample *sample = &cpu->config.samples[problem->sample];
    const size_t stripe = ul_stripe_rows(sample);
    if (!sink.take) {
#pragma omp parallel for schedule(dynamic) num_threads(ul_cpu_team(cpu))
        for (size_t i = 0; i < count; i++)
            sum_stripe(cpu, problem, want, start + i * stripe, &cpu->stripes[i]);
        return;
    }
#pragma omp parallel for ordered schedule(dynamic) num_threads(ul_cpu_team(cpu))
    for (size_t i = 0; i < count; i++) {
        sum_stripe(cpu, problem, want, start + i * stripe, &cpu->stripes[i]);
#pragma omp ordered
        hand_on_terms(cpu, sample, start + i * stripe, sink);
    }
}

static void sum_problem(ul_cpu *cpu, const ul_problem *problem, ul_want want, bool shared,
                        ul_sums *sums) {
    const ul_sample *sample = &cpu->config.samples[problem->sample];
    const size_t size = ul_theta_size(sample), stripe = ul_stripe_rows(sample);
    clear_sums(size, want, sums);
    for (size_t start = 0; shared && start < sample->rows; start += cpu->wave * stripe) {
        const size_t count = ul_smaller(cpu->wave, (sample->rows - start + stripe - 1) / stripe);
        sum_wave(cpu, problem, want, start, count, sums->rows);
        for (size_t i = 0; i < count; i++)
            add_sums(size, want, &cpu->stripes[i], sums);
    }
    for (size_t start = 0; !shared && start < sample->rows; start += stripe) {
        ul_sums *own = &cpu->stripes[omp_get_thread_num()];
        sum_stripe(cpu, problem, want, start, own);
        add_sums(size, want, own, sums);
        hand_on_terms(cpu, sample, start, sums->rows);
    }
    if (want == UL_WANT_JACOBIAN)
        mirror_index_parts(sample, sums->jacobian);
}

unlurk_status ul_cpu_sums(void *state, const ul_problem *problems, size_t count, ul_want want,
                          ul_sums *sums) {
    ul_cpu *cpu = state;
    ul_cpu_begin(cpu);
    if (want == UL_WANT_SCORE && !sums->rows.take && ul_share_theta(problems, count))
        return ul_cpu_shared_scores(cpu, problems, count, sums);
    if (ul_cpu_splits_problems(cpu, problems, count)) {
#pragma omp parallel for schedule(dynamic) num_threads(ul_cpu_team(cpu))
        for (size_t i = 0; i < count; i++)
            sum_problem(cpu, &problems[i], want, false, &sums[i]);
    } else {
        for (size_t i = 0; i < count; i++)
            sum_problem(cpu, &problems[i], want, true, &sums[i]);
    }
    return cpu->cancelled ? UNLURK_ERR_CANCELLED : UNLURK_OK;
}
