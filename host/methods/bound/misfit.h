/* One dataset's flexible fits, and the tests of what they add. */
#pragma once

#include "host/methods/bound/target.h"

enum { UL_MOST_MISSED_TERMS = 3 };

/* Whether a model misses some of the terms that a flexible fit adds. */
typedef struct {
    double p_value;                          /* of all of them together; NaN if there are none */
    const char *terms[UL_MOST_MISSED_TERMS]; /* those that matter most, as a user would type them */
    const char *modifiers[UL_MOST_MISSED_TERMS];
    size_t term_count, modifier_count;
} ul_misfit;

/* A joint test: an F statistic on `count` and `df` degrees of freedom. */
typedef struct {
    double statistic, count, df;
} ul_joint_test;

/* The columns that the outcome's flexible fit would add. They have no products if rows are too few.
 */
unlurk_status ul_columns_to_add(ul_study *study, ul_arena *arena, const ul_outcome_model *plain,
                                ul_added_columns *added);

/* Of a flexible `model` that has an effect. Unless `misfit` is NULL, it gets the names. */
unlurk_status ul_test_outcome(ul_study *study, const ul_outcome_model *model, ul_joint_test *test,
                              ul_misfit *misfit);

/* `*share` is the flexible fit's residual standard deviation over the plain one's. */
unlurk_status ul_test_dose(ul_study *study, const ul_dataset *dataset, double *share,
                           ul_joint_test *test, ul_misfit *misfit);
