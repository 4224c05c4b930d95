/* How strong a confounder a group of observed terms is. See "Benchmarks" in docs/worst-case.md. */
#pragma once

#include "host/strength/groups.h"
#include "host/study/study.h"

/* In the user's units. */
typedef struct {
    /* The standard deviations of what a group adds to each index beyond the other terms, and the
     * covariance of those two additions. */
    double on_outcome, on_treatment, covariance;
    /* For the worst case, the ranges of a confounder like it. NaN on a side where it separates. */
    double outcome_range, treatment_range;
    bool is_fixed_effect, has_long_tail;
} ul_term_strength;

/* The groups' strengths, averaged over the imputations. */
typedef struct {
    const ul_groups *groups;
    ul_term_strength *strengths; /* by group */
    bool weights_balance;        /* The treatment's side is then that of the unweighted fit. */
    bool set_a_scale; /* Covariates that do not predict the treatment would all look harmless. */
    bool serve_a_law; /* The standard deviations are those that a working law needs too. */
} ul_term_strengths;

/* For the worst case, in odds and among those at risk; or else for a working law. If the treatment
 * has no fit, there is a warning, and `found` has no groups. */
unlurk_status ul_measure_groups(ul_study *study, const ul_groups *groups, bool for_worst_case,
                                ul_term_strengths *found);

/* Whether a group may enter the verdict and the figure. */
static inline bool ul_is_compared(const ul_groups *groups, size_t g, const ul_term_strength *own) {
    return groups->named || !(own->is_fixed_effect || groups->groups[g].is_part);
}
