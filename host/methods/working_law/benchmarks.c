#include "host/methods/working_law/benchmarks.h"

#include <stdlib.h>

enum { MOST_BY_DEFAULT = 20 };

static int strongest_first(const void *first, const void *second) {
    const ul_benchmark *a = first, *b = second;
    const double x = a->strength, y = b->strength;
    if (a->is_compared != b->is_compared)
        return b->is_compared - a->is_compared;
    return x != y ? (x < y) - (x > y) : (a->group > b->group) - (a->group < b->group);
}

/* All at once, since their roots help each other. */
static unlurk_status estimate_multiples(const ul_surface *surface, double sign,
                                        const ul_benchmarks *found) {
    ul_solver *solver = surface->solver;
    UL_SCRATCH(scratch);
    UL_TEMPORARY(solver->ctx, points, found->count * 2 * UL_MULTIPLES, ul_estimate);
    ul_estimate *next = points;
    for (const ul_benchmark *of = found->list; of < found->list + found->count; of++)
        for (int turned = 0; turned <= (of->c.delta * sign < 0.0); turned++)
            for (int k = 1; k <= UL_MULTIPLES; k++)
                *next++ =
                    (ul_estimate){.law = &solver->law,
                                  .c = {k * of->c.gamma, (turned ? -k : k) * of->c.delta, 0.0}};
    ul_surface for_table = *surface;
    for_table.is_for_figure = false;
    UL_TRY(ul_read_checked(&for_table, &scratch, points, (size_t)(next - points), "benchmarks"));
    for (ul_benchmark *of = found->list; of < found->list + found->count; of++) {
        memcpy(of->observed, points, sizeof of->observed);
        points += of->c.delta * sign < 0.0 ? UL_MULTIPLES : 0;
        memcpy(of->adverse, points, sizeof of->adverse);
        points += UL_MULTIPLES;
    }
    return UNLURK_OK;
}

unlurk_status ul_find_benchmarks(const ul_surface *surface, const ul_tipping *tipping,
                                 const ul_groups *groups, const ul_term_strengths *known,
                                 ul_benchmarks *found) {
    ul_solver *solver = surface->solver;
    ul_term_strengths measured;
    if (!known)
        UL_TRY(ul_measure_groups(&solver->study, groups, false, &measured));
    const ul_term_strength *strengths = (known ? known : &measured)->strengths;
    const double deviation = ul_law_deviation(&solver->law);
    *found = (ul_benchmarks){0};
    UL_NEW(solver->ctx, &solver->study.arena, found->list, groups->count);
    for (size_t g = 0; strengths && g < groups->count; g++) {
        const ul_term_strength *own = &strengths[g];
        const ul_strength c = {own->on_treatment / deviation,
                               copysign(own->on_outcome, own->covariance) / deviation, 0.0};
        /* A term that was dropped from the model has no strength. */
        if (groups->named || own->on_outcome > 0.0)
            found->list[found->count++] = (ul_benchmark){
                .group = &groups->groups[g],
                .c = c,
                .is_compared = ul_is_compared(groups, g, own),
                .strength =
                    sqrt(fabs(c.gamma * c.delta / (tipping->unit.gamma * tipping->unit.delta)))};
    }
    qsort(found->list, found->count, sizeof *found->list, strongest_first);
    if (!groups->named)
        found->count = ul_smaller(found->count, MOST_BY_DEFAULT);
    return estimate_multiples(surface, tipping->sign, found);
}

static void put_multiples(unlurk_context *ctx, json_t *list, const ul_estimate *points) {
    for (size_t k = 0; k < UL_MULTIPLES; k++) {
        json_t *point = ul_put(ctx, list, NULL, json_object());
        ul_put_count(ctx, point, "multiple", k + 1);
        ul_put_estimate(ctx, point, &points[k]);
    }
}

void ul_put_benchmarks(const ul_solver *solver, json_t *result, const ul_benchmarks *found) {
    unlurk_context *ctx = solver->ctx;
    json_t *list = ul_put(ctx, result, "benchmarks", json_array());
    for (const ul_benchmark *own = found->list; own < found->list + found->count; own++) {
        json_t *entry = ul_put(ctx, list, NULL, json_object());
        ul_put_text(ctx, entry, "name", own->group->name);
        json_t *terms = ul_put(ctx, entry, "terms", json_array());
        for (size_t t = 0; t < solver->study.spec.covariates.count; t++)
            if (own->group->members[t])
                ul_put_text(ctx, terms, NULL, solver->study.spec.covariates.terms[t].label);
        ul_put_number(ctx, entry, "c_gamma", own->c.gamma);
        ul_put_number(ctx, entry, "c_delta", own->c.delta);
        ul_put_number(ctx, entry, "strength", own->strength);
        put_multiples(ctx, ul_put(ctx, entry, "observed", json_array()), own->observed);
        put_multiples(ctx, ul_put(ctx, entry, "adverse", json_array()), own->adverse);
    }
}
