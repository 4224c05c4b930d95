/* Times the binary row kernel, with its derivatives, on each instruction set and against the scalar
 * build of the same source. Each is checked against the scalar one first. Prints JSON. */
#include "host/core/generator.h"
#include "kernels/cpu/instruction_set.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

extern const ul_instruction_set ul_instruction_set_scalar;
double run_multiply_adds_avx512(long rounds, double *sink);
double run_multiply_adds_avx2(long rounds, double *sink);
double run_multiply_adds_portable(long rounds, double *sink);

/* In the order of ul_instruction_sets. */
static double (*const MULTIPLY_ADDS[])(long, double *) = {
#ifdef __x86_64__
    run_multiply_adds_avx512, run_multiply_adds_avx2,
#endif
    run_multiply_adds_portable};

enum { MOST_POINTS = 201, TRIALS = 40 };

/* The distinct additions, multiplications and divisions of kernels/binary_row.h and binary_sums.h
 * for logit parts, counted from the source. The three exponentials are left out. */
static double operations_per_row(size_t points) {
    return 120.0 * (double)points + (points > 2 ? 890.0 : 485.0);
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The best of many short trials, since whatever else runs can only add time. */
static double peak_operations(size_t set) {
    double best = 0.0;
    for (int trial = 0; trial < TRIALS; trial++) {
        double sink = 0.0;
        const double start = seconds(), operations = MULTIPLY_ADDS[set](1000000, &sink);
        best = fmax(best, operations / (seconds() - start));
    }
    return best;
}

static double seconds_per_row(const ul_instruction_set *set, const ul_row_model *model,
                              ul_block *block) {
    const int repeats = 600 / (model->points + 1) + 1;
    double best = INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        const double start = seconds();
        for (int i = 0; i < repeats; i++)
            set->binary_kernel(model, true, block);
        best = fmin(best, (seconds() - start) / repeats / UL_BLOCK_ROWS);
    }
    return best;
}

static bool agree(const ul_block *a, const ul_block *b) {
    bool close = true;
    for (int i = 0; i < UL_FIRST_SCALE; i++)
        for (int j = 0; j < UL_FIRST_SCALE; j++)
            for (int row = 0; row < UL_BLOCK_ROWS; row++)
                close = close && fabs(a->value[i][row] - b->value[i][row]) <= 1e-12 &&
                        fabs(a->slope[i][j][row] - b->slope[i][j][row]) <= 1e-12;
    return close;
}

static bool time_law(size_t points, const ul_block *rows, double peak) {
    static double support[MOST_POINTS], prior[MOST_POINTS];
    static ul_point storage[MOST_POINTS];
    static ul_block scalar, own;
    for (size_t k = 0; k < points; k++) {
        support[k] = (double)k / (double)(points - 1);
        prior[k] = 1.0 / (double)points;
    }
    const ul_problem problem = {.law = &(ul_law){points, support, prior, 0.01},
                                .c = {1.0, 1.0, 0.0},
                                .theta = &(double){0.5}};
    const ul_row_model model = ul_row_model_of(
        &(ul_sample){.outcome = UL_LOGIT, .treatment = UL_LOGIT}, &problem, storage);
    scalar = *rows;
    const double scalar_time = seconds_per_row(&ul_instruction_set_scalar, &model, &scalar);
    printf("%s{\"points\": %zu, \"set\": \"scalar\", \"ns_per_row\": %.1f}",
           points == 2 ? "" : ",\n", points, 1e9 * scalar_time);
    for (const ul_instruction_set *const *set = ul_instruction_sets; *set; set++) {
        if (!(*set)->supported())
            continue;
        own = *rows;
        (*set)->binary_kernel(&model, true, &own);
        if (!agree(&own, &scalar))
            return false;
        const double time = seconds_per_row(*set, &model, &own);
        printf(",\n{\"points\": %zu, \"set\": \"%s\", \"ns_per_row\": %.1f, \"times_scalar\": "
               "%.2f, \"share_of_peak\": %.3f}",
               points, (*set)->name, 1e9 * time, scalar_time / time,
               operations_per_row(points) / time / peak);
    }
    return true;
}

int main(void) {
    static const size_t POINTS[] = {2, 5, 11, 41, MOST_POINTS};
    static ul_block rows = {.rows = UL_BLOCK_ROWS};
    ul_generator random = {1, UL_STREAM_SIMULATION, 0, 0};
    for (int i = 0; i < UL_BLOCK_ROWS; i++) {
        rows.outcome_index[i] = ul_normal(&random);
        rows.treatment_index[i] = ul_normal(&random);
        rows.z[i] = ul_bernoulli(&random, 0.5);
        rows.y[i] = ul_bernoulli(&random, 0.5);
    }
    size_t best = 0;
    while (!ul_instruction_sets[best]->supported())
        best++;
    const double peak = peak_operations(best);
    printf("{\"peak_gflops\": %.1f, \"kernels\": [\n", 1e-9 * peak);
    for (size_t i = 0; i < sizeof POINTS / sizeof *POINTS; i++) {
        if (!time_law(POINTS[i], &rows, peak)) {
            fputs("an instruction set disagrees with the scalar build\n", stderr);
            return EXIT_FAILURE;
        }
    }
    puts("]}");
    return EXIT_SUCCESS;
}
