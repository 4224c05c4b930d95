/* The effect that the reduced forms give, with its variance and its robust set. */
#pragma once

#include "host/methods/corrections/route_checks.h"

/* In the forms' own units. */
typedef struct {
    double *parameters; /* the effect beta, and then each control outcome's ratio gamma */
    double *projection; /* H, which makes those of form 0's b; a column for each */
} ul_nc_solution;

/* Fails if the controls say nothing of each other. */
unlurk_status ul_nc_solve_forms(const ul_reduced_forms *forms, ul_nc_solution *solution);

/* The variance of the sum of `shares` of the parameters, and of form 0's coefficient of the
 * treatment times `confounded`. */
unlurk_status ul_nc_variance_of(const ul_reduced_forms *forms, const ul_nc_solution *solution,
                                const double *shares, double confounded, double *variance);

/* With at most UL_MOST_ANGLES control outcomes, and a V*. If that is not the survey's own, there is
 * no set. */
unlurk_status ul_nc_find_robust_set(const ul_jackknife *jackknife, const ul_nc_solution *solution,
                                    double confidence, ul_route_diagnostics *diagnostics,
                                    ul_robust_set *set);
