/* The tsiv method: instrumental variables with the outcome and the treatment in different files. */
#include "host/methods/tsiv/stages.h"
#include "host/report/render.h"
#include "host/report/report.h"

typedef struct {
    ul_tsiv_study study;
    ul_chosen chosen;
    size_t each; /* entries for an estimator: the effect, and its slopes */
    double confidence;

    ul_tsiv_diagnostics diagnostics;
} tsiv;

/* A factor or a logarithm has no value at most points of a normal law. */
static bool needs_own_values(const ul_working_model *model, const ul_column *column) {
    for (const ul_bound_term *term = model->expansion.terms;
         term < model->expansion.terms + model->expansion.term_count; term++)
        for (size_t i = 0; i < term->term->count; i++)
            if (term->columns[i] == column &&
                (term->term->pieces[i].factor || term->term->pieces[i].log))
                return true;
    return false;
}

static unlurk_status check_tr_eff(unlurk_context *ctx, const ul_tsiv_study *study) {
    if (study->binary_z && !study->logistic_instrument)
        return UL_BAD_CALL(ctx,
                           "tr_eff takes a linear instrument to be normal, but '%s' is 0/1; use "
                           "--instrument-model logistic",
                           study->instrument->name);
    if (!study->z_moves_treatment)
        return UL_BAD_CALL(
            ctx,
            "tr_eff needs the instrument '%s' in a treatment term; add it to --treatment-terms",
            study->instrument->name);
    if (!study->binary_z &&
        (needs_own_values(&study->lists[UL_TSIV_TREATMENT], study->instrument) ||
         needs_own_values(&study->lists[UL_TSIV_SAMPLE], study->instrument)))
        return UL_BAD_CALL(ctx,
                           "tr_eff takes '%s' to be normal, so no term may use its log() or "
                           "factor(); use powers, or dr_eff",
                           study->instrument->name);
    return UNLURK_OK;
}

typedef struct {
    double *effects, *std_errors;
    ul_robust_set set;
} answer;

static bool has_robust_set(const tsiv *own, ul_tsiv_estimator estimator) {
    return own->each == 1 && estimator < UL_TSIV_DR_EFF;
}

static unlurk_status estimate(const tsiv *own, ul_tsiv_sample *sample, ul_tsiv_estimator estimator,
                              answer *found) {
    UL_SCRATCH(scratch);
    ul_tsiv_equations equations;
    UL_TRY(ul_tsiv_solve(sample, &scratch, estimator, &equations));
    ul_tsiv_effects(&equations, found->effects);
    UL_TRY(ul_tsiv_std_errors(sample->ctx, &equations, found->std_errors));
    if (!isfinite(*found->effects + *found->std_errors))
        return UL_FAIL(
            sample->ctx, UNLURK_ERR_NUMERIC,
            "its standard error is not finite; rescale the columns, or drop outlying rows");
    if (estimator == UL_TSIV_TS2SLS && own->study.survey->is_given)
        found->set = own->diagnostics.two_stage.set;
    return has_robust_set(own, estimator) && !own->study.survey->is_given
               ? ul_tsiv_find_robust_set(sample->ctx, &equations, own->confidence, &found->set)
               : UNLURK_OK;
}

static unlurk_status add_entries(ul_correction *correction, ul_tsiv_estimator estimator,
                                 unlurk_status status, const answer *found) {
    const tsiv *own = correction->own;
    for (size_t j = 0; j < own->each; j++) {
        ul_correction_entry entry = {.estimator = &ul_tsiv_corrector.estimators[estimator],
                                     .status = ul_status_of_fit(status),
                                     .effect = {NAN, NAN},
                                     .reports_set = has_robust_set(own, estimator),
                                     .set = found->set};
        if (j > 0)
            UL_KEEP(correction->ctx, entry.term,
                    (void *)ul_model_column_name(&correction->arena,
                                                 &own->study.lists[UL_TSIV_MODIFIERS], j));
        if (status == UNLURK_OK)
            entry.effect = (ul_effect){found->effects[j], found->std_errors[j]};

        UL_TRY(ul_add_entry(correction, entry));
    }
    return UNLURK_OK;
}

