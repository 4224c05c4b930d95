/* The tipping points as keys of a result, each with its reason where it has no value. */
#include "host/methods/working_law/tipping.h"

typedef struct {
    json_t *tipping, *reasons, *reached, *root_lost;
} tipping_keys;

static void put_search(const ul_solver *solver, const tipping_keys *keys, const char *name,
                       const ul_search *search) {
    unlurk_context *ctx = solver->ctx;
    const char *what = search->event == UL_ESTIMATE_REACHES_ZERO ? "estimate" : "interval";
    ul_put_number(ctx, keys->tipping, name, search->end == UL_FOUND ? search->strength : NAN);
    ul_put(ctx, keys->root_lost, name, json_boolean(search->end == UL_ROOT_LOST));
    if (search->end == UL_FOUND)
        return;
    UL_TEXT(reason);
    if (search->end == UL_NOT_REACHED) {
        ul_print(&reason, "the %s does not reach 0 by strength %g, the limit of the search (--max)",
                 what, search->strength);
    } else if (search->end == UL_OUT_OF_WORK) {
        ul_print(&reason,
                 "the search stopped at strength %.3f, where the solution became too costly to "
                 "follow and the %s "
                 "had not reached 0; this is not robustness, so go by the worst case",
                 search->strength, what);
    } else {
        if (isnan(search->strength))
            ul_print(&reason,
                     "there is no estimate even at the strength held, so try a smaller --far");
        else
            ul_print(&reason, "the estimates end at strength %.3f, before the %s reaches 0",
                     search->strength, what);
        ul_print(&reason, "; this is not robustness (");
        ul_explain_status(solver, &search->lost, &reason);
        ul_print(&reason, ")");
    }
    ul_put_built_text(ctx, keys->reasons, name, &reason);
    ul_put_number(ctx, keys->reached, name, search->strength);
}

static void name_envelope_law(const ul_solver *solver, const ul_law *law, ul_text *name) {
    if (law == &solver->law)
        ul_print(name, "the fit as asked");
    else if (law->support == solver->law.support)
        ul_print(name, "the parametric fit of the working law");
    else
        ul_print(name, "the parametric fit of a two-point U with P(upper) = %g", law->prior[1]);
}

void ul_put_tipping(const ul_solver *solver, json_t *result, const ul_tipping *tipping) {
    unlurk_context *ctx = solver->ctx;
    ul_put_estimate(ctx, ul_put(ctx, result, "ordinary", json_object()), &tipping->ordinary);
    json_t *unit = ul_put(ctx, result, "unit_strength", json_object());
    ul_put_number(ctx, unit, "c_gamma", tipping->unit.gamma);
    ul_put_number(ctx, unit, "c_delta", tipping->unit.delta);

    tipping_keys keys;
    keys.tipping = ul_put(ctx, result, "tipping", json_object());
    keys.reasons = ul_put(ctx, result, "reasons", json_object());
    keys.reached = ul_put(ctx, result, "reached", json_object());
    keys.root_lost = ul_put(ctx, result, "root_lost", json_object());
    put_search(solver, &keys, "significance", &tipping->significance);
    put_search(solver, &keys, "zero", &tipping->zero);
    put_search(solver, &keys, "primal", &tipping->primal);
    put_search(solver, &keys, "dual", &tipping->dual);
    put_search(solver, &keys, "envelope", &tipping->envelope);

    UL_TEXT(member);
    name_envelope_law(solver, tipping->envelope.law, &member);
    ul_put_text(ctx, result, "envelope_law",
                tipping->envelope.end == UL_FOUND ? ul_text_of(&member) : NULL);
    json_t *far = ul_put(ctx, result, "far", json_object());
    ul_put_number(ctx, far, "primal", tipping->far.delta);
    ul_put_number(ctx, far, "dual", tipping->far.gamma);
    ul_put_number(ctx, result, "extent", tipping->extent);
}
