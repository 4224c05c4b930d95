/* The mnar method: the average effect when confounders are missing not at random. */
#include "host/core/resampling.h"
#include "host/methods/mnar/diagnostics.h"
#include "host/methods/mnar/estimates.h"
#include "host/methods/mnar/reading.h"
#include "host/regression/replicates.h"
#include "host/report/files.h"
#include "host/report/render.h"

enum { USUAL_RESAMPLES = 200 };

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
static unlurk_status fit_all_rows(unlurk_context *ctx, const unlurk_options *options,
                                  ul_mnar_fit *settled, ul_effect *effects, json_t *result) {
    const ul_mnar_study *study = settled->study;
    UL_SCRATCH(scratch);
    double *ones = NULL;
    UL_NEW(ctx, &scratch, ones, study->rows);
    for (size_t i = 0; i < study->rows; i++)
        ones[i] = 1.0;
    UL_TRY(choose_penalty(ctx, options, settled));
    ul_mnar_fit fit = {.study = study, .weight = ones, .penalty = settled->penalty};
    UL_TRY(ul_mnar_learn(ctx, &scratch, &fit));
    UL_TRY(ul_mnar_estimate(ctx, &fit, effects));
    if (!isfinite(effects[UL_MNAR_AIJPW].std_error))
        return UL_FAIL(ctx, UNLURK_ERR_NUMERIC,
                       "the estimates are not finite; rescale '%s', or lower --degree",
                       study->outcome);
    return ul_mnar_diagnose(ctx, &fit, result);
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

static unlurk_status add_bootstrap(unlurk_context *ctx, const unlurk_options *options,
                                   const ul_mnar_fit *settled, const ul_effect *effects,
                                   json_t *result) {
    static const char *const KEYS[] = {"boot_std_error", "boot_conf_low", "boot_conf_high",
                                       "boot_failed"};
    const size_t count = ul_given(options, UL_OPT_BOOTSTRAP)
                             ? ul_option_count(options, UL_OPT_BOOTSTRAP)
                             : USUAL_RESAMPLES;
    const double level = ul_option_number(options, UL_OPT_LEVEL);
    UL_SCRATCH(scratch);
    double *values = NULL;
    size_t failed = 0;
    if (count == 0)
        return UNLURK_OK;
    UL_TRY(ul_run_bootstrap(ctx, &scratch,
                            (ul_bootstrap){count,
                                           UL_MNAR_ESTIMATORS,
                                           ul_option_count(options, UL_OPT_SEED),
                                           {settled->study->rows},
                                           refit,
                                           settled},
                            &values));
    ul_put_count(ctx, result, "bootstrap", count);
    for (size_t e = 0; e < UL_MNAR_ESTIMATORS; e++) {
        json_t *entry = json_array_get(ul_at(result, "estimates"), e);
        if (e == UL_MNAR_DML) { /* A row drawn twice would be on both sides of a fold. */
            for (size_t key = 0; key < UL_COUNT(KEYS); key++)
                ul_put_number(ctx, entry, KEYS[key], NAN);
            continue;
        }
        failed = ul_larger(failed, ul_put_bootstrap(ctx, entry, values + e * count, count, level));
        if (isnan(effects[e].std_error))
            ul_put_effect(ctx, entry,
                          (ul_effect){effects[e].estimate, ul_number_at(entry, "boot_std_error")},
                          level);
    }
    if (failed)
        ul_warn(ctx, "%zu of %zu bootstrap replicates failed, and were skipped", failed, count);
    return UNLURK_OK;
}

static unlurk_status run_mnar(unlurk_context *ctx, const ul_request *request, json_t *result) {
    const unlurk_options *options = request->options;
    const size_t folds = ul_option_count(options, UL_OPT_FOLDS);
    UL_SCRATCH(pool);
    ul_mnar_study study;
    ul_mnar_fit settled = {.study = &study};
    ul_effect effects[UL_MNAR_ESTIMATORS];
    UL_TRY(ul_check_table_count(ctx, &ul_mnar_companion, request->data));
    UL_TRY(ul_mnar_read_study(ctx, &pool, request, result, &study));
    if (folds > study.rows)
        return UL_BAD_CALL(ctx, "--folds is %zu, but there are only %zu rows; give fewer", folds,
                           study.rows);
    ul_put_text(ctx, result, "route", ul_option_text(options, UL_OPT_ROUTE));
    ul_put_count(ctx, result, "degree", ul_option_count(options, UL_OPT_DEGREE));
    ul_put_count(ctx, result, "folds", folds);
    UL_TRY(fit_all_rows(ctx, options, &settled, effects, result));

    const unlurk_status crossed =
        ul_mnar_cross_fit(ctx, &study, settled.penalty, folds, &effects[UL_MNAR_DML]);
    if (!ul_is_failed_fit(crossed))
        UL_TRY(crossed);
    else
        ul_warn(ctx, "dml is left out, since it fails outside one fold: %s", ctx->error);
    for (size_t e = 0; e < UL_MNAR_ESTIMATORS; e++)
        ul_put_effect(ctx, ul_add_estimate(ctx, result, &ul_mnar_companion.estimators[e], NULL),
                      effects[e], ul_option_number(options, UL_OPT_LEVEL));
    UL_TRY(add_bootstrap(ctx, options, &settled, effects, result));
    ul_finish_result(ctx, &ul_mnar_companion, request, result);
    return UNLURK_OK;
}

const ul_companion ul_mnar_companion = {
    .method = &ul_mnar_method,
    .tables = 1,
    .design_options = UL_MNAR_DESIGN,
    .estimators = {[UL_MNAR_AIJPW] = {"aijpw", "doubly robust"},
                   [UL_MNAR_DML] = {"dml", "cross-fitted"},
                   [UL_MNAR_MREG] = {"mreg", "regression"},
                   [UL_MNAR_NONPARA] = {"nonpara", "reweighted effects"},
                   [UL_MNAR_IJPW] = {"ijpw", "inverse weighting"},
                   [UL_MNAR_COMPLETE_CASE] = {"complete-case", "uncorrected"}},
    .default_count = UL_MNAR_ESTIMATORS,
    .headline = "aijpw",
    .checks = {"strength", "bridge_gap", "negative_odds_share", "low_rank_misfit"},
};

const ul_method ul_mnar_method = {
    .name = "mnar",
    .options = UL_MNAR,
    .run = run_mnar,
    .text = ul_companion_text,
    .csv = ul_companion_csv,
    .report = ul_companion_files,
    .help = {.operands = "DATA",
             UL_WRITES_REPORT,
             .summary = "the effect when confounders are missing not at random",
             .details = "Whether a covariate is missing may depend on its own value and on the "
                        "treatment, but\n"
                        "given those not on the outcome.",
             .example = "unlurk simulate mnar-c --n 3000 -o gaps.csv\n"
                        "  unlurk mnar gaps.csv --outcome y --treatment a --covariates x1,x2"},
};
