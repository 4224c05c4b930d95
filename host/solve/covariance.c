/* The sandwich variances of roots' effects, under their systems' sampling designs. */
#include "host/ranks/ranks.h"
#include "host/solve/levels.h"
#include "host/solve/root.h"

unlurk_status ul_covariances(ul_engine *engine, const ul_root *const *roots, size_t count,
                             bool crossed, double *products) {
    unlurk_context *ctx = engine->ctx;
    const ul_system *systems = engine->systems;
    const size_t terms = systems[roots[0]->problem.sample].variance.count,
                 size = crossed ? count * count : count;
    UL_SCRATCH(scratch);
    UL_TEMPORARY(ctx, problems, count, ul_problem);
    UL_TEMPORARY(ctx, directions, count, const double *);
    UL_TEMPORARY(ctx, parts, terms * size, double);
    for (size_t i = 0; i < count; i++) {
        problems[i] = roots[i]->problem;
        directions[i] = roots[i]->direction;
        UL_TRY(ul_for_backend(ctx, &scratch, &systems[problems[i].sample], &problems[i].theta));
        UL_TRY(ul_for_backend(ctx, &scratch, &systems[problems[i].sample], &directions[i]));
    }
    for (size_t k = 0; k < terms; k++) {
        for (size_t i = 0; i < count; i++)
            problems[i].sample = systems[roots[i]->problem.sample].views[k];
        UL_TRY(ul_engine_influence(engine, problems, count, directions, crossed, parts + k * size));
    }
    ul_sum_shards(ctx, parts, terms * size);
    for (size_t i = 0; i < (crossed ? 1 : count); i++)
        ul_combine_terms(ctx, &systems[roots[i]->problem.sample].variance, parts + i, size,
                         crossed ? count : 1, products + i);
    return UNLURK_OK;
}
