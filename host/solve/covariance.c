#include "host/solve/covariance.h"
#include "host/ranks/ranks.h"
#include "host/solve/levels.h"

unlurk_status ul_covariances(ul_engine *engine, const ul_problem *problems, size_t count,
                             const double *const *directions, bool crossed, double *products) {
    unlurk_context *ctx = engine->ctx;
    const ul_variance_plan *plan = &engine->systems[problems->sample].variance;
    const size_t size = crossed ? count * count : count, diagonal = crossed ? count + 1 : 1;
    UL_SCRATCH(scratch);
    ul_problem *viewed = NULL;
    double *parts = NULL;
    size_t *stand_ins = NULL;
    UL_NEW(ctx, &scratch, viewed, count);
    UL_NEW(ctx, &scratch, stand_ins, count);
    UL_NEW(ctx, &scratch, parts, plan->count * size);
    const double **arranged = NULL;
    UL_NEW(ctx, &scratch, arranged, count);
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
        for (size_t i = 0; i < size; i++)
            parts[k * size + i] *=
                engine->systems[problems[i % count].sample].variance.terms[k].scale;
    }
    ul_sum_shards(ctx, parts, plan->count * size);
    for (size_t i = 0; i < count; i++) {
        double own[UL_MOST_VARIANCE_TERMS] = {0.0};
        for (size_t k = 0; k < plan->count; k++)
            own[k] = parts[k * size + i * diagonal];
        stand_ins[i] = ul_stand_in(ctx, plan, own);
    }
    for (size_t i = 0; i < size; i++) {
        const size_t alone = ul_smaller(stand_ins[i % count], stand_ins[crossed ? i / count : i]);
        products[i] = 0.0;
        for (size_t k = 0; k < plan->count; k++)
            products[i] += alone == plan->count || alone == k ? parts[k * size + i] : 0.0;
    }
    return UNLURK_OK;
}
