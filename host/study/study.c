#include "host/study/study.h"
#include "host/core/labels.h"
#include "host/study/frequencies.h"
#include "host/study/preparing.h"
#include "host/study/steps.h"

unlurk_status ul_begin_study(unlurk_context *ctx, const unlurk_options *options, ul_study *study) {
    *study = (ul_study){
        .ctx = ctx, .options = options, .confidence = ul_option_number(options, UL_OPT_LEVEL)};
    return ul_read_model_spec(ctx, &study->arena, options, &study->spec);
}

unlurk_status ul_want_study(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                            ul_wanted *wanted) {
    ul_model_spec spec;
    UL_TRY(ul_read_model_spec(ctx, arena, options, &spec));
    return ul_want_imputations(ctx, arena, &spec, &(ul_terms){0}, wanted);
}

static bool same_coding(const ul_part *a, const ul_part *b) {
    const char *first = a->response.levels[1], *second = b->response.levels[1];
    return first && second ? ul_compare_folded(first, second) == 0 : first == second;
}

/* Too few rows may be complete for a model, and there is then nothing to compare with. */
static unlurk_status add_complete_rows(ul_study *study, const ul_table *with_gaps) {
    ul_model_spec spec = study->spec;
    spec.is_summarised = spec.is_table_row = false;
    UL_ARRAY(study->ctx, &study->arena, dataset, 1, ul_dataset);
    const unlurk_status status =
        UL_QUIETLY(study->ctx, ul_dataset_of(study->ctx, &study->arena, &spec, with_gaps, dataset));
    *study->ctx->hint = '\0';
    study->complete_rows = status == UNLURK_OK ? dataset : NULL;
    return status == UNLURK_ERR_DATA ? UNLURK_OK : status;
}

static unlurk_status add_reported(ul_study *study) {
    UL_ARRAY(study->ctx, &study->arena, made, 1, ul_study);
    *made = (ul_study){.ctx = study->ctx,
                       .options = study->options,
                       .spec = study->spec,
                       .confidence = study->confidence,
                       .count = study->count};
    UL_NEW(study->ctx, &study->arena, made->datasets, study->count);
    for (size_t m = 0; m < study->count; m++)
        made->datasets[m] = *study->datasets[m].reported;
    study->reported = made;
    return UNLURK_OK;
}

unlurk_status ul_load_study(ul_study *study, const unlurk_data *data) {
    unlurk_context *ctx = study->ctx;
    UL_SCRATCH(scratch);
    ul_tables loaded;
    const ul_table *with_gaps = NULL;
    UL_TRY(ul_load_imputations(ctx, &scratch, &study->spec, data, &loaded, &with_gaps));
    UL_TRY(ul_cluster_if_overdispersed(ctx, &study->arena, &study->spec, loaded.tables));
    UL_NEW(ctx, &study->arena, study->datasets, loaded.count);
    for (study->count = 0; study->count < loaded.count; study->count++) {
        const ul_table *table = &loaded.tables[study->count];
        ul_dataset *dataset = &study->datasets[study->count], *first = study->datasets;
        UL_TRY(ul_progress(ctx, "preparing", study->count, loaded.count));
        UL_TRY(ul_dataset_of(ctx, &study->arena, &study->spec, table, dataset));
        if (!ul_frequency_column(study->options) && !study->spec.is_subgroup &&
            table->rows != loaded.tables->rows)
            return UL_BAD_DATA(ctx,
                               "%s has %zu rows but %s has %zu; several tables must be imputations "
                               "of one study, with the same rows",
                               table->source, table->rows, loaded.tables->source,
                               loaded.tables->rows);
        if (!same_coding(&dataset->outcome, &first->outcome) ||
            !same_coding(&dataset->treatment, &first->treatment))
            return UL_BAD_DATA(ctx,
                               "%s and %s code the outcome or the treatment differently; "
                               "imputations of one study must agree",
                               table->source, loaded.tables->source);
    }
    if (study->datasets->reported)
        UL_TRY(add_reported(study));
    return with_gaps && study->count > 1 ? add_complete_rows(study, with_gaps) : UNLURK_OK;
}

void ul_close_study(ul_study *study) {
    if (study->reported)
        ul_arena_clear(&study->reported->arena);
    ul_arena_clear(&study->arena);
}

ul_strength ul_unit_strength(const ul_study *study) {
    ul_strength unit = {0};
    for (size_t i = 0; i < study->count; i++) {
        unit.gamma += study->datasets[i].treatment.sigma;
        unit.delta += study->datasets[i].outcome.sigma;
    }
    return (ul_strength){unit.gamma / (double)study->count, unit.delta / (double)study->count, 0.0};
}

