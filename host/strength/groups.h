/* The groups of covariates that serve as benchmarks for a hidden confounder. */
#pragma once

#include "host/model/terms.h"

/* A benchmark is shown at up to this many times its strength. */
enum { UL_MULTIPLES = 3 };

typedef struct {
    const char *name;
    bool *members; /* by term, and then false for a population's baseline strata */
    bool is_part;  /* of a group that comes with its products, which is compared in its place */
} ul_group;

typedef struct {
    unlurk_context *ctx;
    ul_arena *arena;
    const ul_terms *terms;
    bool named; /* by the user */
    ul_group *groups;
    size_t count;
} ul_groups;

/* The groups of --benchmark; or else one for each term, and one for each covariate with its
 * products. */
unlurk_status ul_read_groups(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                             const ul_terms *terms, ul_groups *list);
