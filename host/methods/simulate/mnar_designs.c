/* Designs with covariates missing not at random: two of Li's, and others that test our correction.
 */
#include "host/methods/simulate/designs.h"

enum { Y, A, X1, X2, X3, X4, X5, X6 };

static int draw_a(const ul_simulation *design, ul_generator *random, double *row) {
    (void)design;
    const double x1 = 1.0 + ul_normal(random), x2 = row[X2] = ul_bernoulli(random, 0.5),
                 q = fmax(x1, x2);
    const double a = row[A] = ul_bernoulli(random, ul_expit(1.25 - 0.5 * x1 - 0.5 * x2));
    row[Y] = (a ? 1.0 + 3.0 * x1 + 2.0 * x2 + 2.0 * q : 0.5 + x1 + x2 + q) + ul_normal(random);
    row[X1] = ul_bernoulli(random, ul_expit(-2.0 + 2.0 * x1 + a * (1.5 + x2) + q)) ? x1 : NAN;
    return 0;
}

static int draw_b(const ul_simulation *design, ul_generator *random, double *row) {
    (void)design;
    double sum = 0.0;
    for (int j = X1; j <= X4; j++)
        sum += row[j] = j < X3 ? 1.0 + ul_normal(random) : 2.0 * ul_bernoulli(random, 0.5) - 1.0;
    row[X5] = sum + ul_normal(random);
    row[X6] = ul_bernoulli(random, ul_expit(-row[X5]));
    const double pair = row[X5] + row[X6], line = row[X1] - row[X2] + row[X3] - row[X4] + pair;
    row[A] = ul_bernoulli(random, ul_expit(1.0 + 0.5 * sum - pair));
    row[Y] = (row[A] ? -line : line - 1.5) + ul_normal(random);
    if (!ul_bernoulli(random, 1.0 / (1.0 + 3.0 * exp(-1.0 + 0.25 * (row[A] + sum - pair))))) {
        const size_t lost = 1 + ul_pick(random, 3);
        row[X5] = lost & 1U ? NAN : row[X5];
        row[X6] = lost & 2U ? NAN : row[X6];
    }
    return 0;
}

/* The parameter is x1's effect on the untreated. */
static int draw_c(const ul_simulation *design, ul_generator *random, double *row) {
    const double x1 = 4.0 * ul_uniform(random) - 2.0, x2 = row[X2] = ul_bernoulli(random, 0.5);
    const double a = row[A] = ul_bernoulli(random, ul_expit(0.5 * x1 - 0.5 * x2));
    row[Y] = (a ? 1.0 + 2.0 * x1 + 2.0 * x2 : design->parameter * x1 + x2) + ul_normal(random);
    row[X1] = ul_bernoulli(random, ul_expit(-1.0 + 0.8 * x1 - 0.5 * a + 0.5 * x2)) ? NAN : x1;
    return 0;
}

/* The parameter says whether the low-rank assumption holds. */
static int draw_d(const ul_simulation *design, ul_generator *random, double *row) {
    const double x1 = ul_normal(random), x2 = row[X2] = ul_bernoulli(random, 0.5);
    const double a = row[A] = ul_bernoulli(random, ul_expit(0.5 * x1 - 0.5 * x2));
    const double mean = ul_expit(a ? 1.5 * x1 + 1.5 * x2 : -1.0 - x1 + 1.5 * x2);
    const double seen = design->parameter ? 1.0 / (a ? 1.1 + 1.5 * mean : 2.3 - 1.2 * mean)
                                          : ul_expit(1.5 - 0.5 * x1 - 2.0 * x2);
    row[Y] = ul_bernoulli(random, mean);
    row[X1] = ul_bernoulli(random, seen) ? x1 : NAN;
    return 0;
}

#define DESIGN(name, covariates, draw, truth, parameter, route)                                    \
    {                                                                                              \
        name, {"y,a," covariates}, draw, truth, parameter, &ul_mnar_corrector,                     \
            "outcome=y treatment=a bootstrap=0 covariates=" covariates " route=" route             \
    }

const ul_simulation ul_mnar_designs[] = {
    DESIGN("mnar-a", "x1,x2", draw_a, 4.24113, 0.0, "series"),
    DESIGN("mnar-b", "x1,x2,x3,x4,x5,x6", draw_b, -2.98355, 0.0, "series"),
    DESIGN("mnar-c", "x1,x2", draw_c, 1.5, 1.0, "series"),
    DESIGN("mnar-weak", "x1,x2", draw_c, 1.5, 0.05, "series"),
    DESIGN("mnar-d", "x1,x2", draw_d, 0.17020, 1.0, "low-rank"),
    DESIGN("mnar-d-wrong", "x1,x2", draw_d, 0.17020, 0.0, "low-rank"),
    {0},
};