static void put_part(unlurk_context *ctx, json_t *result, ul_option role, const ul_part *part,
                     ul_family family, double sigma) {
    json_t *entry = ul_put_response(ctx, result, role, &part->response);
    ul_put_text(ctx, entry, "family", ul_traits(family).name);
    ul_put_number(ctx, entry, "sigma", ul_has_scale(family) ? sigma : NAN);
}

static void put_count_if_any(unlurk_context *ctx, json_t *result, const char *key, size_t count) {
    ul_put(ctx, result, key, count ? json_integer((json_int_t)count) : json_null());
}

static void put_options(const ul_study *study, json_t *result) {
    static const struct {
        const char *key;
        ul_option option;
    } KEYS[] = {{"weights", UL_OPT_WEIGHTS},     {"person", UL_OPT_PERSON},
                {"strata", UL_OPT_STRATA},       {"variance", UL_OPT_VARIANCE},
                {"frequency", UL_OPT_FREQUENCY}, {"trials", UL_OPT_TRIALS},
                {"offset", UL_OPT_OFFSET},       {"exposure", UL_OPT_EXPOSURE},
                {"time", UL_OPT_TIME},           {"entry", UL_OPT_ENTRY},
                {"competing", UL_OPT_COMPETING}, {"baseline_strata", UL_OPT_BASELINE_STRATA}};
    for (size_t i = 0; i < UL_COUNT(KEYS); i++)
        ul_put_text(study->ctx, result, KEYS[i].key,
                    ul_option_text(study->options, KEYS[i].option));
}

void ul_put_study(const ul_study *study, json_t *result) {
    unlurk_context *ctx = study->ctx;
    const ul_dataset *first = study->datasets;
    const ul_sample *sample = &first->sample;
    const ul_strength unit = ul_unit_strength(study);
    ul_put_files(ctx, result);
    ul_put_labels(ctx, study->options, result);
    ul_put(ctx, result, "imputed_here",
           json_boolean(ul_given(study->options, UL_OPT_IMPUTE) && study->count > 1));
    ul_put_count(ctx, result, "n", first->people);
    ul_put_count(ctx, result, "n_dropped", first->dropped);
    ul_put_count(ctx, result, "n_other_arms", first->in_other_arms);
    put_count_if_any(ctx, result, "n_clusters", first->clusters[0]);
    put_count_if_any(ctx, result, "n_second_clusters", first->clusters[1]);
    put_count_if_any(ctx, result, "n_strata", first->strata);
    put_count_if_any(ctx, result, "n_events", first->survival.events);
    ul_put_count(ctx, result, "imputations", study->count);

    ul_put_number(ctx, result, "level", study->confidence);
    ul_put_text(ctx, result, "effect", ul_traits(sample->outcome).effect);
    put_part(ctx, result, UL_OPT_OUTCOME, &first->outcome, sample->outcome, unit.delta);
    put_part(ctx, result, UL_OPT_TREATMENT, &first->treatment, sample->treatment, unit.gamma);
    const ul_terms reported = ul_reported_terms(&study->spec);
    ul_put_terms(ctx, result, "covariates", &reported);
    ul_put(ctx, result, "intercept", json_boolean(study->spec.intercept));
    ul_put_text(ctx, result, "cluster", study->spec.cluster);
    put_options(study, result);
    ul_put(ctx, result, "matched_only",
           json_boolean(ul_given(study->options, UL_OPT_MATCHED_ONLY)));
    json_t *given = ul_put(ctx, result, "given_estimate",
                           ul_given(study->options, UL_OPT_ESTIMATE) ? json_object() : json_null());
    if (json_is_object(given)) {
        ul_put_number(ctx, given, "refitted", study->given.refitted);
        ul_put(ctx, given, "is_reproduced", json_boolean(study->given.is_reproduced));
        ul_put(ctx, given, "keeps_interval", json_boolean(study->given.keeps_interval));
    }
    if (study->spec.is_survival)
        ul_put_text(ctx, ul_at(result, "outcome"), "family", "cox");
}

void ul_put_missing_information(const ul_study *study, json_t *result, double fraction) {
    const double needed = ceil(100.0 * fraction);
    ul_put_number(study->ctx, result, "missing_information", fraction);
    if (study->count > 1 && (double)study->count < needed)
        ul_warn(study->ctx,
                "%.0f%% of the information is missing, so %zu imputations leave the standard error "
                "unsteady; use %.0f or more",
                needed, study->count, needed);
}
