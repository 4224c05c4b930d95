#include "host/solve/search.h"
#include "host/solve/sketch_checks.h"

static const double TOLERANCE = 1e-6, LOSS_TOLERANCE = 1e-4;
/* A strength from a sketch is promised to 1e-3, and it ranks two laws no worse than this. */
static const double TOLERANCE_ON_A_SKETCH = 5e-5, SKETCH_ERROR = 4e-4, LEAD_ON_A_SKETCH = 1.01;
static const double SETTLED_CHANGE = 0.1; /* of a check, as a share of the error that is allowed */
enum { MOST_CORRECTIONS = 6 };
/* A secant is trusted this far past its last probe, in tolerances, if it forecasts a small error.
 */
static const double LONGEST_FORECAST = 100.0, FORECAST_SAFETY = 0.1;
/* A margin is steep if it would lose the whole effect within this share of the strength. */
static const double STEEP = 0.05;
static const double STRETCH_AT_A_FOLD = 0.2; /* between the two sketches */
static const double SHORT_OF_LOSS = 0.95;
/* Closing on one fold takes some tens of passes. With --exact each probe pays for its whole ray. */
enum {
    ORDINARY_PASSES = 6,
    SPARE_PASSES = 250,
    COSTLY_SPARE_PASSES = 120,
    EXACT_SPARE_PASSES = 4000
};

typedef struct {
    double strength, margin; /* The margin is positive while the result stands. */
} probe;

/* The result stands at `low`, whose margin is NaN until it has been probed. At `high` it is
 * overturned, or with a NaN margin has no root; its strength is infinite while the search marches.
 */
typedef struct {
    probe low, high, latest, earlier;
    double next;
    double first_rise; /* where the margin stopped falling, or infinity */
    size_t passes;     /* of the spare ones */
} bracket;

ul_evaluator ul_evaluator_on(ul_surface surface, const ul_estimate *ordinary, double null) {
    return (ul_evaluator){.surface = surface,
                          .ordinary = ordinary,
                          .null = null,
                          .tolerance = surface.solver->whole ? TOLERANCE_ON_A_SKETCH : TOLERANCE,
                          .loss_tolerance = surface.tolerance == UL_FULL_TOLERANCE ? LOSS_TOLERANCE
                                                                                   : UL_ROUGH_LOSS,
                          .lead = surface.solver->whole ? LEAD_ON_A_SKETCH : 1.0,
                          .spare_passes = surface.solver->engine.is_exact    ? EXACT_SPARE_PASSES
                                          : ul_has_few_cells(surface.solver) ? SPARE_PASSES
                                                                             : COSTLY_SPARE_PASSES};
}

static bool starts_at_origin(const ul_search *search) {
    return search->start.gamma == 0.0 && search->start.delta == 0.0;
}

static double margin_of(const ul_evaluator *evaluator, ul_event event, const ul_estimate *point) {
    const double half =
        event == UL_ESTIMATE_REACHES_ZERO ? 0.0 : point->wald.conf_high - point->wald.estimate;
    return copysign(1.0, evaluator->ordinary->wald.estimate - evaluator->null) *
               (point->wald.estimate - evaluator->null) -
           half;
}

/* Where the margin reaches 0, by the last two probes. Near the axis it is linear in the square of
 * the strength, so the secant is taken in that. */
static double secant(const ul_search *search, const bracket *at) {
    const probe last = at->latest;
    if (search->guess.slope < 0.0 && last.strength == search->guess.strength)
        return last.strength - last.margin / search->guess.slope;
    const double power = starts_at_origin(search) ? 2.0 : 1.0;
    const double a = pow(at->earlier.strength, power), b = pow(last.strength, power);
    return pow(b - last.margin * (b - a) / (last.margin - at->earlier.margin), 1.0 / power);
}

static double slope_of(const bracket *at) {
    return (at->latest.margin - at->earlier.margin) / (at->latest.strength - at->earlier.strength);
}

