#include "host/methods/negcontrol/proximal.h"

#include "host/core/rounding.h"
#include "host/methods/corrections/searches.h"
#include "host/methods/negcontrol/proximal_forms.h"
#include "host/methods/negcontrol/proximal_solution.h"
#include "host/report/figures/names.h"

typedef struct {
    ul_effect ratio, apparent_effect;
} control_outcome;

typedef struct {
    const ul_nc_call *call;
    ul_reduced_forms forms;
    ul_effect confounded, bias;
    control_outcome *outcomes; /* by form, after the first */
    ul_route_diagnostics diagnostics;
} proximal;

/* Turns a form's coefficient of the treatment into the user's units. */
static double unit_of(const ul_reduced_forms *forms, size_t form) {
    return forms->forms[form].scale / forms->scales[0];
}

/* `share` of parameter `place`, and `confounded` times the ordinary effect. */
static unlurk_status effect_of(const ul_reduced_forms *forms, const ul_nc_solution *solution,
                               size_t place, double share, double confounded, ul_effect *effect) {
    const double unit = place ? forms->forms->scale / forms->forms[place].scale : unit_of(forms, 0);
    double variance = NAN;
    UL_TEMPORARY(forms->ctx, shares, forms->count, double);
    shares[place] = share;
    UL_TRY(ul_nc_variance_of(forms, solution, shares, confounded, &variance));
    *effect =
        (ul_effect){unit * (share * solution->parameters[place] + confounded * *forms->forms->b),
                    unit * sqrt(variance)};
    return UNLURK_OK;
}

static unlurk_status describe_outcomes(proximal *own, const ul_nc_solution *solution) {
    const ul_reduced_forms *forms = &own->forms;
    UL_NEW(forms->ctx, forms->arena, own->outcomes, forms->count - 1);
    for (size_t j = 1; j < forms->count; j++) {
        double variance = NAN;
        UL_TEMPORARY(forms->ctx, loads, forms->count * forms->k, double);
        loads[j * forms->k] = 1.0;
        UL_TRY(ul_variance_of_forms(forms, loads, &variance));
        own->outcomes[j - 1].apparent_effect =
            (ul_effect){unit_of(forms, j) * *forms->forms[j].b, unit_of(forms, j) * sqrt(variance)};
        UL_TRY(effect_of(forms, solution, j, 1.0, 0.0, &own->outcomes[j - 1].ratio));
    }
    return UNLURK_OK;
}

static void check_strength(ul_correction *correction, const ul_jackknife *jackknife,
                           double strength) {
    const bool is_weak = strength < UL_ENOUGH_STRENGTH, is_exact = ul_serves_sets(jackknife);
    const ul_label remedy =
        ul_label_of("%s%s",
                    is_exact ? "Use the robust set"
                             : "For a robust set, give a single --cluster and no --strata",
                    jackknife->forms->count > 2 ? ". They may measure fewer things than there are "
                                                  "control outcomes, so try fewer --nc-outcome"
                                                : "");
    ul_judge(correction, "strength", is_weak, remedy.text,
             "%sThe F statistic of the controls' association is %s%s, and %d or more is wanted%s.",
             is_weak ? "The controls are weak. " : "", is_exact ? "" : "about ",
             ul_brief(strength).text, UL_ENOUGH_STRENGTH,
             is_weak
                 ? ": the estimate leans towards the confounded one, and its interval is too short"
                 : "");
}

static unlurk_status diagnose(ul_correction *correction, const ul_nc_solution *solution,
                              ul_robust_set *set) {
    proximal *own = correction->own;
    const ul_reduced_forms *forms = &own->forms;
    const size_t q = forms->count - 1;
    ul_jackknife jackknife;
    UL_TRY(ul_jackknife_forms(forms, forms->k - q, correction->confidence, &jackknife));
    own->diagnostics = UL_NO_ROUTE_DIAGNOSTICS;
    own->diagnostics.leverage = jackknife.leverage;
    if (q > UL_MOST_ANGLES) {
        ul_judge(correction, "robust_set", true, "Use fewer, or merge levels",
                 "With over %d control outcomes there is no robust set, and no check that the "
                 "controls are strong enough.",
                 UL_MOST_ANGLES);
    } else if (jackknife.covariance) {
        UL_TRY(ul_nc_find_robust_set(&jackknife, solution, correction->confidence,
                                     &own->diagnostics, set));
        check_strength(correction, &jackknife, set->strength);
        set->strength = ul_serves_sets(&jackknife) ? set->strength : NAN;
        set->low *= unit_of(forms, 0);
        set->high *= unit_of(forms, 0);
    }
    ul_add_check(correction, "validity", false,
                 "Strength is no sign of validity. Two columns that are linked for a reason other "
                 "than the confounder look strong, and correct nothing.");
    ul_check_route(correction, &jackknife, &own->diagnostics, "control exposures");
    return UNLURK_OK;
}

