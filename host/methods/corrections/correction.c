#include "host/methods/corrections/correction.h"

#include "host/core/command_line.h"
#include "host/core/labels.h"
#include "host/core/rounding.h"

void ul_correction_free(ul_correction *found) {
    ul_arena_clear(&found->arena);
}

static unlurk_status check_table_count(unlurk_context *ctx, const ul_request *request) {
    const size_t count = ul_data_count(request->data), wanted = request->method->corrector->tables;
    if (count == wanted)
        return UNLURK_OK;
    return UL_BAD_CALL(ctx, "%s was given %zu file%s%s; give %s", request->method->name, count,
                       ul_plural(count), count > wanted ? ", but does not pool imputations" : "",
                       wanted == 1 ? "one"
                                   : "two: the primary file, with the outcome, and then "
                                     "the auxiliary file, with the treatment");
}

unlurk_status ul_correct(unlurk_context *ctx, const ul_corrector *corrector,
                         const ul_request *request, ul_correction *found) {
    *found = (ul_correction){.ctx = ctx,
                             .options = request->options,
                             .corrector = corrector,
                             .confidence = ul_option_number(request->options, UL_OPT_LEVEL)};
    return corrector->correct(request, found);
}

unlurk_status ul_add_entry(ul_correction *found, ul_correction_entry entry) {
    UL_APPEND(found->ctx, &found->arena, found->entries, found->entry_count, entry);
    return UNLURK_OK;
}

static unlurk_status keep_check(ul_correction *found, ul_check check) {
    UL_KEEP(found->ctx, check.text, ul_copy_text(&found->arena, check.text));
    UL_APPEND(found->ctx, &found->arena, found->checks, found->check_count, check);
    return UNLURK_OK;
}

__attribute__((format(printf, 4, 0))) static void add_check(ul_correction *found, ul_check check,
                                                            const char *remedy, const char *format,
                                                            va_list arguments) {
    UL_TEXT(words);
    ul_vprint(&words, format, arguments);
    check.text = ul_text_of(&words);
    if (words.failed || keep_check(found, check) != UNLURK_OK)
        found->ctx->out_of_memory = true;
    else if (check.warned && remedy)
        ul_warn(found->ctx, "%.*s%s%s", (int)words.length - !*remedy, check.text,
                *remedy ? " " : "", remedy);
}

void ul_add_check(ul_correction *found, const char *name, bool warned, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_check(found, (ul_check){name, NULL, warned}, NULL, format, arguments);
    va_end(arguments);
}

void ul_judge(ul_correction *found, const char *name, bool warned, const char *remedy,
              const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_check(found, (ul_check){name, NULL, warned}, remedy, format, arguments);
    va_end(arguments);
}

/* The most preferred estimator that has an estimate. */
static const ul_correction_entry *headline_of(const ul_correction *found) {
    const char *preferred = found->corrector->headlines;
    for (ul_span name; ul_next_item(&preferred, ',', &name);)
        for (const ul_correction_entry *entry = found->entries;
             entry < found->entries + found->entry_count; entry++)
            if (isfinite(entry->effect.estimate) &&
                (ul_span_is(name, entry->estimator->name) || ul_span_is(name, "*")))
                return entry;
    return found->entries;
}

void ul_check_origin(ul_correction *found, const ul_correction_entry *entry, double centred) {
    /* A far origin swells its standard error too, but not the headline's. */
    const double std_error =
                     fmin(entry->effect.std_error, 2.0 * headline_of(found)->effect.std_error),
                 scale = 10.0 * std_error;
    if (fabs(centred - entry->effect.estimate) > 0.5 * std_error)
        ul_judge(found, "origin", true, "Centre the outcome, or go by another estimator",
                 "The estimator %s depends on the origin of %s: with that centred it would be %s, "
                 "not %s.",
                 entry->estimator->name, found->outcome.label, ul_rounded(centred, scale).text,
                 ul_rounded(entry->effect.estimate, scale).text);
}

const char *ul_status_of_fit(unlurk_status status) {
    return status == UNLURK_OK ? "ok" : status == UNLURK_ERR_DATA ? "not_identified" : "no_fit";
}

unlurk_status ul_refuse_options(const ul_correction *found, const ul_option *options, size_t count,
                                const char *route, const char *why) {
    for (size_t i = 0; i < count; i++)
        if (ul_given(found->options, options[i]))
            return UL_BAD_CALL(found->ctx, "--%s is not for the %s route%s; leave it out",
                               ul_option_name(options[i]), route,
                               ul_given(found->options, UL_OPT_ROUTE) ? "" : why);
    return UNLURK_OK;
}

unlurk_status ul_take_route(ul_correction *found, const ul_corrector *route, void *own,
                            const char *why) {
    static const ul_option ESTIMATORS = UL_OPT_ESTIMATORS;
    found->corrector = route;
    found->own = own;
    return ul_option_is(found->options, ESTIMATORS, route->estimators->name)
               ? UNLURK_OK
               : ul_refuse_options(found, &ESTIMATORS, 1, "regression", why);
}

typedef struct {
    const ul_survey *survey;
    ul_entries_refit refit;
    const void *task;
} resampling;

static unlurk_status refit_weighted(unlurk_context *ctx, const void *task, ul_resample drawn,
                                    double *values) {
    const resampling *self = task;
    UL_TEMPORARY(ctx, weight, ul_survey_rows(self->survey), double);
    UL_TRY(ul_weigh_resample(ctx, self->survey, drawn.counts, weight));
    return self->refit(ctx, self->task, weight, values);
}

