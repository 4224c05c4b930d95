/* The design of Shi, Miao, Nelson and Tchetgen Tchetgen, under their five sets of models. */
#include "host/methods/simulate/designs.h"

enum { Y, A, Z, W, X1, X7 = X1 + 6, X8 };

static int draw(const ul_simulation *design, ul_generator *random, double *row) {
    (void)design;
    double sum = 0.0;
    for (int j = X1; j <= X8; j++)
        sum += row[j] = ul_normal(random);
    const double product = row[X7] * row[X8], index = -0.01 - 0.01 * sum + 0.2 * product,
                 baseline = ul_expit(-1.0 - 0.1 * (sum + product));
    row[A] = ul_bernoulli(random, ul_expit(index));
    row[Z] = ul_bernoulli(random, ul_expit(index - 0.2 * row[A]));
    const double u = ul_bernoulli(random, 0.4 * row[Z] * (1.0 + row[A]));
    row[W] = ul_bernoulli(random, baseline + 0.5 * u);
    row[Y] = ul_bernoulli(random, baseline + 0.25 * row[A] * u);
    return baseline + 0.5 * u > 1.0 ? -1 : 0;
}

#define L8 "x1,x2,x3,x4,x5,x6,x7,x8"
#define L9 L8 ",x7:x8"
#define SCENARIO(name, models)                                                                     \
    {                                                                                              \
        name, {"y,a,z,w," L8}, draw, 0.0698, 0.0, &ul_negcontrol_corrector,                        \
            "outcome=y treatment=a nc-exposure=z nc-outcome=w link=logit covariates=" L9           \
            " " models                                                                             \
    }

const ul_simulation ul_negcontrol_designs[] = {
    SCENARIO("negcontrol", "outcome-model=" L9 " contrasts=z,az ratio-no-intercept=true"),
    SCENARIO("negcontrol-2", "outcome-model=" L9 " contrasts=a,z ratio-no-intercept=true"),
    SCENARIO("negcontrol-3", "outcome-model=" L9 " contrasts=z,az"),
    SCENARIO("negcontrol-4",
             "outcome-model=" L9 " contrasts=z,az ratio-no-intercept=true nc-exposure-model=a," L8),
    SCENARIO("negcontrol-5",
             "outcome-model=" L8 " contrasts=z,az ratio-no-intercept=true nc-exposure-model=a," L8),
    {0},
};