static unlurk_status refit(unlurk_context *ctx, const void *task, const double *weight,
                           double *values) {
    UL_SCRATCH(scratch);
    ul_reduced_forms forms;
    ul_nc_solution solution;
    UL_TRY(ul_refit_forms(ctx, &scratch, task, weight, &forms));
    UL_TRY(ul_nc_solve_forms(&forms, &solution));
    *values = unit_of(&forms, 0) * *solution.parameters;
    return UNLURK_OK;
}

static void put_control(unlurk_context *ctx, const ul_working_model *control, const char *key,
                        json_t *result) {
    json_t *entry = ul_put(ctx, result, key, json_object());
    UL_TEXT(name);
    for (size_t t = 0; t < control->terms.count; t++)
        ul_print(&name, "%s%s", t ? "," : "", control->terms.terms[t].label);
    ul_put_built_text(ctx, entry, "name", &name);
    ul_put(ctx, entry, "levels", json_array());
    ul_put_terms(ctx, entry, "terms", &control->terms);
}

static void put_own(const ul_correction *correction, json_t *result) {
    static const char *const CATEGORICAL[] = {"confounder_levels", "link", "reduce", "coarsenings"};
    unlurk_context *ctx = correction->ctx;
    const proximal *own = correction->own;
    put_control(ctx, &own->call->exposures, "nc_exposure", result);
    put_control(ctx, &own->call->outcomes, "nc_outcome", result);
    ul_put_text(ctx, result, "route", "regression");
    ul_put_text(ctx, result, "outcome_family", ul_traits(own->forms.forms->family).name);
    json_t *list = ul_put(ctx, result, "nc_outcomes", json_array());
    for (size_t j = 1; j < own->forms.count; j++) {
        json_t *entry = ul_put(ctx, list, NULL, json_object());
        ul_put_text(ctx, entry, "term", own->forms.forms[j].name);
        ul_put_text(ctx, entry, "family", ul_traits(own->forms.forms[j].family).name);
        ul_put_number(ctx, entry, "ratio", own->outcomes[j - 1].ratio.estimate);
        ul_put_number(ctx, entry, "ratio_std_error", own->outcomes[j - 1].ratio.std_error);
        ul_put_effect(correction, entry, "apparent_effect", own->outcomes[j - 1].apparent_effect);
    }
    ul_put_route_diagnostics(ctx, &own->diagnostics,
                             ul_put(ctx, result, "diagnostics", json_object()));
    ul_put(ctx, result, "models", json_array());
    ul_put(ctx, result, "rank_tests", json_array());
    for (size_t i = 0; i < UL_COUNT(CATEGORICAL); i++)
        ul_put(ctx, result, CATEGORICAL[i], json_null());
}

static void put_own_entry(const ul_correction *correction, size_t index, json_t *entry) {
    const proximal *own = correction->own;
    (void)index;
    ul_put_effect(correction, entry, "confounded", own->confounded);
    ul_put_effect(correction, entry, "bias", own->bias);
}

static const ul_corrector ROUTE = {.estimators = {{"p2sls", "proximal two-stage"}},
                                   .default_count = 1,
                                   .headlines = "*",
                                   .put_own = put_own,
                                   .put_own_entry = put_own_entry};

unlurk_status ul_nc_correct_by_regression(ul_correction *correction, ul_nc_call *call) {
    unlurk_context *ctx = correction->ctx;
    UL_ARRAY(ctx, &correction->arena, own, 1, proximal);
    ul_correction_entry entry = {.estimator = ROUTE.estimators,
                                 .status = ul_status_of_fit(UNLURK_OK),
                                 .reports_set = true,
                                 .set = UL_NO_ROBUST_SET};
    ul_nc_solution solution;
    own->call = call;
    UL_TRY(ul_take_route(correction, &ROUTE, own, call->why));
    UL_TRY(ul_nc_make_forms(correction, call, &own->forms));
    UL_TRY(ul_fit_forms(&own->forms));
    UL_TRY(ul_nc_solve_forms(&own->forms, &solution));
    UL_TRY(effect_of(&own->forms, &solution, 0, 1.0, 0.0, &entry.effect));
    UL_TRY(effect_of(&own->forms, &solution, 0, 0.0, 1.0, &own->confounded));
    UL_TRY(effect_of(&own->forms, &solution, 0, -1.0, 1.0, &own->bias));
    UL_TRY(describe_outcomes(own, &solution));
    UL_TRY(diagnose(correction, &solution, &entry.set));
    UL_TRY(ul_add_entry(correction, entry));
    UL_TRY(ul_resample_entries(correction, ul_option_count(correction->options, UL_OPT_BOOTSTRAP),
                               refit, &own->forms));
    ul_warn_of_failed_replicates(correction);
    return UNLURK_OK;
}