static void finish(ul_search *search, const bracket *at, ul_search_end end, double strength) {
    const double slope = slope_of(at);
    search->end = end;
    search->strength = strength;
    search->settled = end == UL_DOMINATED;
    if (at->first_rise < strength)
        search->guess = (ul_guess){.strength = at->first_rise};
    else if (end == UL_FOUND)
        search->guess = (ul_guess){.strength = strength, .slope = slope < 0.0 ? slope : 0.0};
    else
        search->guess = (ul_guess){
            .strength = fmax(0.0, end == UL_NOT_REACHED ? strength : SHORT_OF_LOSS * strength)};
}

/* A secant's error is about the product of its distances from its two probes, over the length in
 * which the margin bends. That is the strength, or less where the margin is steep. */
static void try_secant(const ul_evaluator *evaluator, ul_search *search, bracket *at, double next) {
    const double tolerance = evaluator->tolerance * fmin(1.0, 4.0 * search->stride),
                 lasts =
                     fabs((evaluator->ordinary->wald.estimate - evaluator->null) / slope_of(at)),
                 step = fabs(next - at->latest.strength),
                 forecast =
                     step * fabs(next - at->earlier.strength) / fmin(fmin(1.0, next), 4.0 * lasts);
    const bool is_steep = lasts < STEEP * next;
    at->next = next;
    if ((step <= tolerance && !is_steep) ||
        (step <= LONGEST_FORECAST * tolerance && forecast <= FORECAST_SAFETY * tolerance))
        finish(search, at, UL_FOUND, next);
}

static void march(const ul_evaluator *evaluator, ul_search *search, bracket *at) {
    const double low = at->low.strength, ahead = secant(search, at);
    const bool is_at_loss = search->guess.stride > 0.0 && low == search->guess.strength;
    at->next = fmin(low + (is_at_loss ? search->guess.stride : fmax(search->stride, 0.1 * low)),
                    search->limit);
    if (low == search->limit)
        finish(search, at, UL_NOT_REACHED, low);
    else if (ahead >= low && ahead < at->next)
        try_secant(evaluator, search, at, ahead);
}

static void close_on_loss(const ul_evaluator *evaluator, ul_search *search, bracket *at,
                          const ul_estimate *point) {
    const double low = at->low.strength, high = at->high.strength;
    /* On a ray, the root finder has seen how far the root goes. */
    const double known = starts_at_origin(search) && point->status != UL_ROOT_OK
                             ? high * point->reached - 0.25 * evaluator->loss_tolerance
                             : low;
    at->next = known > low ? known : 0.5 * (low + high);
    if (known > low && point->status == UL_ROOT_NONE)
        at->high.strength = fmin(high, known + 0.5 * evaluator->loss_tolerance);
    if (high - low <= evaluator->loss_tolerance)
        finish(search, at, UL_ROOT_LOST, low);
}

/* A root whose end is roughly known is lost, even if no work is left to place that better. */
static void give_up(ul_search *search, const bracket *at) {
    const bool is_lost =
        isnan(at->high.margin) && at->high.strength - at->low.strength <= 2.0 * UL_ROUGH_LOSS;
    finish(search, at, is_lost ? UL_ROOT_LOST : UL_OUT_OF_WORK, at->low.strength);
}

static void record(const ul_evaluator *evaluator, ul_search *search, bracket *at,
                   const ul_estimate *point) {
    if (point->given_up) {
        give_up(search, at);
        return;
    }
    const probe now = {at->next, margin_of(evaluator, search->event, point)};
    if (now.margin > at->low.margin)
        at->first_rise = fmin(at->first_rise, at->low.strength);
    at->earlier = at->latest;
    at->latest = now;
    at->passes += ul_larger(point->passes, ORDINARY_PASSES) - ORDINARY_PASSES;
    *(now.margin > 0.0 ? &at->low : &at->high) = now;
    if (isnan(now.margin))
        search->lost = *point;
    if (evaluator->surface.solver->whole &&
        (isnan(now.margin) || point->lead_stretch > STRETCH_AT_A_FOLD))
        search->first_fold = fmin(search->first_fold, now.strength);

    const double low = at->low.strength, high = at->high.strength, next = secant(search, at);
    if (high == 0.0)
        finish(search, at, isnan(now.margin) ? UL_ROOT_LOST : UL_FOUND,
               isnan(now.margin) ? NAN : 0.0);
    else if (isinf(high))
        march(evaluator, search, at);
    else if (isfinite(at->high.margin) && next >= low && next <= high)
        try_secant(evaluator, search, at, next);
    else if (isnan(at->low.margin))
        at->next = 0.0;
    else if (isnan(at->high.margin))
        close_on_loss(evaluator, search, at, point);
    else if (high - low <= evaluator->tolerance)
        finish(search, at, UL_FOUND, high);
    else
        at->next = 0.5 * (low + high);
    if (search->end == UL_SEARCHING && at->passes > evaluator->spare_passes)
        give_up(search, at);
}

