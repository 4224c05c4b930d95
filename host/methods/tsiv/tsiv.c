/* The tsiv method: instrumental variables with the outcome and the treatment in different files. */
#include "host/core/resampling.h"
#include "host/methods/tsiv/diagnostics.h"
#include "host/methods/tsiv/inference.h"
#include "host/regression/replicates.h"
#include "host/report/files.h"
#include "host/report/render.h"

typedef struct {
    const ul_tsiv_study *study;
    ul_chosen chosen;
    size_t each; /* entries for an estimator: the effect, and its slopes */
    double level;
} plan;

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
    ul_tsiv_robust_set set;
} answer;

static bool has_robust_set(const plan *self, ul_tsiv_estimator estimator) {
    return self->each == 1 && estimator < UL_TSIV_DR_EFF;
}

static unlurk_status estimate(const plan *self, ul_tsiv_sample *sample, ul_tsiv_estimator estimator,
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
    return has_robust_set(self, estimator)
               ? ul_tsiv_find_robust_set(sample->ctx, &equations, self->level, &found->set)
               : UNLURK_OK;
}

static void put_entries(unlurk_context *ctx, const plan *self, ul_tsiv_estimator estimator,
                        unlurk_status status, const answer *found, json_t *result) {
    for (size_t j = 0; j < self->each; j++) {
        UL_TEXT(term);
        ul_name_model_column(&self->study->lists[UL_TSIV_MODIFIERS], j, &term);
        json_t *entry = ul_add_estimate(ctx, result, &ul_tsiv_companion.estimators[estimator],
                                        j ? ul_text_of(&term) : NULL);
        ul_put_text(ctx, entry, "status",
                    status == UNLURK_OK         ? "ok"
                    : status == UNLURK_ERR_DATA ? "not_identified"
                                                : "no_fit");
        ul_put_effect(ctx, entry,
                      status == UNLURK_OK ? (ul_effect){found->effects[j], found->std_errors[j]}
                                          : (ul_effect){NAN, NAN},
                      self->level);
        if (!has_robust_set(self, estimator))
            continue;
        ul_put_number(ctx, entry, "strength", found->set.strength);
        ul_put_text(ctx, entry, "robust_set", found->set.shape);
        ul_put_number(ctx, entry, "robust_low", found->set.low);
        ul_put_number(ctx, entry, "robust_high", found->set.high);
    }
}

/* An estimator that fails is reported as such, unless all do. */
static unlurk_status put_estimates(const plan *self, ul_tsiv_sample *sample, json_t *result) {
    unlurk_context *ctx = sample->ctx;
    for (size_t e = 0, failures = 0; e < self->chosen.count; e++) {
        const ul_tsiv_estimator estimator = (ul_tsiv_estimator)self->chosen.places[e];
        UL_SCRATCH(scratch);
        answer found = {.set = {NAN, NULL, NAN, NAN}};
        UL_NEW(ctx, &scratch, found.effects, self->each);
        UL_NEW(ctx, &scratch, found.std_errors, self->each);
        UL_TRY(ul_progress(ctx, "fitting", e, self->chosen.count));
        const unlurk_status status = estimate(self, sample, estimator, &found);
        if (status != UNLURK_OK && (!ul_is_failed_fit(status) || ++failures == self->chosen.count))
            return status;
        if (status != UNLURK_OK)
            ul_warn(ctx, "%s has no estimate: %s", ul_tsiv_companion.estimators[estimator].name,
                    ctx->error);
        put_entries(ctx, self, estimator, status, &found, result);
    }
    return UNLURK_OK;
}

static unlurk_status refit(unlurk_context *ctx, const void *task, const double *weight,
                           double *values) {
    const plan *self = task;
    UL_SCRATCH(models);
    ul_tsiv_sample sample = {.ctx = ctx, .pool = &models, .study = self->study, .weight = weight};
    for (size_t e = 0; e < self->chosen.count; e++) {
        UL_SCRATCH(scratch);
        ul_tsiv_equations equations;
        const unlurk_status status =
            ul_tsiv_solve(&sample, &scratch, (ul_tsiv_estimator)self->chosen.places[e], &equations);
        if (status == UNLURK_OK)
            ul_tsiv_effects(&equations, values + e * self->each);
        else if (!ul_is_failed_fit(status))
            return status;
    }
    return UNLURK_OK;
}

