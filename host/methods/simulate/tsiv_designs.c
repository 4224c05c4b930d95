/* Sun's two-sample design, under five sets of models. The wrong ones use w0, w1 and w2. */
#include "host/methods/simulate/designs.h"

enum { RESPONSE, Z, X1, X2, W0, W1, W2 };

static int draw(const ul_simulation *design, ul_generator *random, double *row) {
    const double x1 = row[X1] = 1.0 + ul_normal(random), x2 = row[X2] = 1.0 + ul_normal(random);
    const double z = row[Z] = 1.0 + 0.5 * (x1 - x2) + M_SQRT1_2 * ul_normal(random);
    const double hidden = ul_normal(random), a = z + 0.6 * x1 - 0.5 * x2 + hidden;
    const double y =
        design->truth * a - 0.4 * x1 + 0.5 * x2 + 0.8 * hidden + 0.6 * ul_normal(random);
    const bool primary = ul_bernoulli(random, ul_expit(-2.5 + z + x1 + x2)) == 1.0;
    row[RESPONSE] = primary ? y : a;
    row[W0] = exp(-0.5 * z) + 5.0;
    row[W1] = x1 / (1.0 + 0.1 * exp(x1)) + 10.0;
    row[W2] = exp(0.4 * x2) + 3.0;
    return primary ? 0 : 1;
}

#define SHARED "z,x1,x2,w0,w1,w2"
#define WRONG_SAMPLE " sample-terms=w0"
#define WRONG_TREATMENT " treatment-terms=w0,w1,w2"
#define WRONG_OUTCOME " outcome-terms=w1,w2"
#define WRONG_INSTRUMENT " instrument-terms=w1,w2"
#define SCENARIO(name, models)                                                                     \
    {                                                                                              \
        name, {"y," SHARED, "a," SHARED}, draw, 0.5, 0.0, &ul_tsiv_corrector,                      \
            "outcome=y treatment=a instrument=z covariates=x1,x2 "                                 \
            "estimators=tsiv,ts2sls,er,ipw,dr,tr,dr_eff" models                                    \
    }

const ul_simulation ul_tsiv_designs[] = {
    SCENARIO("tsiv", ""),
    SCENARIO("tsiv-2", WRONG_TREATMENT WRONG_INSTRUMENT),
    SCENARIO("tsiv-3", WRONG_SAMPLE WRONG_INSTRUMENT),
    SCENARIO("tsiv-4", WRONG_TREATMENT WRONG_OUTCOME),
    SCENARIO("tsiv-5", WRONG_SAMPLE WRONG_TREATMENT WRONG_OUTCOME WRONG_INSTRUMENT),
    {0},
};
