/* Observed covariates as benchmarks for the worst case. */
#pragma once

#include "host/methods/bound/target.h"
#include "host/strength/term_strength.h"

typedef struct {
    const ul_group *group;
    const ul_term_strength *strength;
    ul_strength c;    /* of a confounder like it */
    double multiple;  /* of that which reaches the tipping point; NaN if none does */
    double left_out;  /* the coefficient without it, or NaN */
    double direction; /* 1 if adjusting for it pulls the estimate towards none, and -1 if away */
    bool is_compared; /* A fixed effect is only if it was named. */
} ul_worst_benchmark;

typedef struct {
    ul_term_strengths measured; /* with no groups if they could not be measured */
    ul_worst_benchmark *list;   /* Those that are compared come first, by the least multiple. */
    size_t count;
    size_t shown;        /* how many of the first belong in a figure or a table */
    bool lacks_absorbed; /* covariates of the user's model that its groups hide */
} ul_worst_benchmarks;

/* `bias` is that which overturns the headline. */
unlurk_status ul_find_worst_benchmarks(const ul_bound_target *target, const ul_groups *groups,
                                       double bias, ul_worst_benchmarks *found);

void ul_put_worst_benchmarks(unlurk_context *ctx, json_t *entry, const ul_worst_benchmarks *found);
