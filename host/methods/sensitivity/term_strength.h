/* How strong a confounder a group of observed terms is. */
#pragma once

#include "host/methods/sensitivity/study.h"
#include "host/model/groups.h"

/* The standard deviations, in the user's units, of what a group adds to each
 * index beyond the other terms; and the covariance of those two additions. */
typedef struct {
    double on_outcome, on_treatment, covariance;
} ul_term_strength;

/* One for each group, averaged over the imputations. */
unlurk_status ul_measure_groups(ul_study *study, const ul_groups *groups,
                                ul_term_strength **strengths);
