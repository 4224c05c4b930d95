#include "host/solve/root_cache.h"

enum { FEWEST_POINTS = 16, MOST_POINTS = 2048, VALUES_FOR_A_LAW = 2 << 20 };

static const double SMOOTH_LENGTH = 3.0;

unlurk_status ul_root_cache_of(ul_engine *engine, const ul_problem *problem,
                               ul_root_cache **cache) {
    const ul_law *law = problem->law;
    for (*cache = engine->caches[problem->sample]; *cache; *cache = (*cache)->next)
        if (ul_is_same_law(&(*cache)->law, law))
            return UNLURK_OK;
    UL_NEW(engine->ctx, &engine->arena, *cache, 1);
    const size_t size = ul_theta_size(&engine->systems[problem->sample].sample),
                 affordable = VALUES_FOR_A_LAW / (size * engine->system_count);
    const ul_kriging empty = {.size = size,
                              .length = SMOOTH_LENGTH,
                              .most =
                                  ul_larger(FEWEST_POINTS, ul_smaller(affordable, MOST_POINTS))};
    **cache =
        (ul_root_cache){.next = engine->caches[problem->sample], .law = *law, .remainders = empty};
    UL_COPY(engine->ctx, &engine->arena, (*cache)->law.support, law->support, law->points);
    UL_COPY(engine->ctx, &engine->arena, (*cache)->law.prior, law->prior, law->points);
    engine->caches[problem->sample] = *cache;
    return UNLURK_OK;
}

/* At first the indexes only make room for the mean of U. */
void ul_first_slope(const ul_system *system, const ul_problem *problem, double *slope) {
    const size_t p = system->sample.columns;
    double mean = 0.0;
    for (size_t k = 0; k < problem->law->points; k++)
        mean += problem->law->prior[k] * problem->law->support[k];
    memset(slope, 0, ul_theta_size(&system->sample) * sizeof *slope);
    for (size_t j = 0; j < p; j++) {
        slope[j] = -mean * problem->c.delta * system->constant[j];
        slope[ul_theta_offset(p, UL_TREATMENT_INDEX) + j] =
            -mean * problem->c.gamma * system->constant[j];
    }
    slope[ul_theta_offset(p, UL_EFFECT)] = -mean * problem->c.interaction;
}

unlurk_status ul_cache_root(ul_engine *engine, ul_root_cache *cache, const ul_problem *problem,
                            double error) {
    const ul_system *system = &engine->systems[problem->sample];
    UL_TEMPORARY(engine->ctx, remainder, cache->remainders.size, double);
    ul_first_slope(system, problem, remainder);
    for (size_t i = 0; i < cache->remainders.size; i++)
        remainder[i] = problem->theta[i] - system->ordinary[i] - remainder[i];
    return ul_kriging_add(engine->ctx, &engine->arena, &cache->remainders,
                          ul_coordinates_of(&system->sample, problem), remainder, error);
}

unlurk_status ul_cache_segment(ul_engine *engine, ul_root_cache *cache, const ul_problem *problem,
                               ul_ray_segment shares) {
    const ul_coordinates end = ul_coordinates_of(&engine->systems[problem->sample].sample, problem);
    const double length = sqrt(ul_dot_product(end, end));
    if (length == 0.0 || (shares.status == UL_ROOT_OK && shares.from == shares.to))
        return UNLURK_OK;
    return ul_add_segment(engine->ctx, &engine->arena, &cache->solved,
                          (ul_ray_segment){ul_scaled_by(end, 1.0 / length), shares.from * length,
                                           shares.to * length, shares.lost_from * length,
                                           shares.status});
}
