#include "host/methods/sensitivity/tipping.h"

#include "host/core/rounding.h"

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

static double far_strength(const ul_study *study, ul_family family) {
    return ul_given(study->options, UL_OPT_FAR) ? ul_option_number(study->options, UL_OPT_FAR)
           : ul_has_scale(family)               ? 2.0
                                                : 3.0;
}

static void make_plan(const ul_study *study, ul_tipping *tipping, ul_search *searches) {
    const ul_law *law = &study->law;
    const ul_strength unit = tipping->unit;
    for (size_t i = 0; i < SEARCHES; i++)
        searches[i] = (ul_search){.law = law,
                                  .direction = unit,
                                  .stride = 0.25 / ul_law_width(law),
                                  .limit = ul_option_number(study->options, UL_OPT_MAX),
                                  .races = i >= PARAMETRIC};
    searches[ZERO].event = UL_ESTIMATE_REACHES_ZERO;
    tipping->far = (ul_strength){far_strength(study, study->spec.families[1]),
                                 far_strength(study, study->spec.families[0]), 0.0};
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
        if (member->end != UL_OUTRUN && (found == had ? member->strength < least->strength : found))
            least = member;
    }
    return least;
}

static unlurk_status compare_with_parametric(ul_study *study, const ul_tipping *tipping) {
    UL_SCRATCH(scratch);
    ul_estimate points[2][COMPARED_POINTS];
    const double step = tipping->zero.strength / COMPARED_POINTS;
    for (int i = 0; i < COMPARED_POINTS; i++) {
        points[0][i] =
            (ul_estimate){.law = &study->law, .c = ul_on_diagonal(tipping, (i + 1) * step)};
        points[1][i] = (ul_estimate){.law = &tipping->parametric, .c = points[0][i].c};
    }
    for (int law = 0; law < 2; law++)
        UL_TRY(ul_estimate_all(study, &scratch, points[law], COMPARED_POINTS,
                               "comparing with the parametric fit"));
    for (int i = 0; i < COMPARED_POINTS; i++) {
        if (fabs(points[0][i].estimate - points[1][i].estimate) > points[0][i].std_error) {
            ul_warn(study->ctx,
                    "at strength %.2f the estimate (%.3g) and the parametric one (%.3g) differ by "
                    "more than a standard error; either the confounder's stated spread or the "
                    "outcome's family is wrong, so go by the worst case",
                    (i + 1) * step, points[0][i].estimate, points[1][i].estimate);
            break;
        }
    }
    return UNLURK_OK;
}

static double choose_extent(const ul_study *study, const ul_tipping *tipping) {
    const ul_search *zero = &tipping->zero, *significance = &tipping->significance;
    const double least = 1.0 / ul_law_width(&study->law);
    if (ul_given(study->options, UL_OPT_EXTENT))
        return ul_option_number(study->options, UL_OPT_EXTENT);
    if (zero->end == UL_NOT_REACHED)
        return significance->end == UL_FOUND
                   ? ul_round_up_nicely(fmax(2.0 * significance->strength, least))
                   : zero->limit;
    return ul_round_up_nicely(fmax(zero->strength * (zero->end == UL_FOUND ? 1.25 : 1.1), least));
}

unlurk_status ul_find_tipping(ul_study *study, ul_tipping *tipping) {
    unlurk_context *ctx = study->ctx;
    *tipping = (ul_tipping){
        .ordinary.law = &study->law, .unit = ul_unit_strength(study), .parametric = study->law};
    tipping->parametric.alpha = INFINITY;
    UL_TRY(ul_estimate_all(study, &study->pool, &tipping->ordinary, 1, "fitting"));
    if (tipping->ordinary.status != UL_ROOT_OK)
        return UL_FAIL(ctx, UNLURK_ERR_NUMERIC,
                       "the estimating equations are singular at c = 0; try a larger --alpha");
    tipping->sign = tipping->ordinary.estimate < 0.0 ? -1.0 : 1.0;
    tipping->unit.delta *= tipping->sign;

    ul_search searches[SEARCHES];
    make_plan(study, tipping, searches);
    UL_TRY(ul_run_searches(study, searches, SEARCHES, tipping->sign, "tipping points"));
    tipping->significance = searches[SIGNIFICANCE];
    tipping->zero = searches[ZERO];
    tipping->primal = searches[PRIMAL];
    tipping->dual = searches[DUAL];
    tipping->envelope = *envelope_of(searches);
    tipping->extent = choose_extent(study, tipping);
    if (tipping->significance.end == UL_ROOT_LOST)
        ul_warn(ctx,
                "for a confounder of the stated spread the estimates end at strength %.3f, before "
                "the result is overturned; this is not robustness, so go by the worst case",
                tipping->significance.strength);
    return compare_with_parametric(study, tipping);
}
