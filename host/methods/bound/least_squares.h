/* The least-squares summary, which the worst case reports beside its bounds. */
#pragma once

#include "host/inference/pooling.h"
#include "host/methods/bound/oster.h"
#include "host/strength/groups.h"

/* Under a confounder that explains k times as much as a group. NaN, with a reason, if none can. */
typedef struct {
    double r2_treatment, r2_outcome, estimate, std_error;
    const char *reason;
} ul_r2_multiple;

typedef struct {
    const ul_groups *groups; /* NULL if there is no summary */
    double std_error, df;    /* the classical ones */
    double partial_r2, robustness_value, robustness_value_significance;
    ul_r2_multiple (*multiples)[UL_MULTIPLES]; /* by group */
    ul_oster oster;
} ul_least_squares;

/* The robustness value at a partial Cohen's f: (sqrt(f^4 + 4 f^2) - f^2) / 2. */
double ul_robustness(double f);

/* Under clusters or strata the robustness value for significance follows the coefficient's own
 * interval, so that it cannot contradict the headline. */
unlurk_status ul_find_least_squares(ul_study *study, const ul_groups *groups, ul_wald coefficient,
                                    double null, ul_least_squares *found);

/* Adds "least_squares", which is null if there is no summary. */
void ul_put_least_squares(unlurk_context *ctx, json_t *result, const ul_least_squares *found);
