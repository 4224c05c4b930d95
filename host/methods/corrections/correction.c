#include "host/methods/corrections/correction.h"

#include "host/core/command_line.h"
#include "host/core/labels.h"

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

void ul_add_check(ul_correction *found, const char *name, bool warned, const char *format, ...) {
    UL_TEXT(words);
    va_list arguments;
    va_start(arguments, format);
    ul_vprint(&words, format, arguments);
    va_end(arguments);
    if (words.failed ||
        keep_check(found, (ul_check){name, ul_text_of(&words), warned}) != UNLURK_OK)
        found->ctx->out_of_memory = true;
}

unlurk_status ul_resample_entries(ul_correction *found, ul_bootstrap bootstrap) {
    UL_SCRATCH(scratch);
    if (bootstrap.count == 0)
        return UNLURK_OK;
    UL_TEMPORARY(found->ctx, estimates, found->entry_count, double);
    for (size_t e = 0; e < found->entry_count; e++)
        estimates[e] = found->entries[e].effect.estimate;
    bootstrap.width = found->entry_count;
    bootstrap.estimates = estimates;
    UL_TRY(ul_run_bootstrap(found->ctx, &scratch, found->options, &bootstrap));
    found->replicates = bootstrap.count;
    for (size_t e = 0; e < found->entry_count; e++)
        found->entries[e].boot = bootstrap.summaries[e];
    return UNLURK_OK;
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

static void put_entries(const ul_corrector *corrector, const ul_correction *found, json_t *list) {
    unlurk_context *ctx = found->ctx;
    for (size_t e = 0; e < found->entry_count; e++) {
        const ul_correction_entry *own = &found->entries[e];
        json_t *entry = ul_put_estimator(ctx, list, own->estimator, own->term);
        if (own->status)
            ul_put_text(ctx, entry, "status", own->status);
        ul_put_wald(ctx, entry, ul_wald_of(own->effect, found->confidence, INFINITY));
        if (corrector->put_own_entry)
            corrector->put_own_entry(found, e, entry);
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

/* The method's own choice if that has an estimate, and otherwise the first that has. */
static const char *headline_of(const ul_corrector *corrector, const ul_correction *found) {
    const char *headline = NULL;
    for (size_t e = 0; e < found->entry_count; e++) {
        const ul_correction_entry *entry = &found->entries[e];
        if (isfinite(entry->effect.estimate) &&
            (!headline || strcmp(entry->estimator->name, corrector->headline) == 0))
            headline = entry->estimator->name;
    }
    return headline;
}

unlurk_status ul_run_correction(unlurk_context *ctx, const ul_request *request, json_t *result) {
    const ul_corrector *corrector = request->method->corrector;
    UL_CORRECTION(found);
    UL_TRY(check_table_count(ctx, request));
    UL_TRY(ul_correct(ctx, corrector, request, &found));

    ul_put_files(ctx, result);
    ul_put_labels(ctx, request->options, result);
    ul_put_count(ctx, result, "n", found.rows);
    ul_put_count(ctx, result, "n_dropped", found.rows_dropped);
    ul_put_response(ctx, result, UL_OPT_OUTCOME, &found.outcome);
    ul_put_response(ctx, result, UL_OPT_TREATMENT, &found.treatment);
    ul_put_terms(ctx, result, "covariates", &found.covariates);
    corrector->put_own(&found, result);
    put_checks(&found, ul_put(ctx, result, "checks", json_array()));
    put_entries(corrector, &found, ul_put(ctx, result, "estimates", json_array()));
    if (found.replicates)
        ul_put_count(ctx, result, "bootstrap", found.replicates);
    ul_put_text(ctx, result, "headline", headline_of(corrector, &found));
    ul_put_text(ctx, result, "method", request->method->name);
    ul_put_number(ctx, result, "level", found.confidence);
    ul_put_count(ctx, result, "seed", ul_option_count(request->options, UL_OPT_SEED));
    ul_put_command(ctx, request, result);
    return UNLURK_OK;
}
