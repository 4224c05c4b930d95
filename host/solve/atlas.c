#include "host/solve/atlas.h"

#include <string.h>

enum { FEWEST_STATIONS = 16, MOST_STATIONS = 2048, VALUES_FOR_A_LAW = 2 << 20 };

static bool is_same_law(const ul_law *a, const ul_law *b) {
    bool same = a->points == b->points && a->alpha == b->alpha;
    for (size_t k = 0; same && k < a->points; k++)
        same = a->support[k] == b->support[k] && a->prior[k] == b->prior[k];
    return same;
}

unlurk_status ul_page_of(ul_engine *engine, const ul_problem *problem, ul_page **page) {
    const ul_law *law = problem->law;
    for (*page = engine->atlas[problem->sample]; *page; *page = (*page)->next)
        if (is_same_law(&(*page)->law, law))
            return UNLURK_OK;
    double *numbers = NULL;
    UL_NEW(engine->ctx, &engine->arena, numbers, 2 * law->points);
    UL_NEW(engine->ctx, &engine->arena, *page, 1);
    memcpy(numbers, law->support, law->points * sizeof *numbers);
    memcpy(numbers + law->points, law->prior, law->points * sizeof *numbers);
    const size_t size = ul_theta_size(&engine->systems[problem->sample].sample),
                 affordable = VALUES_FOR_A_LAW / (size * engine->system_count);
    const ul_chart empty = {
        .size = size, .most = ul_larger(FEWEST_STATIONS, ul_smaller(affordable, MOST_STATIONS))};
    **page = (ul_page){.next = engine->atlas[problem->sample],
                       .law = {law->points, numbers, numbers + law->points, law->alpha},
                       .bends = empty,
                       .pilot_gaps = empty};
    engine->atlas[problem->sample] = *page;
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

unlurk_status ul_chart_root(ul_engine *engine, ul_page *page, const ul_problem *problem,
                            double error) {
    const ul_system *system = &engine->systems[problem->sample];
    UL_SCRATCH(scratch);
    double *bend = NULL;
    UL_NEW(engine->ctx, &scratch, bend, page->bends.size);
    ul_first_slope(system, problem, bend);
    for (size_t i = 0; i < page->bends.size; i++)
        bend[i] = problem->theta[i] - system->ordinary[i] - bend[i];
    return ul_chart_add(engine->ctx, &engine->arena, &page->bends,
                        ul_spot_of(&system->sample, problem), bend, error);
}

unlurk_status ul_chart_stretch(ul_engine *engine, ul_page *page, const ul_problem *problem,
                               ul_stretch shares) {
    const ul_spot end = ul_spot_of(&engine->systems[problem->sample].sample, problem);
    const double length = sqrt(ul_spot_product(end, end));
    if (length == 0.0 || (shares.status == UL_ROOT_OK && shares.from == shares.to))
        return UNLURK_OK;
    return ul_fan_add(engine->ctx, &engine->arena, &page->fan,
                      (ul_stretch){ul_spot_times(end, 1.0 / length), shares.from * length,
                                   shares.to * length, shares.lost_from * length, shares.status});
}
