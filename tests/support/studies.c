#include "tests/support/studies.h"

#include <stdio.h>

static double draw_count(ul_generator *random, double mean) {
    int count = 0;
    double clock = -log(ul_uniform(random));
    while (clock < mean) {
        clock -= log(ul_uniform(random));
        count++;
    }
    return count;
}

void write_study(const char *path, size_t rows, uint64_t seed) {
    static const char *const GROUPS[] = {"north", "south", "west"};
    ul_generator random = {seed, UL_STREAM_SIMULATION, 0, 0};
    FILE *file = fopen(path, "w");
    fputs("x1,x2,group,z,dose,y,score,visits,w,site\n", file);
    for (size_t i = 0; i < rows; i++) {
        const double u = ul_uniform(&random), x1 = ul_normal(&random), x2 = ul_uniform(&random);
        const double z = ul_bernoulli(&random, ul_expit(0.6 * x1 - x2 + u)),
                     dose = 2.0 + 0.5 * x1 + u + ul_normal(&random);
        const double index = 0.4 * x1 + 0.5 * x2 + 0.9 * z + 0.2 * dose + u - 1.5;
        fprintf(file, "%.6f,%.6f,%s,%g,%.5f,", x1, x2, GROUPS[ul_pick(&random, 3)], z, dose);
        fprintf(file, "%g,", ul_bernoulli(&random, ul_expit(index)));
        fprintf(file, "%.5f,", 10.0 + 3.0 * (index + ul_normal(&random)));
        fprintf(file, "%g,", draw_count(&random, exp(0.7 * index)));
        fprintf(file, "%zu,", 1 + ul_pick(&random, 3));
        fprintf(file, "%zu\n", ul_pick(&random, 25));
    }
    fclose(file);
}

pairing pairing_number(size_t number) {
    static const char *const OUTCOMES[] = {
        [UL_LOGIT] = "y", [UL_PROBIT] = "y", [UL_GAUSSIAN] = "score", [UL_POISSON] = "visits"};
    pairing families = {(ul_family)(number / 3), (ul_family)(number % 3), NULL};
    families.options = ul_format(
        &test_arena,
        "--outcome %s --outcome-family %s --treatment %s --treatment-family %s --covariates x1,x2",
        OUTCOMES[families.outcome], ul_traits(families.outcome).name,
        families.treatment == UL_GAUSSIAN ? "dose" : "z", ul_traits(families.treatment).name);
    return families;
}

static double draw_value(ul_family family, ul_generator *random) {
    return ul_is_binary(family)   ? ul_bernoulli(random, 0.5)
           : ul_has_scale(family) ? ul_normal(random)
                                  : draw_count(random, 2.0);
}

ul_sample random_sample(pairing families, size_t rows, size_t columns, uint64_t seed) {
    ul_generator random = {seed, UL_STREAM_SIMULATION, 1, 0};
    const size_t stride = ul_round_up(rows, UL_ROW_PADDING);
    double *x = ul_allocate_aligned(&test_arena, stride * (columns + 3)), *z = x + stride * columns,
           *y = z + stride, *weight = y + stride;
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < columns; j++)
            x[j * stride + i] = j == 0 ? 1.0 : ul_normal(&random);
        z[i] = draw_value(families.treatment, &random);
        y[i] = draw_value(families.outcome, &random);
        weight[i] = 0.5 + ul_uniform(&random);
    }
    return (ul_sample){.outcome = families.outcome,
                       .treatment = families.treatment,
                       .rows = rows,
                       .stride = stride,
                       .columns = columns,
                       .x = x,
                       .z = z,
                       .y = y,
                       .weight = weight,
                       .units = rows};
}

double *random_theta(const ul_sample *sample, uint64_t seed) {
    ul_generator random = {seed, UL_STREAM_SIMULATION, 2, 0};
    double *theta = ul_allocate(&test_arena, ul_theta_size(sample), sizeof *theta);
    for (size_t i = 0; i < ul_theta_size(sample); i++)
        theta[i] = 0.8 * (ul_uniform(&random) - 0.5);
    return theta;
}

const ul_law *random_law(size_t points, double alpha, uint64_t seed) {
    ul_generator random = {seed, UL_STREAM_SIMULATION, 3, 0};
    ul_law *law = ul_allocate(&test_arena, 1, sizeof *law);
    double *support = ul_allocate(&test_arena, 2 * points, sizeof *support),
           *prior = support + points, total = 0.0;
    for (size_t k = 0; k < points; k++) {
        support[k] = ((double)k + 0.4 * ul_uniform(&random)) / (double)(points - 1) - 0.2;
        total += prior[k] = 0.2 + ul_uniform(&random);
    }
    for (size_t k = 0; k < points; k++)
        prior[k] /= total;
    *law = (ul_law){points, support, prior, alpha};
    return law;
}

ul_sums sums_on(const ul_backend *backend, const void *tuning, const ul_sample *sample,
                const ul_problem *problem, ul_want want) {
    const size_t size = ul_theta_size(sample);
    char error[UL_BACKEND_ERROR_SIZE] = "";
    const ul_backend_config config = {.samples = sample,
                                      .sample_count = 1,
                                      .max_points = problem->law->points,
                                      .thresholds = UL_DEFAULT_THRESHOLDS,
                                      .threads = 1,
                                      .tuning = tuning,
                                      .error = error};
    ul_sums sums = {.score = ul_allocate(&test_arena, size, sizeof(double)),
                    .jacobian = ul_allocate(&test_arena, size * size, sizeof(double))};
    void *state = NULL;
    cr_assert_eq(backend->open(&config, &state), UNLURK_OK, "%s", error);
    cr_assert_eq(backend->sums(state, problem, 1, want, &sums), UNLURK_OK, "%s", error);
    backend->close(state);
    return sums;
}

double sums_gap(const ul_sums *a, const ul_sums *b, size_t size) {
    double gap = 0.0, largest = 0.0;
    for (size_t i = 0; i < size * (size + 1); i++) {
        const double x = i < size ? a->score[i] : a->jacobian[i - size],
                     y = i < size ? b->score[i] : b->jacobian[i - size];
        if (isnan(x - y))
            return NAN;
        gap = fmax(gap, fabs(x - y));
        largest = fmax(largest, fabs(y));
    }
    return gap / largest;
}

void write_panel(const char *path, size_t rows, size_t levels, uint64_t seed) {
    write_study("unpanelled.csv", rows, seed);
    shell("awk -F, -v OFS=, 'NR == 1 { print $0, \"unit,size\"; next } { k = NR > 3 ? NR * 7 %% "
          "%zu : -NR; print $0, \"u\" k, sin(k) }' unpanelled.csv >%s",
          levels, path);
}