/* An estimator that fails is reported as such, unless all do. */
static unlurk_status estimate_all(ul_correction *correction, const tsiv *own,
                                  ul_tsiv_sample *sample) {
    unlurk_context *ctx = sample->ctx;
    for (size_t e = 0, failures = 0; e < own->chosen.count; e++) {
        const ul_tsiv_estimator estimator = (ul_tsiv_estimator)own->chosen.places[e];
        UL_SCRATCH(scratch);
        answer found = {.set = UL_NO_ROBUST_SET};
        UL_NEW(ctx, &scratch, found.effects, own->each);
        UL_NEW(ctx, &scratch, found.std_errors, own->each);
        UL_TRY(ul_progress(ctx, "fitting", e, own->chosen.count));
        const unlurk_status status = estimate(own, sample, estimator, &found);
        if (status != UNLURK_OK && !ul_is_failed_fit(status))
            return status;
        if (status != UNLURK_OK && ++failures == own->chosen.count)
            return UNLURK_ERR_DATA;
        if (status != UNLURK_OK)
            ul_warn(ctx, "%s has no estimate: %s", ul_tsiv_corrector.estimators[estimator].name,
                    ctx->error);
        UL_TRY(add_entries(correction, estimator, status, &found));
    }
    return UNLURK_OK;
}

static unlurk_status refit(unlurk_context *ctx, const void *task, const double *weight,
                           double *values) {
    const tsiv *own = task;
    UL_SCRATCH(models);
    ul_tsiv_sample sample = {.ctx = ctx, .arena = &models, .study = &own->study, .weight = weight};
    for (size_t e = 0; e < own->chosen.count; e++) {
        UL_SCRATCH(scratch);
        ul_tsiv_equations equations;
        const unlurk_status status =
            ul_tsiv_solve(&sample, &scratch, (ul_tsiv_estimator)own->chosen.places[e], &equations);
        if (status == UNLURK_OK)
            ul_tsiv_effects(&equations, values + e * own->each);
        else if (!ul_is_failed_fit(status))
            return status;
    }
    return UNLURK_OK;
}

/* The classical estimator has no model of the outcome in the primary file, so its origin matters.
 */
static unlurk_status check_origin(ul_correction *correction, const ul_tsiv_sample *sample) {
    for (size_t e = 0; e < correction->entry_count; e++) {
        const ul_correction_entry *entry = &correction->entries[e];
        if (entry->estimator != &ul_tsiv_corrector.estimators[UL_TSIV_TSIV] || entry->term ||
            isnan(entry->effect.estimate))
            continue;
        UL_SCRATCH(scratch);
        ul_tsiv_study study = *sample->study;
        ul_tsiv_sample centred = *sample;
        ul_tsiv_equations equations;
        centred.study = &study;
        UL_NEW(sample->ctx, &scratch, study.y, study.rows);
        ul_centre_values(sample->study->y, sample->weight, study.primary, study.y);
        UL_TRY(ul_tsiv_solve(&centred, &scratch, UL_TSIV_TSIV, &equations));
        UL_TEMPORARY(sample->ctx, effects, ul_tsiv_size(&study), double);
        ul_tsiv_effects(&equations, effects);
        ul_check_origin(correction, entry, *effects);
    }
    return UNLURK_OK;
}

/* With a survey, ts2sls takes the regression route's set, if it is that route's estimator. */
static bool borrows_set(const ul_correction *correction, const tsiv *own) {
    static const ul_option OWN_TERMS[] = {UL_OPT_MODIFIERS, UL_OPT_OUTCOME_TERMS,
                                          UL_OPT_TREATMENT_TERMS};
    bool borrows = false;
    for (size_t e = 0; e < own->chosen.count; e++)
        borrows = borrows || own->chosen.places[e] == UL_TSIV_TS2SLS;
    for (size_t i = 0; i < UL_COUNT(OWN_TERMS); i++)
        borrows = borrows && !ul_given(correction->options, OWN_TERMS[i]);
    return borrows && correction->survey.is_given && !own->study.logistic_treatment;
}

