/* Two-sample two-stage least squares. Form 0 is of the outcome in the primary file, and form 1 of
 * the treatment in the auxiliary. */
#pragma once

#include "host/methods/corrections/route_checks.h"

/* The effect and the set are in the user's units. */
typedef struct {
    ul_effect effect;
    double first_stage_f, attenuation;
    ul_robust_set set;
    ul_route_diagnostics diagnostics;
} ul_tsiv_two_stage;

/* Leaves H, whose product with b_0 is the effect in the forms' units, and returns b_1' M b_1. */
double ul_tsiv_project(const ul_reduced_forms *forms, double *projection);

static inline double ul_tsiv_unit_of(const ul_reduced_forms *forms) {
    return forms->forms[0].scale / forms->forms[1].scale;
}

/* All but the set and the diagnostics, which it leaves empty. */
unlurk_status ul_tsiv_solve_forms(const ul_reduced_forms *forms, ul_tsiv_two_stage *found);

/* Adds those, by inverting the conditional likelihood ratio test, and gives their checks. */
unlurk_status ul_tsiv_test_forms(ul_correction *correction, const ul_reduced_forms *forms,
                                 ul_tsiv_two_stage *found);
