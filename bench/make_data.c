/* Writes the benchmarks' data to standard output, with numbers to 15 digits as R would save them.
 * `make_data ROWS` has ten normal covariates, a treatment z, a binary outcome y, a continuous one g
 * and a count k, all confounded by a uniform U at c = (1, 1), and 10,000 clusters in `firm`. The
 * effect is 0.5. A further word changes it:
 *
 *   sparse      Only x1 matters, with a slope of 1, and the effect is 1.
 *   skewed      Covariates are skewed or rare, the models miss a product and a curve, g has heavy
 *               tails, and k is overdispersed.
 *   steep       The effect on g is two residual deviations.
 *   levels N    A factor `unit` with N levels acts on all three.
 *   survival    g is the day of an event or of censoring, and y tells which.
 *   outcomes    20 binary outcomes y1 to y20, and `site` with 10 levels.
 *   controls    Negative controls z1, z2, w1 and w2 for a treatment a, with a weight and `firm`.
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

enum { OUTCOMES = 20 };

typedef struct {
    double effect, effect_on_g;
    size_t levels;
    bool survival, is_sparse, is_skewed, has_outcomes;
} variation;

static void write_follow_up(ul_generator *random, double z, double index) {
    const double event = -3000.0 * log(ul_uniform(random)) / exp(index + 0.5 * z),
                 censoring = 3650.0 * ul_uniform(random);
    printf("%d,%d,%.0f\n", (int)z, event < censoring, ceil(fmin(event, censoring)));
}

/* The arrivals of a unit process within a time: the mean, or if overdispersed a gamma of shape 2.
 */
static int draw_count(ul_generator *random, double mean, bool is_overdispersed) {
    double left =
        is_overdispersed ? -0.5 * mean * (log(ul_uniform(random)) + log(ul_uniform(random))) : mean;
    int count = -1;
    for (; left > 0.0; count++)
        left += log(ul_uniform(random));
    return count;
}

static double draw_covariate(ul_generator *random, int j, bool is_skewed) {
    static const double RARE[] = {0.3, 0.02, 0.001};
    if (!is_skewed || j % 4 == 0)
        return ul_normal(random);
    return j % 4 == 1   ? exp(0.6 * ul_normal(random)) - 1.0
           : j % 4 == 2 ? ul_bernoulli(random, RARE[j / 4 % 3])
                        : -log(ul_uniform(random)) - 1.0;
}

static void write_row(ul_generator *random, variation kind) {
    const double u = ul_uniform(random);
    const size_t firm = ul_pick(random, 10000);
    double x[10], treatment_index = u - 0.7, outcome_index = u - 1.0 + 0.2 * sin((double)firm);
    for (int j = 0; j < 10; j++) {
        x[j] = draw_covariate(random, j, kind.is_skewed);
        treatment_index += (kind.is_sparse ? j == 0 : j % 2 ? 0.25 : -0.2) * x[j];
        outcome_index += (kind.is_sparse ? j == 0 : j % 3 ? 0.2 : -0.3) * x[j];
        printf("%.15g,", x[j]);
    }
    if (kind.is_skewed) {
        treatment_index += 0.3 * x[0] * x[4] + 2.0 * x[6];
        outcome_index += 0.5 * tanh(x[1]) - 0.2 * fabs(x[0]) + x[6];
    }
    if (kind.levels) {
        const size_t level = ul_pick(random, kind.levels);
        treatment_index += 0.3 * sin((double)level);
        outcome_index += 0.4 * sin((double)level);
        printf("u%zu,", level);
    }
    const double z = ul_bernoulli(random, ul_expit(treatment_index + 0.3 * cos((double)firm)));
    if (kind.survival) {
        write_follow_up(random, z, outcome_index);
        return;
    }
    if (kind.has_outcomes) {
        for (int k = 0; k < OUTCOMES; k++)
            printf("%d,", (int)ul_bernoulli(random, ul_expit(outcome_index + 0.3 * x[k % 10] -
                                                             0.1 * k + 0.02 * k * z)));
        printf("%d,%zu\n", (int)z, firm % 10);
        return;
    }
    const double index = outcome_index + kind.effect * z, y = ul_bernoulli(random, ul_expit(index)),
                 spread = kind.is_skewed && ul_uniform(random) < 0.05 ? 2.5 : 1.0;
    printf("%d,%d,%.15g,", (int)z, (int)y,
           outcome_index + kind.effect_on_g * z + spread * ul_normal(random));
    printf("%d,%zu\n", draw_count(random, exp(index), kind.is_skewed), firm);
}

static void write_study(ul_generator *random, long rows, variation kind) {
    print_header(
        10, kind.has_outcomes
                ? "y1,y2,y3,y4,y5,y6,y7,y8,y9,y10,y11,y12,y13,y14,y15,y16,y17,y18,y19,y20,z,site"
            : kind.survival ? "z,y,g"
            : kind.levels   ? "unit,z,y,g,k,firm"
                            : "z,y,g,k,firm");
    for (; rows > 0; rows--)
        write_row(random, kind);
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
        printf("%d,%d\n", (int)z, draw_count(random, exp(log_mean + 0.3 * z), true));
    }
}

static void write_controls(ul_generator *random, long rows) {
    print_header(10, "z1,z2,w1,w2,a,y,event,weight,firm");
    for (; rows > 0; rows--) {
        const double u[] = {ul_normal(random), ul_normal(random)};
        double index = 0.0;
        for (int j = 0; j < 10; j++) {
            const double x = ul_normal(random);
            index += (j % 3 ? 0.2 : -0.3) * x;
            printf("%.15g,", x);
        }
        for (int j = 0; j < 4; j++)
            printf("%.15g,", u[j % 2] + 0.5 * index + ul_normal(random));
        index += 0.6 * u[0] + 0.4 * u[1];
        const double a = ul_bernoulli(random, ul_expit(index)),
                     y = 0.5 * a + index + ul_normal(random),
                     event = ul_bernoulli(random, ul_expit(0.5 * a + index - 1.0)),
                     weight = 0.5 + ul_uniform(random);
        printf("%d,%.15g,%d,%.15g,%zu\n", (int)a, y, (int)event, weight, ul_pick(random, 10000));
    }
}

int main(int count, char **words) {
    if (count < 2)
        return EXIT_FAILURE;
    const long rows = strtol(words[1], NULL, 10);
    const char *design = count > 2 ? words[2] : "";
    const bool is_sparse = strcmp(design, "sparse") == 0;
    const double effect = is_sparse ? 1.0 : 0.5;
    ul_generator random = {1, UL_STREAM_SIMULATION, 0, 0};
    if (strcmp(design, "counts") == 0)
        write_counts(&random, rows);
    else if (strcmp(design, "controls") == 0)
        write_controls(&random, rows);
    else
        write_study(&random, rows,
                    (variation){.effect = effect,
                                .effect_on_g = strcmp(design, "steep") == 0 ? 2.0 : effect,
                                .is_sparse = is_sparse,
                                .is_skewed = strcmp(design, "skewed") == 0,
                                .levels = count > 3 ? strtoul(words[3], NULL, 10) : 0,
                                .has_outcomes = strcmp(design, "outcomes") == 0,
                                .survival = strcmp(design, "survival") == 0});
    return ferror(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}