static void begin(const ul_evaluator *evaluator, ul_search *search, bracket *at) {
    const double guess = fmin(search->guess.strength, search->limit);
    *at = (bracket){
        .low = {0.0, NAN}, .high = {INFINITY, NAN}, .latest = {NAN, NAN}, .first_rise = INFINITY};
    if (search->settled)
        return;
    search->end = UL_SEARCHING;
    if (starts_at_origin(search))
        record(evaluator, search, at, evaluator->ordinary);
    if (guess > 0.0)
        at->next = guess;
}

double ul_least_of_envelope(const ul_search *searches, size_t count) {
    double least = INFINITY;
    for (const ul_search *search = searches; search < searches + count; search++)
        least =
            search->in_envelope && search->end == UL_FOUND ? fmin(least, search->strength) : least;
    return least;
}

static void retire_dominated(const ul_evaluator *evaluator, ul_search *searches,
                             const bracket *brackets, size_t count) {
    double best = ul_least_of_envelope(searches, count);
    for (size_t i = 0; i < count; i++)
        if (searches[i].in_envelope && searches[i].end != UL_FOUND &&
            brackets[i].high.margin <= 0.0)
            best = fmin(best, brackets[i].high.strength);
    for (size_t i = 0; i < count; i++)
        if (searches[i].in_envelope && searches[i].end == UL_SEARCHING &&
            brackets[i].low.strength > best * evaluator->lead)
            finish(&searches[i], &brackets[i], UL_DOMINATED, brackets[i].low.strength);
}

/* What dominated a member may since have moved past it, or lost its root. */
static bool resume_dominated(const ul_evaluator *evaluator, ul_search *searches, bracket *brackets,
                             size_t count) {
    const double best = ul_least_of_envelope(searches, count);
    bool resumed = false;
    for (size_t i = 0; i < count; i++) {
        if (searches[i].end != UL_DOMINATED || searches[i].strength >= best)
            continue;
        searches[i].settled = false;
        begin(evaluator, &searches[i], &brackets[i]);
        resumed = true;
    }
    return resumed;
}

static ul_strength strength_at(const ul_search *search, double strength) {
    return (ul_strength){search->start.gamma + strength * search->direction.gamma,
                         search->start.delta + strength * search->direction.delta, 0.0};
}

static unlurk_status run_side_by_side(const ul_evaluator *evaluator, ul_search *searches,
                                      size_t count, const char *stage) {
    unlurk_context *ctx = evaluator->surface.solver->ctx;
    UL_TEMPORARY(ctx, brackets, count, bracket);
    UL_TEMPORARY(ctx, points, count, ul_estimate);
    for (size_t i = 0; i < count; i++)
        begin(evaluator, &searches[i], &brackets[i]);
    for (;;) {
        size_t active = 0;
        for (size_t i = 0; i < count; i++) {
            const ul_search *search = &searches[i];
            const double strength = brackets[i].next;
            if (search->end == UL_SEARCHING)
                points[active++] = (ul_estimate){
                    .law = search->law,
                    .takes_no_lead = evaluator->takes_no_lead,
                    .most_passes = ORDINARY_PASSES + evaluator->spare_passes - brackets[i].passes,
                    .c = strength_at(search, strength)};
        }
        if (active == 0 && resume_dominated(evaluator, searches, brackets, count))
            continue;
        if (active == 0)
            return UNLURK_OK;
        UL_SCRATCH(roots);
        UL_TRY(ul_progress(ctx, stage, count - active, count));
        UL_TRY(ul_read_surface(&evaluator->surface, &roots, points, active, true, NULL));
        for (size_t i = 0, next = 0; i < count; i++)
            if (searches[i].end == UL_SEARCHING)
                record(evaluator, &searches[i], &brackets[i], &points[next++]);
        retire_dominated(evaluator, searches, brackets, count);
    }
}