static unlurk_status correct(const ul_request *request, ul_correction *correction) {
    unlurk_context *ctx = correction->ctx;
    UL_ARRAY(ctx, &correction->arena, own, 1, tsiv);
    correction->own = own;
    own->confidence = correction->confidence;
    UL_TRY(ul_choose_estimators(ctx, &ul_tsiv_corrector, request->options, &own->chosen));
    UL_TRY(ul_tsiv_read_files(request, correction, &own->study));
    if (own->study.is_regression)
        return ul_tsiv_correct_by_regression(correction, &own->study);

    ul_tsiv_sample sample = {.ctx = ctx,
                             .arena = &correction->arena,
                             .study = &own->study,
                             .weight = correction->survey.weight};
    UL_TRY(ul_tsiv_join_files(correction, &own->study));
    own->each = ul_tsiv_design(&own->study, UL_TSIV_MODIFIERS)->columns;
    for (size_t e = 0; e < own->chosen.count; e++)
        if (own->chosen.places[e] == UL_TSIV_TR_EFF)
            UL_TRY(check_tr_eff(ctx, &own->study));
    UL_TRY(ul_tsiv_find_first_stage(correction, &own->study, borrows_set(correction, own),
                                    &own->diagnostics.two_stage));
    UL_TRY(estimate_all(correction, own, &sample));
    UL_TRY(ul_tsiv_diagnose(correction, &sample, &own->diagnostics));
    UL_TRY(check_origin(correction, &sample));
    UL_TRY(ul_resample_entries(correction, ul_option_count(request->options, UL_OPT_BOOTSTRAP),
                               refit, own));
    ul_warn_of_failed_replicates(correction);
    return UNLURK_OK;
}

static void put_own(const ul_correction *correction, json_t *result) {
    const tsiv *own = correction->own;
    ul_tsiv_put_study(correction->ctx, &own->study, result);
    ul_tsiv_put_diagnostics(correction, &own->diagnostics, result);
}

const ul_corrector ul_tsiv_corrector = {
    .correct = correct,
    .put_own = put_own,

    .tables = 2,
    .design_options = UL_TSIV_DESIGN,
    .estimators = {[UL_TSIV_TSIV] = {"tsiv", "classical"},
                   [UL_TSIV_TS2SLS] = {"ts2sls", "two-stage"},
                   [UL_TSIV_ER] = {"er", "exposure regression"},
                   [UL_TSIV_IPW] = {"ipw", "inverse weighting"},
                   [UL_TSIV_DR] = {"dr", "doubly robust"},
                   [UL_TSIV_TR] = {"tr", "triply robust"},
                   [UL_TSIV_DR_EFF] = {"dr_eff", "efficient doubly robust"},
                   [UL_TSIV_TR_EFF] = {"tr_eff", "efficient triply robust"}},
    .default_count = UL_TSIV_DR_EFF,
    .headlines = "tr,dr,tr_eff,dr_eff,ts2sls,er,ipw,tsiv",
    .checks = {"first_stage", "overlap", "shift"},
};

const ul_method ul_tsiv_method = {
    .name = "tsiv",
    .options = UL_TSIV,
    .run = ul_run_correction,
    .corrector = &ul_tsiv_corrector,
    .text = ul_correction_text,
    .csv = ul_correction_csv,
    .report = &ul_two_sample_report,
    .help = {.operands = "PRIMARY AUXILIARY",
             UL_WRITES_REPORT,
             .summary = "an instrument, with outcome and treatment in different files",
             .details = "PRIMARY has the outcome and AUXILIARY the treatment. Both have the "
                        "instrument Z and the\n"
                        "covariates. Several instruments take the regression route. On the "
                        "weighting route, a\n"
                        "model's terms replace its default.",
             .example = "unlurk simulate tsiv --n 5000 -o primary.csv -o auxiliary.csv\n"
                        "  unlurk tsiv primary.csv auxiliary.csv --outcome y --treatment a "
                        "--instrument z --covariates x1,x2"},
};
