#include "host/methods/sensitivity/tipping.h"
#include "host/methods/sensitivity/benchmarks.h"
#include "host/methods/sensitivity/grid.h"

enum {
    SIGNIFICANCE,
    ZERO,
    PRIMAL,
    DUAL,
    PARAMETRIC,
    TWO_POINT,
    TWO_POINT_LAWS = 9,
    SEARCHES = TWO_POINT + TWO_POINT_LAWS
};
enum { COMPARED_POINTS = 12, ROUGH_PROBLEMS = 500 };

typedef struct {
    ul_search searches[SEARCHES];
    ul_law laws[TWO_POINT_LAWS];
    double ends[2], priors[TWO_POINT_LAWS][2];
    ul_strength far; /* as strengths */
} plan;

static double far_strength(const ul_study *study, ul_family family) {
    return ul_given(study->options, UL_OPT_FAR) ? ul_option_number(study->options, UL_OPT_FAR)
           : ul_has_scale(family)               ? 2.0
                                                : 3.0;
}

static void make_plan(const ul_study *study, const ul_tipping *tipping, plan *self) {
    const ul_law *law = &study->law;
    const ul_strength unit = tipping->unit;
    ul_search *searches = self->searches;
    for (size_t i = 0; i < SEARCHES; i++)
        searches[i] = (ul_search){.law = law,
                                  .direction = unit,
                                  .stride = 0.25 / ul_law_width(law),
                                  .limit = ul_option_number(study->options, UL_OPT_MAX),
                                  .races = i >= PARAMETRIC};
    searches[ZERO].event = UL_ESTIMATE_REACHES_ZERO;
    self->far = (ul_strength){far_strength(study, study->spec.families[1]),
                              far_strength(study, study->spec.families[0]), 0.0};
    searches[PRIMAL].start.delta = self->far.delta * unit.delta;
    searches[PRIMAL].direction.delta = 0.0;
    searches[DUAL].start.gamma = self->far.gamma * unit.gamma;
    searches[DUAL].direction.gamma = 0.0;
    searches[PARAMETRIC].law = &tipping->parametric;
    self->ends[0] = law->support[0];
    self->ends[1] = law->support[law->points - 1];
    for (int k = 0; k < TWO_POINT_LAWS; k++) {
        self->priors[k][0] = (9 - k) / 10.0;
        self->priors[k][1] = (k + 1) / 10.0;
        self->laws[k] = (ul_law){2, self->ends, self->priors[k], INFINITY};
        searches[TWO_POINT + k].law = &self->laws[k];
    }
}

static void put_search(const ul_study *study, json_t *result, const char *name,
                       const ul_search *search) {
    unlurk_context *ctx = study->ctx;
    const char *what = search->event == UL_ESTIMATE_REACHES_ZERO ? "estimate" : "interval";
    ul_put_number(ctx, ul_at(result, "tipping"), name,
                  search->end == UL_FOUND ? search->strength : NAN);
    ul_put(ctx, ul_at(result, "root_lost"), name, json_boolean(search->end == UL_ROOT_LOST));
    if (search->end == UL_FOUND)
        return;
    UL_TEXT(reason);
    if (search->end == UL_NOT_REACHED) {
        ul_print(&reason, "the %s does not reach 0 by strength %g, the limit of the search (--max)",
                 what, search->strength);
    } else {
        if (isnan(search->strength))
            ul_print(&reason, "there is no root even at the strength held, so try a smaller --far");
        else
            ul_print(&reason, "the root is lost at strength %.3f, before the %s reaches 0",
                     search->strength, what);
        ul_print(&reason,
                 "; this is not robustness (%s: ", ul_root_status_name(search->lost.status));
        ul_explain_status(study, &search->lost, &reason);
        ul_print(&reason, ")");
    }
    ul_put_built_text(ctx, ul_at(result, "reasons"), name, &reason);
    ul_put_number(ctx, ul_at(result, "reached"), name, search->strength);
}

/* The member that finds the least; or if none finds any, the one that got least far. */
static const ul_search *envelope_of(const plan *self) {
    const ul_search *least = &self->searches[SIGNIFICANCE];
    for (const ul_search *member = &self->searches[PARAMETRIC]; member < self->searches + SEARCHES;
         member++) {
        const bool found = member->end == UL_FOUND, had = least->end == UL_FOUND;
        if (member->end != UL_OUTRUN && (found == had ? member->strength < least->strength : found))
            least = member;
    }
    return least;
}

