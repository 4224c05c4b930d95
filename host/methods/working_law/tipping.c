#include "host/methods/working_law/tipping.h"

#include "host/core/rounding.h"
#include "host/methods/working_law/uncertainty.h"

enum {
    SIGNIFICANCE,
    ZERO,
    PRIMAL,
    DUAL,
    PARAMETRIC,
    TWO_POINT,
    SEARCHES = TWO_POINT + UL_TWO_POINT_LAWS
};
enum { COMPARED_POINTS = 12 };
static const double COARSE_STRENGTH_ERROR = 1e-5, PAST_THE_BEST = 1.02, SHORT_OF_A_FOLD = 0.9;

static double far_strength(const ul_solver *solver, ul_family family) {
    return ul_given(solver->study.options, UL_OPT_FAR)
               ? ul_option_number(solver->study.options, UL_OPT_FAR)
           : ul_has_scale(family) ? 2.0
                                  : 3.0;
}

static void make_plan(const ul_solver *solver, double worst, ul_tipping *tipping,
                      ul_search *searches) {
    const ul_law *law = &solver->law;
    const ul_strength unit = tipping->unit;
    for (size_t i = 0; i < SEARCHES; i++)
        searches[i] = (ul_search){.law = law,
                                  .direction = unit,
                                  .stride = 0.25 / ul_law_width(law),
                                  .limit = ul_option_number(solver->study.options, UL_OPT_MAX),
                                  .first_fold = INFINITY,
                                  .in_envelope = i >= PARAMETRIC,
                                  .guess.strength = i >= PARAMETRIC ? fmax(worst, 0.0) : 0.0};
    searches[ZERO].event = UL_ESTIMATE_REACHES_ZERO;
    tipping->far = (ul_strength){far_strength(solver, solver->study.spec.families[1]),
                                 far_strength(solver, solver->study.spec.families[0]), 0.0};
    searches[PRIMAL].start.delta = tipping->far.delta * unit.delta;
    searches[PRIMAL].direction.delta = 0.0;
    searches[DUAL].start.gamma = tipping->far.gamma * unit.gamma;
    searches[DUAL].direction.gamma = 0.0;
    searches[PARAMETRIC].law = &tipping->parametric;
    tipping->ends[0] = law->support[0];
    tipping->ends[1] = law->support[law->points - 1];
    for (int k = 0; k < UL_TWO_POINT_LAWS; k++) {
        tipping->priors[k][0] = (9 - k) / 10.0;
        tipping->priors[k][1] = (k + 1) / 10.0;
        tipping->two_point[k] = (ul_law){2, tipping->ends, tipping->priors[k], INFINITY};
        searches[TWO_POINT + k].law = &tipping->two_point[k];
    }
}

/* The member that finds the least; or if none finds any, the one that got least far. */
static const ul_search *envelope_of(const ul_search *searches) {
    const ul_search *least = &searches[SIGNIFICANCE];
    for (const ul_search *member = &searches[PARAMETRIC]; member < searches + SEARCHES; member++) {
        const bool found = member->end == UL_FOUND, had = least->end == UL_FOUND;
        if (member->end != UL_DOMINATED &&
            (found == had ? member->strength < least->strength : found))
            least = member;
    }
    return least;
}

unlurk_status ul_compare_with_parametric(const ul_surface *surface, const ul_tipping *tipping) {
    ul_solver *solver = surface->solver;
    UL_SCRATCH(scratch);
    ul_estimate points[2][COMPARED_POINTS];
    const double step = tipping->zero.strength / COMPARED_POINTS;
    for (int i = 0; i < COMPARED_POINTS; i++) {
        const double at = (i + 1) * step;
        const ul_strength c = {at * tipping->unit.gamma, at * tipping->unit.delta, 0.0};
        points[0][i] = (ul_estimate){.law = &solver->law, .c = c};
        points[1][i] = (ul_estimate){.law = &tipping->parametric, .c = c};
    }
    for (int law = 0; law < 2; law++)
        UL_TRY(ul_read_surface(surface, &scratch, points[law], COMPARED_POINTS, true,
                               "comparing with the parametric fit"));
    for (int i = 0; i < COMPARED_POINTS; i++)
        ul_note_disagreement(solver, &points[0][i], &points[1][i]);
    return UNLURK_OK;
}

static double choose_extent(const ul_solver *solver, const ul_tipping *tipping) {
    const ul_search *zero = &tipping->zero, *significance = &tipping->significance;
    const double least = 1.0 / ul_law_width(&solver->law);
    if (ul_given(solver->study.options, UL_OPT_EXTENT))
        return ul_option_number(solver->study.options, UL_OPT_EXTENT);
    /* A large study spends nothing on the far reaches of a surface that never tips. */
    const ul_search *known =
        significance->end != UL_FOUND && solver->whole ? &tipping->envelope : significance;
    if (zero->end == UL_NOT_REACHED)
        return known->end == UL_FOUND ? ul_round_up_nicely(fmax(2.0 * known->strength, least))
                                      : zero->limit;
    if ((zero->end == UL_FOUND && !ul_is_costly(solver)) || zero->strength < least)
        return ul_round_up_nicely(fmax(1.25 * zero->strength, least));
    /* To just past what was found, or short of where the search grew too costly. */
    const double tenths = 10.0 * zero->strength / least;
    return (zero->end == UL_OUT_OF_WORK
                ? floor(tenths)
                : ceil(tenths *
                       (zero->end == UL_FOUND && ul_has_few_cells(solver) ? 1.15 : 1.02))) *
           least / 10.0;
}

/* Where a row has many cells, the searches are made with fewer, and only where they end is solved.
 */
