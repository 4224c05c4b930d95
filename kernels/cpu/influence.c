/* Sums of squares and cross-products of influence values, by row or by cluster.
 *
 *     phi = -(row beta of J^-1) S, summed within a unit        covariance = sum phi phi'
 *
 * See "Uncertainty" in docs/method.md. */
#include "kernels/cpu/state.h"
#include "kernels/random.h"

#include <cblas.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* Takes the influence of a run of whole units, a piece at a time. */
typedef struct {
    double *values; /* one for each unit */
    double squares; /* their sum of squares */
} unit_sink;

static size_t first_row(const ul_sample *sample, size_t unit) {
    return sample->unit_start ? sample->unit_start[unit] : unit;
}

/* The influence of units [begin, end). `sink->values` may be NULL. */
static void project_units(ul_cpu *cpu, const ul_problem *problem, const double *direction,
                          size_t begin, size_t end, unit_sink *sink) {
    ul_worker *worker = ul_cpu_worker(cpu, problem, UL_WANT_SCORE);
    const ul_sample *sample = worker->task.sample;
    const size_t start = first_row(sample, begin), stop = first_row(sample, end);
    size_t unit = begin;
    double sum = 0.0, squares = 0.0;
    for (size_t first = start - start % UL_ROW_PADDING; first < stop; first += UL_BLOCK_ROWS) {
        _Alignas(64) double influence[UL_BLOCK_ROWS];
        ul_cpu_score(cpu, worker, first, stop);
        cpu->tuning.instruction_set->project_block(&worker->task, first, &worker->block, direction,
                                                   influence);
        for (size_t row = ul_larger(first, start); row < ul_smaller(first + UL_BLOCK_ROWS, stop);
             row++) {
            sum += influence[row - first];
            if (row + 1 < first_row(sample, unit + 1))
                continue;
            if (sink->values)
                sink->values[unit - begin] = sum;
            squares += sum * sum;
            sum = 0.0;
            unit++;
        }
    }
    sink->squares = squares;
}

static size_t stripe_units(const ul_sample *sample) {
    return ul_larger(1, ul_stripe_rows(sample) * sample->units / sample->rows);
}

static double stripe_squares(ul_cpu *cpu, const ul_problem *problem, const double *direction,
                             size_t begin) {
    const ul_sample *sample = &cpu->config.samples[problem->sample];
    unit_sink sink = {0};
    if (!ul_cpu_cancelled(cpu))
        project_units(cpu, problem, direction, begin,
                      ul_smaller(begin + stripe_units(sample), sample->units), &sink);
    return sink.squares;
}

static double sum_of_squares(ul_cpu *cpu, const ul_problem *problem, const double *direction,
                             bool shared) {
    const ul_sample *sample = &cpu->config.samples[problem->sample];
    const size_t stripe = stripe_units(sample);
    double total = 0.0;
    if (!shared) {
        for (size_t begin = 0; begin < sample->units; begin += stripe)
            total += stripe_squares(cpu, problem, direction, begin);
        return total;
    }

#pragma omp parallel for ordered schedule(dynamic) num_threads(ul_cpu_team(cpu))
    for (size_t begin = 0; begin < sample->units; begin += stripe) {
        const double squares = stripe_squares(cpu, problem, direction, begin);
#pragma omp ordered
        total += squares;
    }
    return total;
}

/* products += slab' slab, upper triangle, in fixed bands of columns that threads share out. */
static void add_cross_products(const ul_cpu *cpu, const double *slab, size_t units, size_t count,
                               double *products) {
    const size_t band = 16;
#pragma omp parallel for schedule(dynamic) num_threads(ul_cpu_team(cpu))
    for (size_t back = 0; back < count; back += band) {
        const size_t end = count - back, width = ul_smaller(band, end), column = end - width;
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, (int)end, (int)width, (int)units, 1.0,
                    slab, (int)units, slab + column * units, (int)units, 1.0,
                    products + column * count, (int)count);
    }
}

