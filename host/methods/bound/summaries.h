/* What the worst case reports beside its bounds: the flexible fit, and the least-squares summary.
 */
#pragma once

#include "host/methods/bound/target.h"
#include "host/strength/term_strength.h"

typedef struct {
    const char *skipped; /* why it was not fitted, or NULL */
    size_t polynomials;  /* how many columns get a square and a cube */
    ul_wald estimate;
    double significance; /* in the strengths of the plain fit, so that the two compare */
} ul_flexible;

/* Warns if the headline moves by more than its standard error. */
unlurk_status ul_check_flexible(const ul_bound_target *target, ul_flexible *found);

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
} ul_least_squares;

/* `distance` is that of the coefficient's interval from 0. Under clusters or strata the robustness
 * value for significance follows it, so that it cannot contradict the headline. */
unlurk_status ul_find_least_squares(ul_study *study, const ul_groups *groups, double distance,
                                    ul_least_squares *found);

/* Adds "least_squares", which is null if there is no summary. */
void ul_put_least_squares(unlurk_context *ctx, json_t *result, const ul_least_squares *found);
