/* What the worst case starts from: the estimates that it bounds, and the rule for their bias. */
#pragma once

#include "host/methods/bound/bias.h"
#include "host/methods/bound/effects.h"

/* Which estimate: an average effect by its number, or this. */
enum { UL_COEFFICIENT = UL_EFFECTS };

typedef struct {
    unlurk_context *ctx;
    const unlurk_options *options;
    ul_study *study; /* NULL for a finished estimate */
    ul_bias_rule rule;
    const char *effect; /* what the coefficient is, as "log odds ratio" */
    const char *ratio;  /* what its exponential is, or NULL */
    bool is_chance;     /* The outcome is 0 or 1. */

    /* By dataset; NULL if no regression is fitted. With balancing weights the first have all the
     * covariates, and the coefficient is that of the second. */
    const ul_outcome_model *models, *reported;
    ul_target stands_for;
    ul_wald coefficient;         /* NaN with modifiers or predictions, where none exists */
    ul_effects effects;          /* It may list none. */
    ul_prediction_spread spread; /* zeros without predictions */
    size_t headline;
    double null;            /* of the headline; a ratio's logarithm */
    double hazards_p_value; /* for Cox's model, the p-value of proportional hazards */
} ul_bound_target;

/* The regression and its coefficient alone, which is all that a point's bounds need. `width` is
 * that of U's range. */
unlurk_status ul_fit_target(ul_study *study, double width, ul_bound_target *target);

/* Adds the average effects, if the treatment has two values, and chooses the headline. */
unlurk_status ul_add_effects(ul_bound_target *target);

/* The effects of the target's models, in an arena that must not move. */
unlurk_status ul_average_models(ul_bound_target *target, ul_arena *arena);

/* What one dataset's effects are made from, or a resample's. */
unlurk_status ul_prepare_averages(unlurk_context *ctx, ul_arena *arena,
                                  const ul_bound_target *target, const ul_dataset *dataset,
                                  const ul_outcome_model *full, const ul_outcome_model *reported,
                                  ul_averaged *made);

/* The one that the options ask for, or that the weights stand for. */
size_t ul_leading_estimand(const ul_bound_target *target);

/* Like "att". */
const char *ul_estimand_name(const ul_bound_target *target, size_t effect);

/* Sets the coefficient, from the models. */
unlurk_status ul_pool_coefficient(ul_bound_target *target);

static inline ul_wald ul_unbiased(const ul_bound_target *target, size_t which) {
    return which == UL_COEFFICIENT ? target->coefficient : target->effects.unbiased[which];
}

/* Whether there is a coefficient, and it is that of the regression fitted here. */
static inline bool ul_is_own_coefficient(const ul_bound_target *target) {
    return !isnan(target->coefficient.estimate) && target->study &&
           !ul_keeps_estimate(target->study);
}

/* One dataset's own estimate of the headline; and unless `influence` is NULL, each row's on it. */
unlurk_status ul_headline_influence(const ul_bound_target *target, size_t dataset, double *estimate,
                                    double *influence);

/* Takes --null, once the headline is chosen. */
unlurk_status ul_read_null(ul_bound_target *target);

/* An estimate on another scale than the headline's keeps no effect as its null. */
double ul_null_of(const ul_bound_target *target, size_t which);

/* Then a strength is not on the cause-specific hazard, as benchmarks and stated confounders are. */
static inline bool ul_is_on_subdistribution(const ul_bound_target *target) {
    return target->headline != UL_COEFFICIENT && target->study->datasets->follow_up.kinds > 1;
}

/* 1 if the headline lies above its null, and -1 if below. */
static inline double ul_side_of_null(const ul_bound_target *target) {
    return ul_unbiased(target, target->headline).estimate < target->null ? -1.0 : 1.0;
}

/* The estimate that a grid's bounds are on: the coefficient, if there is one. */
static inline size_t ul_of_points(const ul_bound_target *target) {
    return isnan(target->coefficient.estimate) ? target->headline : UL_COEFFICIENT;
}

unlurk_status ul_bounds_at(ul_bound_target *target, size_t which, ul_strength c, ul_bounds *bounds);

/* The least bias at which an estimate's interval, or else the estimate, reaches its null. */
unlurk_status ul_overturning_bias(ul_bound_target *target, size_t which, bool interval,
                                  double *bias);

/* Sets a grid's bounds. With a probit part the c's are not in their units, so there are none. */
unlurk_status ul_bound_grid(ul_bound_target *target, ul_grid *grid);

/* The bounds straight from a study, for the commands that need nothing else of the worst case. */
unlurk_status ul_bound_points(ul_study *study, double width, ul_grid *grid);

/* An estimate with no rows. */
unlurk_status ul_read_finished(unlurk_context *ctx, const unlurk_options *options,
                               ul_bound_target *target);

/* These put what the user gave in place of what was fitted: once the coefficient is pooled, and
 * once the effects are open. */
unlurk_status ul_adopt_estimate(ul_bound_target *target);
unlurk_status ul_adopt_average(ul_bound_target *target);
