/* The sandwich variances of roots' effects, under their systems' sampling designs. */
#include "host/ranks/ranks.h"
#include "host/solve/levels.h"
#include "host/solve/root.h"

unlurk_status ul_covariances(ul_engine *engine, const ul_problem *problems, size_t count,
                             const double *const *directions, bool crossed, double *products) {
    unlurk_context *ctx = engine->ctx;
    const ul_variance_plan *plan = &engine->systems[problems->sample].variance;
    const size_t size = crossed ? count * count : count;
    UL_SCRATCH(scratch);

    UL_TEMPORARY(ctx, viewed, count, ul_problem);

    UL_TEMPORARY(ctx, parts, plan->count * size, double);
    UL_TEMPORARY(ctx, arranged, count, const double *);
    for (size_t i = 0; i < count; i++) {
        viewed[i] = problems[i];
        arranged[i] = directions[i];
        UL_TRY(
            ul_for_backend(ctx, &scratch, &engine->systems[problems[i].sample], &viewed[i].theta));
        UL_TRY(ul_for_backend(ctx, &scratch, &engine->systems[problems[i].sample], &arranged[i]));
    }
    for (size_t k = 0; k < plan->count; k++) {
        for (size_t i = 0; i < count; i++)
            viewed[i].sample = engine->systems[problems[i].sample].views[k];
        UL_TRY(ul_engine_influence(engine, viewed, count, arranged, crossed, parts + k * size));
    }
    ul_sum_shards(ctx, parts, plan->count * size);
    for (size_t i = 0; i < (crossed ? 1 : count); i++)
        ul_combine_terms(ctx, &engine->systems[problems[i].sample].variance, parts + i, size,
                         crossed ? count : 1, products + i);
    return UNLURK_OK;
}