static unlurk_status add_bootstrap(unlurk_context *ctx, const unlurk_options *options,
                                   const plan *self, json_t *result) {
    const ul_tsiv_study *study = self->study;
    const size_t count = ul_option_count(options, UL_OPT_BOOTSTRAP),
                 width = self->chosen.count * self->each;
    UL_SCRATCH(scratch);
    double *values = NULL;
    if (count == 0)
        return UNLURK_OK;
    UL_TRY(ul_run_bootstrap(ctx, &scratch,
                            (ul_bootstrap){count,
                                           width,
                                           ul_option_count(options, UL_OPT_SEED),
                                           {study->primary, study->rows - study->primary},
                                           refit,
                                           self},
                            &values));
    ul_put_count(ctx, result, "bootstrap", count);
    for (size_t j = 0; j < width; j++) {
        json_t *entry = json_array_get(ul_at(result, "estimates"), j);
        const bool estimated = ul_text_at_is(entry, "status", "ok");
        for (size_t r = 0; !estimated && r < count; r++)
            values[j * count + r] = NAN;
        const size_t failed = ul_put_bootstrap(ctx, entry, values + j * count, count, self->level);
        if (estimated && j % self->each == 0 && 20 * failed > count)
            ul_warn(ctx,
                    "%s failed on %zu of %zu bootstrap replicates, more than 5%%; its bootstrap "
                    "limits may mislead",
                    ul_text_at(entry, "estimator"), failed, count);
    }
    return UNLURK_OK;
}

static unlurk_status run_tsiv(unlurk_context *ctx, const ul_request *request, json_t *result) {
    UL_SCRATCH(pool);
    ul_tsiv_study study;
    plan self = {.study = &study, .level = ul_option_number(request->options, UL_OPT_LEVEL)};
    ul_tsiv_sample sample = {.ctx = ctx, .pool = &pool, .study = &study};
    UL_TRY(ul_check_table_count(ctx, &ul_tsiv_companion, request->data));
    UL_TRY(ul_choose_estimators(ctx, &ul_tsiv_companion, request->options, &self.chosen));
    UL_TRY(ul_tsiv_read_study(ctx, &pool, request, result, &study));
    self.each = ul_tsiv_design(&study, UL_TSIV_MODIFIERS)->columns;
    for (size_t e = 0; e < self.chosen.count; e++)
        if (self.chosen.places[e] == UL_TSIV_TR_EFF)
            UL_TRY(check_tr_eff(ctx, &study));
    UL_TRY(put_estimates(&self, &sample, result));
    UL_TRY(ul_tsiv_diagnose(&sample, result));
    UL_TRY(add_bootstrap(ctx, request->options, &self, result));
    ul_finish_result(ctx, &ul_tsiv_companion, request, result);
    return UNLURK_OK;
}

const ul_companion ul_tsiv_companion = {
    .method = &ul_tsiv_method,
    .tables = 2,
    .design_options = UL_TSIV_DESIGN,
    .estimators = {[UL_TSIV_TSIV] = {"tsiv", "classical"},
                   [UL_TSIV_TS2SLS] = {"ts2sls", "two-stage"},
                   [UL_TSIV_ER] = {"er", "exposure regression"},
                   [UL_TSIV_IPW] = {"ipw", "inverse weighting"},
                   [UL_TSIV_DR] = {"dr", "doubly robust"},
                   [UL_TSIV_TR] = {"tr", "triply robust"},
                   [UL_TSIV_DR_EFF] = {"dr_eff", "efficient dr"},
                   [UL_TSIV_TR_EFF] = {"tr_eff", "efficient tr"}},
    .default_count = UL_TSIV_DR_EFF,
    .headline = "tr",
    .checks = {"first_stage", "overlap", "shift"},
};

const ul_method ul_tsiv_method = {
    .name = "tsiv",
    .options = UL_TSIV,
    .run = run_tsiv,
    .text = ul_companion_text,
    .csv = ul_companion_csv,
    .report = ul_two_sample_files,
    .help = {.operands = "PRIMARY AUXILIARY",
             UL_WRITES_REPORT,
             .summary = "an instrument, with outcome and treatment in different files",
             .details = "PRIMARY has the outcome and AUXILIARY the treatment. Both have the "
                        "instrument Z and the\n"
                        "covariates. A model's terms replace its default.",
             .example = "unlurk simulate tsiv --n 5000 -o primary.csv -o auxiliary.csv\n"
                        "  unlurk tsiv primary.csv auxiliary.csv --outcome y --treatment a \\\n"
                        "      --instrument z --covariates x1,x2"},
};
