/* "A confounder 1, 2 and 3 times as strong as age": observed covariates as benchmarks for U. */
#pragma once

#include "host/methods/working_law/tipping.h"
#include "host/strength/term_strength.h"

typedef struct {
    const ul_group *group;
    ul_strength c; /* with the sign that the group has in the data */
    double strength;
    bool is_compared; /* A fixed effect is only if it was named. */
    ul_estimate observed[UL_MULTIPLES], adverse[UL_MULTIPLES];
} ul_benchmark;

/* Those that are compared come first, by their strength. */
typedef struct {
    ul_benchmark *list;
    size_t count;
} ul_benchmarks;

/* `known` serves if it is not NULL. It must be of the study's own families. */
unlurk_status ul_find_benchmarks(const ul_surface *surface, const ul_tipping *tipping,
                                 const ul_groups *groups, const ul_term_strengths *known,
                                 ul_benchmarks *found);

void ul_put_benchmarks(const ul_solver *solver, json_t *result, const ul_benchmarks *found);