static void put_tipping(const ul_study *study, const plan *self, json_t *result) {
    static const char *const GROUPS[] = {"tipping", "reasons", "reached", "root_lost"};
    unlurk_context *ctx = study->ctx;
    const ul_search *envelope = envelope_of(self);
    for (size_t i = 0; i < UL_COUNT(GROUPS); i++)
        ul_put(ctx, result, GROUPS[i], json_object());
    put_search(study, result, "significance", &self->searches[SIGNIFICANCE]);
    put_search(study, result, "zero", &self->searches[ZERO]);
    put_search(study, result, "primal", &self->searches[PRIMAL]);
    put_search(study, result, "dual", &self->searches[DUAL]);
    put_search(study, result, "envelope", envelope);

    UL_TEXT(member);
    if (envelope >= &self->searches[TWO_POINT])
        ul_print(&member, "the parametric fit of a two-point U with P(upper) = %g",
                 envelope->law->prior[1]);
    else
        ul_print(&member, "%s",
                 envelope == &self->searches[PARAMETRIC] ? "the parametric fit of the working law"
                                                         : "the fit as asked");
    ul_put_text(ctx, result, "envelope_law",
                envelope->end == UL_FOUND ? ul_text_of(&member) : NULL);
    json_t *far = ul_put(ctx, result, "far", json_object());
    ul_put_number(ctx, far, "primal", self->far.delta);
    ul_put_number(ctx, far, "dual", self->far.gamma);
    if (self->searches[SIGNIFICANCE].end == UL_ROOT_LOST)
        ul_warn(ctx,
                "the root is lost at strength %.3f, before the result is overturned; this is not "
                "robustness, so go by the envelope",
                self->searches[SIGNIFICANCE].strength);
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
                    "more than a standard error; "
                    "either the working law or the outcome's family is wrong, so give weight to "
                    "the envelope",
                    (i + 1) * step, points[0][i].estimate, points[1][i].estimate);
            break;
        }
    }
    return UNLURK_OK;
}

static double round_up_nicely(double value) {
    static const double STEPS[] = {1, 1.2, 1.6, 2, 2.5, 3, 4, 5, 6, 8};
    const double decade = pow(10.0, floor(log10(value)));
    for (size_t i = 0; i < UL_COUNT(STEPS); i++)
        if (STEPS[i] * decade >= value)
            return STEPS[i] * decade;
    return 10.0 * decade;
}

static double choose_extent(const ul_study *study, const ul_tipping *tipping) {
    const ul_search *zero = &tipping->zero, *significance = &tipping->significance;
    const double least = 1.0 / ul_law_width(&study->law);
    if (ul_given(study->options, UL_OPT_EXTENT))
        return ul_option_number(study->options, UL_OPT_EXTENT);
    if (zero->end == UL_NOT_REACHED)
        return significance->end == UL_FOUND
                   ? round_up_nicely(fmax(2.0 * significance->strength, least))
                   : zero->limit;
    return round_up_nicely(fmax(zero->strength * (zero->end == UL_FOUND ? 1.25 : 1.1), least));
}

unlurk_status ul_find_tipping(unlurk_context *ctx, const ul_request *request, json_t *result,
                              ul_study *study, ul_tipping *tipping) {
    if (ul_option_number(request->options, UL_OPT_ALPHA) == 0.0)
        return UL_BAD_CALL(ctx, "tipping points are followed from c = 0, where --alpha 0 has no "
                                "solution; give a positive alpha, or use sweep");
    UL_TRY(ul_study_open(ctx, request, ROUGH_PROBLEMS, result, study));
    UL_TRY(ul_check_benchmarks(study));
    ul_put_study(study, result);
    *tipping = (ul_tipping){
        .ordinary.law = &study->law, .unit = ul_unit_strength(study), .parametric = study->law};
    tipping->parametric.alpha = INFINITY;
    UL_TRY(ul_estimate_all(study, &study->pool, &tipping->ordinary, 1, "fitting"));
    if (tipping->ordinary.status != UL_ROOT_OK)
        return UL_FAIL(ctx, UNLURK_ERR_NUMERIC,
                       "the estimating equations are singular at c = 0; try a larger --alpha");
    tipping->sign = tipping->ordinary.estimate < 0.0 ? -1.0 : 1.0;
    tipping->unit.delta *= tipping->sign;
    ul_put_estimate(ctx, ul_put(ctx, result, "ordinary", json_object()), &tipping->ordinary);
    json_t *unit = ul_put(ctx, result, "unit_strength", json_object());
    ul_put_number(ctx, unit, "c_gamma", tipping->unit.gamma);
    ul_put_number(ctx, unit, "c_delta", tipping->unit.delta);

    plan self;
    make_plan(study, tipping, &self);
    UL_TRY(ul_run_searches(study, self.searches, SEARCHES, tipping->sign, "tipping points"));
    put_tipping(study, &self, result);
    tipping->significance = self.searches[SIGNIFICANCE];
    tipping->zero = self.searches[ZERO];
    tipping->extent = choose_extent(study, tipping);
    ul_put_number(ctx, result, "extent", tipping->extent);
    UL_TRY(compare_with_parametric(study, tipping));
    return ul_add_contours(study, tipping, result);
}