static unlurk_status search_coarsely(ul_solver *solver, ul_evaluator evaluator,
                                     ul_search *searches) {
    if (ul_has_few_cells(solver) || solver->engine.is_exact || solver->whole)
        return UNLURK_OK;
    evaluator.tolerance = COARSE_STRENGTH_ERROR;
    evaluator.loss_tolerance = UL_ROUGH_LOSS;
    evaluator.lead = PAST_THE_BEST;
    evaluator.surface.tolerance = UL_COARSE_TOLERANCE;
    bool was_settled[SEARCHES];
    for (size_t i = 0; i < SEARCHES; i++)
        was_settled[i] = searches[i].settled;
    UL_TRY(ul_run_searches(&evaluator, searches, SEARCHES, "first searches"));

    const double best = ul_least_of_envelope(searches, SEARCHES);
    for (ul_search *search = searches; search < searches + SEARCHES; search++) {
        const bool is_lost = search->end == UL_ROOT_LOST &&
                             search->strength < (search->in_envelope ? best : INFINITY);
        search->settled = was_settled[search - searches] || (search->end != UL_FOUND && !is_lost);
        search->guess.strength = search->strength;
        search->guess.stride = is_lost ? 2.0 * UL_ROUGH_LOSS : 0.0;
    }
    return UNLURK_OK;
}

static unlurk_status run_searches(ul_solver *solver, const ul_tipping *tipping,
                                  ul_search *searches) {
    ul_evaluator evaluator = ul_evaluator_on(
        (ul_surface){.solver = solver,
                     .tolerance = solver->whole ? ul_figure_tolerance(solver) : UL_FULL_TOLERANCE},
        &tipping->ordinary, tipping->null);
    evaluator.takes_no_lead = !solver->whole && !solver->engine.is_exact;
    UL_TRY(search_coarsely(solver, evaluator, searches));
    return ul_run_searches(&evaluator, searches, SEARCHES, "tipping points");
}

/* A sketch moves a fold, or smooths it away. So a search that met one on its way, or just past its
 * end, is opened again to be made on all rows. Returns whether any was. */
static bool reopen_at_folds(const ul_solver *solver, ul_search *searches) {
    const double best = ul_least_of_envelope(searches, SEARCHES);
    bool any = false;
    for (ul_search *search = searches; search < searches + SEARCHES; search++) {
        const double end = fmin(search->strength, search->in_envelope ? best : INFINITY),
                     start = SHORT_OF_A_FOLD * fmin(search->first_fold, search->end == UL_ROOT_LOST
                                                                            ? search->strength
                                                                            : INFINITY);
        /* Off the diagonal each probe follows a whole ray of its own. */
        const bool is_too_costly =
            search->end == UL_OUT_OF_WORK ||
            (search->end == UL_ROOT_LOST &&
             (search == &searches[PRIMAL] || search == &searches[DUAL]) &&
             solver->study.datasets->rows > solver->ctx->thresholds.checked_loss_rows);
        search->settled = isinf(search->first_fold) || is_too_costly || start > end;
        if (search->settled)
            continue;
        search->guess = (ul_guess){.strength = start};
        search->first_fold = INFINITY;
        any = true;
    }
    return any;
}

static void warn_of_early_end(const ul_solver *solver, const ul_tipping *tipping) {
    const double reached = tipping->significance.strength;
    UL_TEXT(where);
    ul_describe_strength(
        ul_treatment_side(solver), ul_outcome_side(solver),
        (ul_strength){reached * tipping->unit.gamma, reached * tipping->unit.delta, 0.0}, &where);
    ul_warn(solver->ctx,
            "under the working law the estimates end at %s, before the result is overturned; this "
            "is not robustness, so go by the worst case",
            ul_text_of(&where));
}

unlurk_status ul_find_tipping(ul_solver *solver, double null, double worst, ul_tipping *tipping) {
    unlurk_context *ctx = solver->ctx;
    *tipping = (ul_tipping){.ordinary.law = &solver->law,
                            .null = null,
                            .unit = ul_unit_strength(&solver->study),
                            .parametric = solver->law};
    tipping->parametric.alpha = INFINITY;
    UL_TRY(ul_estimate_all(solver, &solver->study.arena, &tipping->ordinary, 1, "fitting"));
    if (tipping->ordinary.status != UL_ROOT_OK)
        return UL_FAIL(ctx, UNLURK_ERR_NUMERIC,
                       "the estimating equations are singular at c = 0; try a larger --alpha");
    tipping->sign = tipping->ordinary.wald.estimate < null ? -1.0 : 1.0;
    tipping->unit.delta *= tipping->sign;

    ul_search searches[SEARCHES];
    make_plan(solver, worst, tipping, searches);
    UL_TRY(run_searches(solver, tipping, searches));
    while (reopen_at_folds(solver, searches))
        UL_TRY(run_searches(solver->whole, tipping, searches));
    tipping->significance = searches[SIGNIFICANCE];
    tipping->zero = searches[ZERO];
    tipping->primal = searches[PRIMAL];
    tipping->dual = searches[DUAL];
    tipping->envelope = *envelope_of(searches);
    tipping->extent = choose_extent(solver, tipping);
    if (tipping->significance.end == UL_ROOT_LOST || tipping->significance.end == UL_OUT_OF_WORK)
        warn_of_early_end(solver, tipping);
    return UNLURK_OK;
}

unlurk_status ul_adverse_sweep(ul_solver *solver, const ul_tipping *tipping, const ul_law *law,
                               size_t side, bool diagonal, ul_sweep *sweep) {
    UL_TRY(ul_even_grid(solver->ctx, &solver->study.arena, tipping->unit, tipping->extent, side,
                        diagonal, &sweep->grid));
    return ul_plan_sweep(solver->ctx, &solver->study.arena, law, sweep);
}
