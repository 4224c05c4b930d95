#include "host/methods/sensitivity/search.h"

static const double TOLERANCE = 1e-6, LOSS_TOLERANCE = 1e-3;
enum { MOST_ROUNDS = 200 };

typedef struct {
    double strength, margin; /* The margin is positive while the result stands. */
} probe;

/* The result stands at `low`. At `high` it is overturned, or with a NaN margin has no root; its
 * strength is infinite while the search still marches. */
typedef struct {
    probe low, high, latest, earlier;
    double next;
} bracket;

/* The secant through the last two probes, kept inside the bracket. Near the axis the margin is
 * linear in the square of the strength, so the secant is taken in that. */
static double refine(const bracket *at, bool through_origin) {
    const double power = through_origin ? 2.0 : 1.0;
    const double a = pow(at->earlier.strength, power), b = pow(at->latest.strength, power);
    const double secant = pow(
        b - at->latest.margin * (b - a) / (at->latest.margin - at->earlier.margin), 1.0 / power);
    return secant >= at->low.strength && secant <= at->high.strength
               ? secant
               : 0.5 * (at->low.strength + at->high.strength);
}

static void finish(ul_search *search, ul_search_end end, double strength) {
    search->end = end;
    search->strength = strength;
}

static void record(ul_search *search, bracket *at, const ul_estimate *point, double sign) {
    const double edge = search->event == UL_ESTIMATE_REACHES_ZERO ? point->estimate
                        : sign > 0.0                              ? point->conf_low
                                                                  : point->conf_high;
    const probe now = {at->next, sign * edge};
    const bool through_origin = search->start.gamma == 0.0 && search->start.delta == 0.0;
    at->earlier = at->latest;
    at->latest = now;
    *(now.margin > 0.0 ? &at->low : &at->high) = now;
    if (isnan(now.margin))
        search->lost = *point;

    const double low = at->low.strength, high = at->high.strength;
    if (high == 0.0) {
        finish(search, isnan(now.margin) ? UL_ROOT_LOST : UL_FOUND, isnan(now.margin) ? NAN : 0.0);
    } else if (isinf(high)) {
        at->next = fmin(low + fmax(search->stride, 0.1 * low), search->limit);
        if (low == search->limit)
            finish(search, UL_NOT_REACHED, low);
    } else if (isnan(at->high.margin)) {
        /* On a ray, the root finder has seen how far the root goes. */
        const double known = through_origin && isnan(now.margin)
                                 ? high * point->reached - 0.25 * LOSS_TOLERANCE
                                 : low;
        at->next = known > low ? known : 0.5 * (low + high);
        if (known > low && point->status == UL_ROOT_NONE)
            at->high.strength = fmin(high, known + 0.5 * LOSS_TOLERANCE);
        if (high - low <= LOSS_TOLERANCE)
            finish(search, UL_ROOT_LOST, low);
    } else {
        at->next = refine(at, through_origin);
        if (fabs(at->next - now.strength) <= TOLERANCE * fmin(1.0, 4.0 * search->stride))
            finish(search, UL_FOUND, at->next);
    }
}

static void retire_outrun(ul_search *searches, const bracket *brackets, size_t count) {
    double best = INFINITY;
    for (size_t i = 0; i < count; i++)
        if (searches[i].races && brackets[i].high.margin <= 0.0)
            best = fmin(best, brackets[i].high.strength);
    for (size_t i = 0; i < count; i++)
        if (searches[i].races && searches[i].end == UL_SEARCHING &&
            brackets[i].low.strength >= best)
            finish(&searches[i], UL_OUTRUN, brackets[i].low.strength);
}

unlurk_status ul_run_searches(ul_study *study, ul_search *searches, size_t count, double sign,
                              const char *stage) {
    unlurk_context *ctx = study->ctx;
    UL_SCRATCH(scratch);
    bracket *brackets = NULL;
    ul_estimate *points = NULL;
    UL_NEW(ctx, &scratch, brackets, count);
    UL_NEW(ctx, &scratch, points, count);
    for (size_t i = 0; i < count; i++) {
        brackets[i].high = (probe){INFINITY, NAN};
        searches[i].end = UL_SEARCHING;
    }
    for (int round = 0; round < MOST_ROUNDS; round++) {
        size_t active = 0;
        for (size_t i = 0; i < count; i++) {
            const ul_search *search = &searches[i];
            const double strength = brackets[i].next;
            if (search->end == UL_SEARCHING)
                points[active++] = (ul_estimate){
                    .law = search->law,
                    .c = {search->start.gamma + strength * search->direction.gamma,
                          search->start.delta + strength * search->direction.delta, 0.0}};
        }
        if (active == 0)
            return UNLURK_OK;
        UL_SCRATCH(roots);
        UL_TRY(ul_progress(ctx, stage, count - active, count));
        UL_TRY(ul_estimate_all(study, &roots, points, active, NULL));
        for (size_t i = 0, next = 0; i < count; i++)
            if (searches[i].end == UL_SEARCHING)
                record(&searches[i], &brackets[i], &points[next++], sign);
        retire_outrun(searches, brackets, count);
    }
    return UL_FAIL(
        ctx, UNLURK_ERR_NUMERIC,
        "the search for a tipping point did not settle; try a smaller --max, or use sweep");
}