unlurk_status ul_resample_entries(ul_correction *found, size_t count, ul_entries_refit refit,
                                  const void *task) {
    const ul_survey *survey = &found->survey;
    UL_SCRATCH(scratch);
    if (count == 0)
        return UNLURK_OK;
    UL_TEMPORARY(found->ctx, estimates, found->entry_count, double);
    UL_TEMPORARY(found->ctx, walds, found->entry_count, ul_wald);
    for (size_t e = 0; e < found->entry_count; e++) {
        estimates[e] = found->entries[e].effect.estimate;
        walds[e] = ul_interval_of(found, found->entries[e].effect);
    }
    ul_bootstrap bootstrap = {.count = count,
                              .width = found->entry_count,
                              .rows = {survey->rows[0], survey->rows[1]},
                              .sampling = survey->sampling.units.of_row ? &survey->sampling : NULL,
                              .estimates = estimates,
                              .walds = walds,
                              .refit = refit_weighted,
                              .task = &(resampling){survey, refit, task}};
    UL_TRY(ul_run_bootstrap(found->ctx, &scratch, found->options, &bootstrap));
    found->replicates = count;
    for (size_t e = 0; e < found->entry_count; e++)
        found->entries[e].boot = bootstrap.summaries[e];
    return UNLURK_OK;
}

void ul_warn_of_failed_replicates(const ul_correction *found) {
    for (const ul_correction_entry *entry = found->entries;
         entry < found->entries + found->entry_count; entry++)
        if (!entry->term && isfinite(entry->effect.estimate) &&
            20 * entry->boot.failed > found->replicates)
            ul_warn(found->ctx,
                    "%s failed on %zu of %zu bootstrap replicates, more than 5%%; its bootstrap "
                    "limits may mislead",
                    entry->estimator->name, entry->boot.failed, found->replicates);
}

json_t *ul_put_estimator(unlurk_context *ctx, json_t *list, const ul_estimator *estimator,
                         const char *term) {
    json_t *entry = ul_put(ctx, list, NULL, json_object());
    UL_TEXT(name);
    ul_print(&name, "%s%s%s", estimator->name, term ? ":" : "", term ? term : "");
    ul_put_built_text(ctx, entry, "estimator", &name);
    ul_put_text(ctx, entry, "description", term ? "slope" : estimator->description);
    if (term)
        ul_put_text(ctx, entry, "modifier", term);
    return entry;
}

static void put_entries(const ul_correction *found, json_t *list) {
    unlurk_context *ctx = found->ctx;
    for (size_t e = 0; e < found->entry_count; e++) {
        const ul_correction_entry *own = &found->entries[e];
        json_t *entry = ul_put_estimator(ctx, list, own->estimator, own->term);
        if (own->status)
            ul_put_text(ctx, entry, "status", own->status);
        ul_put_wald(ctx, entry, ul_interval_of(found, own->effect));
        if (isfinite(found->survey.sampling.plan.df))
            ul_put_number(ctx, entry, "df", found->survey.sampling.plan.df);
        if (own->reports_set) {
            ul_put_number(ctx, entry, "strength", own->set.strength);
            ul_put_text(ctx, entry, "robust_set", own->set.shape);
            ul_put_number(ctx, entry, "robust_low", own->set.low);
            ul_put_number(ctx, entry, "robust_high", own->set.high);
        }
        if (found->corrector->put_own_entry)
            found->corrector->put_own_entry(found, e, entry);
        if (found->replicates)
            ul_put_bootstrap(ctx, entry, own->never_resampled ? NULL : &own->boot);
    }
}

static void put_checks(const ul_correction *found, json_t *list) {
    for (const ul_check *check = found->checks; check < found->checks + found->check_count;
         check++) {
        json_t *entry = ul_put(found->ctx, list, NULL, json_object());
        ul_put_text(found->ctx, entry, "check", check->name);
        ul_put(found->ctx, entry, "warned", json_boolean(check->warned));
        ul_put_text(found->ctx, entry, "text", check->text);
    }
}

unlurk_status ul_run_correction(unlurk_context *ctx, const ul_request *request, json_t *result) {
    UL_CORRECTION(found);
    UL_TRY(check_table_count(ctx, request));
    UL_TRY(ul_correct(ctx, request->method->corrector, request, &found));

    ul_put_files(ctx, result);
    ul_put_labels(ctx, request->options, result);
    ul_put_count(ctx, result, "n", ul_survey_rows(&found.survey));
    ul_put_count(ctx, result, "n_dropped", found.survey.dropped);
    ul_put_response(ctx, result, UL_OPT_OUTCOME, &found.outcome);
    ul_put_response(ctx, result, UL_OPT_TREATMENT, &found.treatment);
    ul_put_terms(ctx, result, "covariates", &found.covariates);
    if (request->method->options != UL_MNAR)
        ul_put_survey(ctx, request->options, &found.survey, result);
    found.corrector->put_own(&found, result);
    put_checks(&found, ul_put(ctx, result, "checks", json_array()));
    put_entries(&found, ul_put(ctx, result, "estimates", json_array()));
    if (found.replicates)
        ul_put_count(ctx, result, "bootstrap", found.replicates);

    ul_put_text(ctx, result, "headline", headline_of(&found)->estimator->name);
    ul_put_text(ctx, result, "method", request->method->name);
    ul_put_number(ctx, result, "level", found.confidence);
    ul_put_count(ctx, result, "seed", ul_seed_of(request->options));
    ul_put_command(ctx, request, result);
    return UNLURK_OK;
}
