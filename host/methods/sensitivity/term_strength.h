/* How strong a confounder a group of observed terms is. */
#pragma once

#include "host/methods/sensitivity/study.h"
#include "host/model/groups.h"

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

/* One dataset's ordinary coefficients of the design's columns. */
typedef struct {
    const double *outcome, *treatment;
} ul_ordinary_fit;

/* `fits` has one for each dataset, and their treatment's model is of the family `treatment`. */
unlurk_status ul_measure_groups(ul_study *study, const ul_groups *groups,
                                const ul_ordinary_fit *fits, ul_family treatment,
                                ul_term_strengths *found);

/* Covariates that do not predict the treatment, as after matching, would all look harmless. */
static inline bool ul_sets_a_scale(const ul_term_strengths *measured) {
    return measured->p_value <= 0.05;
}
