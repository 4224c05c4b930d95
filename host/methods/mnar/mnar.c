/* The mnar method: the average effect when confounders are missing not at random. */
#include "host/methods/mnar/inputs.h"
#include "host/methods/mnar/stages.h"
#include "host/report/render.h"
#include "host/report/report.h"

enum { USUAL_RESAMPLES = 200 };

typedef struct {
    ul_mnar_study study;
    ul_mnar_diagnostics diagnostics;
} mnar;

static unlurk_status choose_penalty(unlurk_context *ctx, const unlurk_options *options,
                                    ul_mnar_fit *fit) {
    const ul_mnar_study *study = fit->study;
    if (study->low_rank) {
        if (ul_given(options, UL_OPT_PENALTY))
            ul_warn(ctx, "--penalty has no effect on --route low-rank");
        fit->penalty = NAN;
    } else if (ul_option_is(options, UL_OPT_PENALTY, "cv")) {
        return ul_mnar_cross_validate(ctx, study, ul_option_count(options, UL_OPT_FOLDS),
                                      &fit->penalty);
    } else {
        fit->penalty = ul_option_is(options, UL_OPT_PENALTY, "auto")
                           ? 1.0 / (double)ul_smaller(study->complete[0], study->complete[1])
                           : ul_option_number(options, UL_OPT_PENALTY);
    }
    return UNLURK_OK;
}

/* Leaves the penalty in `settled`, for the folds and the resamples. */
static unlurk_status fit_all_rows(ul_correction *correction, ul_mnar_fit *settled,
                                  ul_effect *effects, ul_mnar_diagnostics *diagnostics) {
    unlurk_context *ctx = correction->ctx;
    const ul_mnar_study *study = settled->study;
    UL_SCRATCH(scratch);
    UL_TEMPORARY(ctx, ones, study->rows, double);
    for (size_t i = 0; i < study->rows; i++)
        ones[i] = 1.0;
    UL_TRY(choose_penalty(ctx, correction->options, settled));
    ul_mnar_fit fit = {.study = study, .weight = ones, .penalty = settled->penalty};
    UL_TRY(ul_mnar_learn(ctx, &scratch, &fit));
    UL_TRY(ul_mnar_estimate(ctx, &fit, effects));
    if (!isfinite(effects[UL_MNAR_AIJPW].std_error))
        return UL_FAIL(ctx, UNLURK_ERR_NUMERIC,
                       "the estimates are not finite; rescale '%s', or lower --degree",
                       study->outcome);
    return ul_mnar_diagnose(correction, &fit, diagnostics);
}

static unlurk_status refit(unlurk_context *ctx, const void *task, const double *weight,
                           double *values) {
    UL_SCRATCH(scratch);
    ul_mnar_fit fit = *(const ul_mnar_fit *)task;
    ul_effect effects[UL_MNAR_ESTIMATORS];
    fit.weight = weight;
    UL_TRY(ul_mnar_learn(ctx, &scratch, &fit));
    UL_TRY(ul_mnar_estimate(ctx, &fit, effects));
    for (size_t e = 0; e < UL_MNAR_ESTIMATORS; e++)
        values[e] = effects[e].estimate;
    return UNLURK_OK;
}

/* An estimator with no formula for its standard error takes the bootstrap's. */
static unlurk_status resample(ul_correction *correction, const ul_mnar_fit *settled) {
    const size_t count = ul_given(correction->options, UL_OPT_BOOTSTRAP)
                             ? ul_option_count(correction->options, UL_OPT_BOOTSTRAP)
                             : USUAL_RESAMPLES;
    size_t failed = 0;
    UL_TRY(ul_resample_entries(correction, count, refit, settled));
    for (size_t e = 0; count > 0 && e < correction->entry_count; e++) {
        ul_correction_entry *entry = &correction->entries[e];
        if (entry->never_resampled)
            continue;
        failed = ul_larger(failed, entry->boot.failed);
        if (isnan(entry->effect.std_error))
            entry->effect.std_error = entry->boot.std_error;
    }
    if (failed)
        ul_warn(correction->ctx, "%zu of %zu bootstrap replicates failed, and were skipped", failed,
                count);
    return UNLURK_OK;
}