/* The influence matrix exists one slab of units at a time, so memory does not grow with n. */
static unlurk_status cross_products(ul_cpu *cpu, const ul_problem *problems, size_t count,
                                    const double *const *directions, double *products) {
    const ul_sample *sample = &cpu->config.samples[problems->sample];
    const size_t slab_values = cpu->config.thresholds.slab_values;
    const size_t height =
        ul_smaller(sample->units, ul_round_up(ul_larger(1, slab_values / count), UL_BLOCK_ROWS));
    double *slab = malloc(height * count * sizeof *slab);
    if (!slab)
        return ul_cpu_out_of_memory(cpu, "the influence values");

    memset(products, 0, count * count * sizeof *products);
    for (size_t begin = 0; begin < sample->units && !cpu->cancelled; begin += height) {
        const size_t units = ul_smaller(height, sample->units - begin);
#pragma omp parallel for schedule(dynamic) num_threads(ul_cpu_team(cpu))
        for (size_t i = 0; i < count; i++)
            if (!ul_cpu_cancelled(cpu))
                project_units(cpu, &problems[i], directions[i], begin, begin + units,
                              &(unit_sink){.values = slab + i * units});
        if (!cpu->cancelled)
            add_cross_products(cpu, slab, units, count, products);
    }
    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < j; i++)
            products[i * count + j] = products[j * count + i];
    free(slab);
    return UNLURK_OK;
}

unlurk_status ul_cpu_influence(void *state, const ul_problem *problems, size_t count,
                               const double *const *directions, bool crossed, double *products) {
    ul_cpu *cpu = state;
    unlurk_status status = UNLURK_OK;
    ul_cpu_begin(cpu);
    if (crossed) {
        status = cross_products(cpu, problems, count, directions, products);
    } else if (ul_cpu_splits_problems(cpu, problems, count)) {
#pragma omp parallel for schedule(dynamic) num_threads(ul_cpu_team(cpu))
        for (size_t i = 0; i < count; i++)
            products[i] = sum_of_squares(cpu, &problems[i], directions[i], false);
    } else {
        for (size_t i = 0; i < count; i++)
            products[i] = sum_of_squares(cpu, &problems[i], directions[i], true);
    }
    return cpu->cancelled ? UNLURK_ERR_CANCELLED : status;
}

static void find_values(ul_cpu *cpu, const ul_problem *problem, const double *direction,
                        double *values) {
    const ul_sample *sample = &cpu->config.samples[problem->sample];
    const size_t stripe = stripe_units(sample);
#pragma omp parallel for schedule(dynamic) num_threads(ul_cpu_team(cpu))
    for (size_t begin = 0; begin < sample->units; begin += stripe)
        if (!ul_cpu_cancelled(cpu))
            project_units(cpu, problem, direction, begin, ul_smaller(begin + stripe, sample->units),
                          &(unit_sink){.values = values + begin});
}

static void move_replicate(const double *values, size_t count, size_t units, const uint32_t *picks,
                           double *moves) {
    enum { UNITS_AT_ONCE = 512 };
    for (size_t first = 0; first < units; first += UNITS_AT_ONCE) {
        const size_t rows = ul_smaller(UNITS_AT_ONCE, units - first);
        double excess[UNITS_AT_ONCE];
        for (size_t i = 0; i < rows; i++)
            excess[i] = (int32_t)picks[first + i] - 1;
        cblas_dgemv(CblasColMajor, CblasTrans, (int)rows, (int)count, 1.0, values + first,
                    (int)units, excess, 1, 1.0, moves, 1);
    }
}

unlurk_status ul_cpu_first_order(void *state, const ul_first_order *job, double *moves) {
    ul_cpu *cpu = state;
    const ul_sample *sample = &cpu->config.samples[job->problems->sample];
    const size_t units = sample->units;
    double *values = malloc(units * job->count * sizeof *values);
    uint32_t *all_picks = malloc(units * (size_t)cpu->config.threads * sizeof *all_picks);
    if (!values || !all_picks) {
        free(values);
        free(all_picks);
        return ul_cpu_out_of_memory(cpu, "the influence values");
    }
    ul_cpu_begin(cpu);
    for (size_t i = 0; i < job->count; i++)
        find_values(cpu, &job->problems[i], job->directions[i], values + i * units);
    memset(moves, 0, job->count * job->replicate_count * sizeof *moves);
#pragma omp parallel for schedule(dynamic) num_threads(ul_cpu_team(cpu))
    for (size_t r = 0; r < job->replicate_count; r++) {
        if (ul_cpu_cancelled(cpu))
            continue;
        uint32_t *picks =
            memset(all_picks + (size_t)omp_get_thread_num() * units, 0, units * sizeof *picks);
        ul_count_picks(job->seed, job->replicates[r].number, units, sample->strata, picks);
        move_replicate(values, job->count, units, picks, moves + r * job->count);
    }
    free(values);
    free(all_picks);
    return cpu->cancelled ? UNLURK_ERR_CANCELLED : UNLURK_OK;
}
