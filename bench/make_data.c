/* Writes the benchmarks' data to standard output, with numbers to 15 digits as R would save them.
 * `make_data ROWS` has ten normal covariates, a treatment z, a binary outcome y and a continuous
 * one g, all confounded by a uniform U at c = (1, 1). The effect is 0.5. A further word changes it:
 *
 *   steep       The effect on g is two residual deviations.
 *   levels N    A factor `unit` with N levels acts on all three.
 *   survival    g is the day of an event or of censoring, and y tells which.
 *   counts      33 covariates, and y a negative binomial count with mean near 20.
 */
#include "host/core/generator.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void print_header(int covariates, const char *rest) {
    for (int j = 1; j <= covariates; j++)
        printf("x%d,", j);
    puts(rest);
}

typedef struct {
    double effect_on_g;
    size_t levels;
    bool survival;
} variation;

static void write_follow_up(ul_generator *random, double z, double index) {
    const double event = -3000.0 * log(ul_uniform(random)) / exp(index + 0.5 * z),
                 censoring = 3650.0 * ul_uniform(random);
    printf("%d,%d,%.0f\n", (int)z, event < censoring, ceil(fmin(event, censoring)));
}

static void write_study(ul_generator *random, long rows, variation kind) {
    print_header(10, kind.levels ? "unit,z,y,g" : "z,y,g");
    for (; rows > 0; rows--) {
        const double u = ul_uniform(random);
        double treatment_index = u - 0.7, outcome_index = u - 1.0;
        for (int j = 0; j < 10; j++) {
            const double x = ul_normal(random);
            treatment_index += (j % 2 ? 0.25 : -0.2) * x;
            outcome_index += (j % 3 ? 0.2 : -0.3) * x;
            printf("%.15g,", x);
        }
        if (kind.levels) {
            const size_t level = ul_pick(random, kind.levels);
            treatment_index += 0.3 * sin((double)level);
            outcome_index += 0.4 * sin((double)level);
            printf("u%zu,", level);
        }
        const double z = ul_bernoulli(random, ul_expit(treatment_index));
        if (kind.survival) {
            write_follow_up(random, z, outcome_index);
            continue;
        }
        const double y = ul_bernoulli(random, ul_expit(outcome_index + 0.5 * z));
        printf("%d,%d,%.15g\n", (int)z, (int)y,
               outcome_index + kind.effect_on_g * z + ul_normal(random));
    }
}

/* The arrivals of a unit process within a time that is gamma with shape 2. */
static int overdispersed_count(ul_generator *random, double mean) {
    double left = -0.5 * mean * (log(ul_uniform(random)) + log(ul_uniform(random)));
    int count = -1;
    for (; left > 0.0; count++)
        left += log(ul_uniform(random));
    return count;
}

static void write_counts(ul_generator *random, long rows) {
    enum { COVARIATES = 33 };
    print_header(COVARIATES, "z,y");
    for (; rows > 0; rows--) {
        double treatment_index = -0.2, log_mean = 2.8;
        for (int j = 0; j < COVARIATES; j++) {
            const double x = ul_normal(random);
            treatment_index += (j % 2 ? 0.12 : -0.1) * x;
            log_mean += (j % 3 ? 0.05 : -0.07) * x;
            printf("%.15g,", x);
        }
        const double z = ul_bernoulli(random, ul_expit(treatment_index));
        printf("%d,%d\n", (int)z, overdispersed_count(random, exp(log_mean + 0.3 * z)));
    }
}

int main(int count, char **words) {
    if (count < 2)
        return EXIT_FAILURE;
    const long rows = strtol(words[1], NULL, 10);
    const char *design = count > 2 ? words[2] : "";
    ul_generator random = {1, UL_STREAM_SIMULATION, 0, 0};
    if (strcmp(design, "counts") == 0)
        write_counts(&random, rows);
    else
        write_study(&random, rows,
                    (variation){.effect_on_g = strcmp(design, "steep") == 0 ? 2.0 : 0.5,
                                .levels = count > 3 ? strtoul(words[3], NULL, 10) : 0,
                                .survival = strcmp(design, "survival") == 0});
    return ferror(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}