static unlurk_status correct(const ul_request *request, ul_correction *correction) {
    unlurk_context *ctx = correction->ctx;
    const size_t folds = ul_option_count(request->options, UL_OPT_FOLDS);
    UL_ARRAY(ctx, &correction->arena, own, 1, mnar);
    correction->own = own;
    ul_mnar_fit settled = {.study = &own->study};
    ul_effect effects[UL_MNAR_ESTIMATORS];
    UL_TRY(ul_mnar_read_study(request, correction, &own->study));
    if (folds > own->study.rows)
        return UL_BAD_CALL(ctx, "--folds is %zu, but there are only %zu rows; give fewer", folds,
                           own->study.rows);

    UL_TRY(fit_all_rows(correction, &settled, effects, &own->diagnostics));
    const unlurk_status crossed =
        ul_mnar_cross_fit(ctx, &own->study, settled.penalty, folds, &effects[UL_MNAR_DML]);
    if (!ul_is_failed_fit(crossed))
        UL_TRY(crossed);
    else
        ul_warn(ctx, "dml is left out, since it fails outside one fold: %s", ctx->error);
    ul_mnar_compare(correction, effects, &own->diagnostics);
    /* In a resample for dml, a row drawn twice would be on both sides of a fold. */
    for (size_t e = 0; e < UL_MNAR_ESTIMATORS; e++)
        UL_TRY(ul_add_entry(correction,
                            (ul_correction_entry){.estimator = &ul_mnar_corrector.estimators[e],
                                                  .effect = effects[e],
                                                  .never_resampled = e == UL_MNAR_DML}));
    return resample(correction, &settled);
}

static void put_own(const ul_correction *correction, json_t *result) {
    unlurk_context *ctx = correction->ctx;
    const mnar *own = correction->own;
    ul_mnar_put_patterns(ctx, &own->study, result);
    ul_put_text(ctx, result, "route", own->study.low_rank ? "low-rank" : "series");
    ul_put_count(ctx, result, "degree", own->study.degree);
    ul_put_count(ctx, result, "folds", ul_option_count(correction->options, UL_OPT_FOLDS));
    ul_mnar_put_diagnostics(ctx, &own->diagnostics, result);
}

const ul_corrector ul_mnar_corrector = {
    .correct = correct,
    .put_own = put_own,
    .tables = 1,
    .design_options = UL_MNAR_DESIGN,
    .estimators = {[UL_MNAR_AIJPW] = {"aijpw", "doubly robust"},
                   [UL_MNAR_DML] = {"dml", "cross-fitted"},
                   [UL_MNAR_MREG] = {"mreg", "regression"},
                   [UL_MNAR_NONPARA] = {"nonpara", "reweighted effects"},
                   [UL_MNAR_IJPW] = {"ijpw", "inverse weighting"},
                   [UL_MNAR_COMPLETE_CASE] = {"complete-case", "uncorrected"}},
    .default_count = UL_MNAR_ESTIMATORS,
    .headlines = "aijpw,*",
    .checks = {"strength", "bridge_gap", "negative_odds_share", "low_rank_misfit", "precision",
               "cross_fitting", "overlap"},
};

const ul_method ul_mnar_method = {
    .name = "mnar",
    .options = UL_MNAR,
    .run = ul_run_correction,
    .corrector = &ul_mnar_corrector,
    .text = ul_correction_text,
    .csv = ul_correction_csv,
    .report = &ul_correction_report,
    .help = {.operands = "DATA",
             UL_WRITES_REPORT,
             .summary = "the effect when confounders are missing not at random",
             .details = "Whether a covariate is missing may depend on its own value and on the "
                        "treatment, but\n"
                        "given those not on the outcome.",
             .example = "unlurk simulate mnar-c --n 3000 -o gaps.csv\n"
                        "  unlurk mnar gaps.csv --outcome y --treatment a --covariates x1,x2"},
};
