/* The negcontrol method: hidden confounding removed by a negative control exposure and outcome. */
#include "host/methods/negcontrol/proximal.h"
#include "host/methods/negcontrol/stages.h"
#include "host/report/render.h"
#include "host/report/report.h"

typedef struct {
    ul_nc_study study;
    ul_nc_plan plan;
    ul_nc_rank_tests rank_tests;
    ul_nc_findings findings;
} negcontrol;

static unlurk_status choose(unlurk_context *ctx, const unlurk_options *options, ul_chosen *chosen) {
    UL_TRY(ul_choose_estimators(ctx, &ul_negcontrol_corrector, options, chosen));
    if (!ul_option_is(options, UL_OPT_REDUCE, "pinv"))
        return UNLURK_OK;
    if (ul_given(options, UL_OPT_ESTIMATORS) && (chosen->count > 1 || *chosen->places != UL_NC_MLE))
        return UL_BAD_CALL(
            ctx, "--reduce pinv gives mle only; leave out --estimators, or use --reduce coarsen");
    *chosen = (ul_chosen){1, {UL_NC_MLE}};
    return UNLURK_OK;
}

static void add_checks(ul_correction *correction, const ul_nc_plan *plan,
                       const ul_nc_findings *found) {
    unlurk_context *ctx = correction->ctx;
    const ul_nc_study *study = plan->study;
    const size_t extreme = found->extreme_rows;
    if (extreme)
        ul_warn(ctx,
                "extreme weights: %zu row%s a fitted chance below %g of their %s and %s; "
                "simplify --treatment-model or --nc-exposure-model, or narrow the population",
                extreme, extreme == 1 ? " has" : "s have", UL_NC_TINY_CHANCE,
                study->treatment.label, study->z.name);
    if (extreme)
        ul_add_check(correction, "weights", true,
                     "%zu row%s a weight above %g, so gest, ipw and mr may rest on very few rows.",
                     extreme, extreme == 1 ? " has" : "s have", 1.0 / UL_NC_TINY_CHANCE);
    else if (found->has_weights)
        ul_add_check(correction, "weights", false, "No row has a weight above %g.",
                     1.0 / UL_NC_TINY_CHANCE);

    for (size_t a = 0; a < 2; a++)
        if (found->sign_changes[a])
            ul_warn(ctx,
                    "the fitted association of %s with %s changes sign across rows at %s=%s; "
                    "simplify --contrast-model",
                    study->z.name, study->w.name, study->treatment.label,
                    study->treatment.levels[a]);
    if (found->sign_changes[0] || found->sign_changes[1])
        ul_add_check(correction, "sign", true,
                     "The fitted association of the controls passes through zero, so some rows are "
                     "divided by almost nothing.");

    if (plan->coarsening_count > 1)
        ul_add_check(correction, "coarsening", found->failed_coarsenings > 0,
                     "The estimates combine %zu ways to merge adjacent levels of the controls, "
                     "each weighted by its precision; %zu failed for some estimator.",
                     plan->coarsening_count, found->failed_coarsenings);
}

static unlurk_status refit(unlurk_context *ctx, const void *task, const double *weight,
                           double *values) {
    const ul_nc_plan *plan = task;
    ul_nc_findings found;
    UL_TRY(ul_nc_estimate_all(ctx, plan, weight, false, &found));
    for (size_t e = 0; e < plan->chosen.count; e++)
        values[e] = found.estimates[e][UL_NC_EFFECT].estimate;
    return UNLURK_OK;
}

static unlurk_status resample(ul_correction *correction, const ul_nc_plan *plan) {
    unlurk_context *ctx = correction->ctx;
    const size_t count = ul_option_count(correction->options, UL_OPT_BOOTSTRAP);
    UL_TRY(ul_resample_entries(correction, count, refit, plan));
    for (size_t e = 0; e < correction->entry_count; e++) {
        const char *name = correction->entries[e].estimator->name;
        const size_t failed =
            isnan(correction->entries[e].effect.estimate) ? 0 : correction->entries[e].boot.failed;
        if (10 * failed > count)
            return UL_BAD_DATA(
                ctx,
                "%s failed on %zu of %zu bootstrap replicates, more than 10%%; merge rare "
                "levels, give the models fewer terms, or leave out --bootstrap",
                name, failed, count);
        if (failed)
            ul_warn(ctx, "%s failed on %zu of %zu bootstrap replicates, which were dropped", name,
                    failed, count);
    }
    return UNLURK_OK;
}