/* That a result stands at the search's limit is a finding too. */
static bool needs_check(const ul_evaluator *evaluator, const ul_search *search) {
    return search->end == UL_FOUND ||
           (search->end == UL_NOT_REACHED && !evaluator->surface.is_for_figure);
}

static double allowed_error(const ul_evaluator *evaluator, const ul_search *search,
                            const ul_estimate *point) {
    if (evaluator->surface.is_for_figure)
        return ul_allowed_error(evaluator->surface.least_error, point);
    if (search->end == UL_NOT_REACHED)
        return ul_allowed_error(margin_of(evaluator, search->event, point), point);
    return search->guess.slope < 0.0 ? -SKETCH_ERROR * search->guess.slope
                                     : ul_allowed_error(0.0, point);
}

/* Sets each search's change: how far the checks moved what it found, as a share of what is allowed.
 */
static unlurk_status check_findings(const ul_evaluator *evaluator, const ul_search *searches,
                                    size_t count, double *changes) {
    ul_solver *solver = evaluator->surface.solver;
    size_t found = 0;
    UL_SCRATCH(roots);
    UL_TEMPORARY(solver->ctx, points, count, ul_estimate);
    UL_TEMPORARY(solver->ctx, allowed, 2 * count, double);
    for (const ul_search *search = searches; search < searches + count; search++) {
        if (needs_check(evaluator, search))
            points[found++] =
                (ul_estimate){.law = search->law, .c = strength_at(search, search->strength)};
    }
    UL_TRY(ul_read_surface(&evaluator->surface, &roots, points, found, true, NULL));
    for (size_t i = 0, next = 0; i < count; i++) {
        if (!needs_check(evaluator, &searches[i]))
            continue;
        allowed[next] = allowed_error(evaluator, &searches[i], &points[next]);
        next++;
    }
    const ul_checking how = {allowed, !evaluator->surface.is_for_figure, allowed + count};
    UL_TRY(ul_check_sketch(solver, points, found, &how));
    for (size_t i = 0, next = 0; i < count; i++)
        changes[i] = needs_check(evaluator, &searches[i]) ? how.changes[next++] : 0.0;
    return UNLURK_OK;
}

unlurk_status ul_run_searches(const ul_evaluator *evaluator, ul_search *searches, size_t count,
                              const char *stage) {
    ul_solver *solver = evaluator->surface.solver;
    UL_TRY(run_side_by_side(evaluator, searches, count, stage));
    if (!solver->whole)
        return UNLURK_OK;
    UL_TEMPORARY(solver->ctx, changes, count, double);
    const double best = ul_least_of_envelope(searches, count);
    for (ul_search *search = searches; search < searches + count; search++)
        if (search->in_envelope && search->end == UL_FOUND &&
            search->strength > best * evaluator->lead)
            search->end = UL_DOMINATED;
    for (int round = 1;; round++) {
        UL_TRY(check_findings(evaluator, searches, count, changes));
        size_t moved = 0, lost = 0;
        for (size_t i = 0; i < count; i++) {
            searches[i].settled = changes[i] <= SETTLED_CHANGE;
            moved += !searches[i].settled;
            lost += isinf(changes[i]) != 0;
        }
        if (moved == 0)
            return UNLURK_OK;
        if (lost > 0 || round == MOST_CORRECTIONS)
            break;
        UL_TRY(run_side_by_side(evaluator, searches, count, stage));
    }
    /* What the sketch cannot settle is sought on all rows, or else left out of the figure. */
    for (size_t i = 0; evaluator->surface.is_for_figure && i < count; i++) {
        searches[i].end = searches[i].settled ? searches[i].end : UL_ROOT_LOST;
        searches[i].settled = true;
    }
    const ul_evaluator on_all_rows = ul_evaluator_on((ul_surface){.solver = solver->whole},
                                                     evaluator->ordinary, evaluator->null);
    return run_side_by_side(&on_all_rows, searches, count, stage);
}
