/* How strong a confounder a group of observed terms is. */
#pragma once

#include "host/strength/groups.h"
#include "host/study/study.h"

/* The standard deviations, in the user's units, of what a group adds to each index beyond the other
 * terms; and the covariance of those two additions. */
typedef struct {
    double on_outcome, on_treatment, covariance;
} ul_term_strength;

/* The groups' strengths, averaged over the imputations. */
typedef struct {
    const ul_groups *groups;
    ul_term_strength *strengths; /* by group */
    bool weights_balance;        /* The treatment's side is then that of the unweighted fit. */
    double p_value;              /* that the covariates together do not predict the treatment */
} ul_term_strengths;

/* In the fits of two families, the outcome's and the treatment's. If the latter has none, there is
 * a warning, and `found` has no groups. */
unlurk_status ul_measure_groups(ul_study *study, const ul_groups *groups,
                                const ul_family families[2], ul_term_strengths *found);

/* Covariates that do not predict the treatment, as after matching, would all look harmless. */
static inline bool ul_sets_a_scale(const ul_term_strengths *measured) {
    return measured->p_value <= 0.05;
}