/* gest and ipw have no model of the outcome's mean, so its origin matters to them. */
static unlurk_status check_origin(ul_correction *correction, const ul_nc_plan *plan) {
    unlurk_context *ctx = correction->ctx;
    ul_nc_study study = *plan->study;
    ul_nc_plan centred = {&study, {0}, plan->coarsenings, plan->coarsening_count};
    const ul_correction_entry *entries[UL_NC_ESTIMATORS];
    ul_nc_findings found;
    for (size_t e = 0; e < plan->chosen.count; e++)
        if (plan->chosen.places[e] <= UL_NC_IPW &&
            isfinite(correction->entries[e].effect.estimate)) {
            entries[centred.chosen.count] = &correction->entries[e];
            centred.chosen.places[centred.chosen.count++] = plan->chosen.places[e];
        }
    if (centred.chosen.count == 0)
        return UNLURK_OK;
    UL_TEMPORARY(ctx, values, study.rows, double);
    ul_centre_values(study.outcome.values, study.survey->weight, study.rows, values);
    study.outcome.values = values;
    const unlurk_status status =
        UL_QUIETLY(ctx, ul_nc_estimate_all(ctx, &centred, study.survey->weight, false, &found));
    for (size_t e = 0; status == UNLURK_OK && e < centred.chosen.count; e++)
        ul_check_origin(correction, entries[e], found.estimates[e][UL_NC_EFFECT].estimate);
    return ul_is_failed_fit(status) ? UNLURK_OK : status;
}

static unlurk_status correct(const ul_request *request, ul_correction *correction) {
    static const ul_option FAMILIES[] = {UL_OPT_OUTCOME_FAMILY, UL_OPT_NC_OUTCOME_FAMILY};
    unlurk_context *ctx = correction->ctx;
    UL_ARRAY(ctx, &correction->arena, call, 1, ul_nc_call);
    UL_ARRAY(ctx, &correction->arena, own, 1, negcontrol);
    UL_TRY(ul_nc_begin_call(correction, call));
    UL_TRY(ul_nc_read_models(correction, call, &own->study));
    UL_TRY(ul_nc_load_call(request, correction, call));
    if (call->is_regression)
        return ul_nc_correct_by_regression(correction, call);

    correction->own = own;
    ul_nc_plan *plan = &own->plan;
    plan->study = &own->study;
    UL_TRY(ul_refuse_options(correction, FAMILIES, UL_COUNT(FAMILIES), "categorical", ""));
    UL_TRY(choose(ctx, request->options, &plan->chosen));
    UL_TRY(ul_nc_read_study(correction, call, &own->study));
    UL_TRY(ul_nc_list_coarsenings(ctx, &correction->arena, plan->study, &plan->coarsenings,
                                  &plan->coarsening_count));
    UL_TRY(ul_nc_test_rank(correction, plan->study, &own->rank_tests));
    UL_TRY(ul_nc_estimate_all(ctx, plan, correction->survey.weight, true, &own->findings));
    for (size_t e = 0; e < plan->chosen.count; e++) {
        const ul_estimator *estimator = &ul_negcontrol_corrector.estimators[plan->chosen.places[e]];
        UL_TRY(ul_add_entry(
            correction, (ul_correction_entry){.estimator = estimator,
                                              .status = ul_status_of_fit(own->findings.statuses[e]),
                                              .effect = own->findings.estimates[e][UL_NC_EFFECT]}));
    }
    add_checks(correction, plan, &own->findings);
    UL_TRY(check_origin(correction, plan));
    return resample(correction, plan);
}

static void put_own(const ul_correction *correction, json_t *result) {
    const negcontrol *own = correction->own;
    ul_nc_put_study(correction, &own->study, result);
    ul_nc_put_rank_tests(correction->ctx, &own->rank_tests, result);
    ul_put_count(correction->ctx, result, "coarsenings", own->plan.coarsening_count);
}

static void put_own_entry(const ul_correction *correction, size_t index, json_t *entry) {
    const ul_effect *parts = ((const negcontrol *)correction->own)->findings.estimates[index];
    ul_put_effect(correction, entry, "confounded", parts[UL_NC_CONFOUNDED]);
    ul_put_effect(correction, entry, "bias", parts[UL_NC_BIAS]);
}

const ul_corrector ul_negcontrol_corrector = {
    .correct = correct,
    .put_own = put_own,
    .put_own_entry = put_own_entry,
    .tables = 1,
    .design_options = UL_NEGCONTROL_DESIGN,
    .estimators = {[UL_NC_GEST] = {"gest", "g-estimation"},
                   [UL_NC_IPW] = {"ipw", "inverse weighting"},
                   [UL_NC_OR] = {"or", "outcome regression"},
                   [UL_NC_MLE] = {"mle", "plug-in"},
                   [UL_NC_MR] = {"mr", "multiply robust"}},
    .default_count = UL_NC_ESTIMATORS,
    .headlines = "mr,*",
    .checks = {"cells", "strength", "weights"},
};

const ul_method ul_negcontrol_method = {
    .name = "negcontrol",
    .options = UL_NEGCONTROL,
    .run = ul_run_correction,
    .corrector = &ul_negcontrol_corrector,
    .text = ul_correction_text,
    .csv = ul_correction_csv,
    .report = &ul_correction_report,
    .help =
        {.operands = "DATA",
         UL_WRITES_REPORT,
         .summary = "remove hidden confounding with negative controls",
         .details =
             "Z has no effect on the outcome; neither it nor the treatment has any on W. Both are\n"
             "related to the hidden confounder. Several or continuous controls take the regression "
             "route.\n"
             "On the categorical route, a model's terms replace its default.",
         .example = "unlurk simulate negcontrol --n 4000 -o controls.csv\n"
                    "  unlurk negcontrol controls.csv --outcome y --treatment a "
                    "--nc-exposure z --nc-outcome w --covariates x7,x8,x7:x8"},
};
