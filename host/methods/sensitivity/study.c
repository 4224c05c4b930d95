#include "host/methods/sensitivity/study.h"
#include "host/fit/separation.h"
#include "host/methods/sensitivity/diagnostics.h"
#include "host/methods/sensitivity/imputations.h"
#include "host/model/frequencies.h"
#include "host/ranks/ranks.h"
#include "host/solve/backends.h"
#include "host/solve/roots.h"

#include <cblas.h>

unlurk_status ul_study_begin(unlurk_context *ctx, const unlurk_options *options, ul_study *study) {
    *study = (ul_study){
        .ctx = ctx, .options = options, .confidence = ul_option_number(options, UL_OPT_LEVEL)};
    UL_TRY(ul_read_model_spec(ctx, &study->arena, options, &study->spec));
    return ul_read_law(ctx, &study->arena, options, &study->law);
}

static bool same_coding(const ul_part *a, const ul_part *b) {
    const char *first = a->response.levels[1], *second = b->response.levels[1];
    return first && second ? ul_compare_folded(first, second) == 0 : first == second;
}

static unlurk_status add_tables(ul_study *study, const ul_tables *tables) {
    unlurk_context *ctx = study->ctx;
    UL_NEW(ctx, &study->arena, study->datasets, tables->count);
    for (study->count = 0; study->count < tables->count; study->count++) {
        const ul_table *table = &tables->tables[study->count];
        ul_dataset *dataset = &study->datasets[study->count], *first = study->datasets;
        UL_TRY(ul_progress(ctx, "preparing", study->count, tables->count));
        UL_TRY(ul_dataset_of(ctx, &study->arena, &study->spec, table, dataset));
        if (!ul_frequency_column(study->options) && table->rows != tables->tables->rows)
            return UL_BAD_DATA(ctx,
                               "%s has %zu rows but %s has %zu; several tables must be imputations "
                               "of one study, with the same rows",
                               table->source, table->rows, tables->tables->source,
                               tables->tables->rows);
        if (!same_coding(&dataset->outcome, &first->outcome) ||
            !same_coding(&dataset->treatment, &first->treatment))
            return UL_BAD_DATA(ctx,
                               "%s and %s code the outcome or the treatment differently; "
                               "imputations of one study must agree",
                               table->source, tables->tables->source);
    }
    return UNLURK_OK;
}

unlurk_status ul_study_start(ul_study *study, const char *backend, size_t problems) {
    UL_SCRATCH(scratch);
    ul_system *systems = NULL;
    UL_NEW(study->ctx, &scratch, systems, study->count);
    for (size_t i = 0; i < study->count; i++)
        systems[i] = study->datasets[i].system;
    ul_default_alpha(&study->law, study->spec.families[0], study->spec.families[1]);
    UL_TRY(ul_engine_open(study->ctx, systems, study->count,
                          (ul_workload){backend, ul_device_asked(study->options), study->law.points,
                                        problems, ul_given(study->options, UL_OPT_EXACT)},
                          &study->engine));

    return ul_fit_ordinary(&study->engine);
}

static unlurk_status copy_dataset(ul_study *copy, const ul_dataset *dataset, size_t rows,
                                  ul_dataset *out) {
    *out = *dataset;
    if (rows < dataset->system.sample.rows) {
        out->rows = out->people = ul_shard_count(copy->ctx, rows);
        return ul_subsample(copy->ctx, &copy->arena, &dataset->system, rows, &out->system);
    }
    const size_t size = ul_theta_size(&dataset->system.sample);
    UL_NEW(copy->ctx, &copy->arena, out->system.ordinary, size);
    memcpy(out->system.ordinary, dataset->system.ordinary, size * sizeof(double));
    return UNLURK_OK;
}

unlurk_status ul_study_copy(const ul_study *study, size_t rows, const char *backend,
                            ul_study *copy) {
    *copy = (ul_study){.ctx = study->ctx,
                       .options = study->options,
                       .spec = study->spec,
                       .law = study->law,
                       .confidence = study->confidence,
                       .count = study->count};
    UL_NEW(study->ctx, &copy->arena, copy->datasets, study->count);
    for (size_t m = 0; m < study->count; m++)
        UL_TRY(copy_dataset(copy, &study->datasets[m], rows, &copy->datasets[m]));
    return ul_study_start(copy, backend, 1);
}

/* The arm of a binary treatment in which the outcome is always 0 or always 1, or -1. */
static int arm_with_one_outcome(const ul_sample *sample) {
    size_t rows[2] = {0}, positive[2] = {0};
    if (!ul_is_binary(sample->treatment) || ul_has_scale(sample->outcome))
        return -1;
    for (size_t i = 0; i < sample->rows; i++) {
        rows[sample->z[i] > 0.0]++;
        positive[sample->z[i] > 0.0] += sample->y[i] > 0.0;
    }
    for (int arm = 1; arm >= 0; arm--)
        if (positive[arm] == 0 || (positive[arm] == rows[arm] && ul_is_binary(sample->outcome)))
            return arm;
    return -1;
}

static double size_of_part(const double *theta, size_t count) {
    return cblas_dasum((int)count, theta, 1);
}

unlurk_status ul_refuse_separation(unlurk_context *ctx, const ul_dataset *dataset,
                                   bool in_treatment) {
    const ul_sample *sample = &dataset->system.sample;
    const ul_response *y = &dataset->outcome.response, *z = &dataset->treatment.response;
    const int arm = arm_with_one_outcome(sample);
    if (arm >= 0)
        return UL_BAD_DATA(ctx,
                           "the treatment decides the outcome: '%s' never varies among the rows "
                           "where '%s' is %s, so the effect "
                           "is infinite (separation); it needs both outcomes in each arm",
                           y->label, z->label, z->levels[arm]);
    return UL_BAD_DATA(ctx,
                       "the ordinary regression has no finite fit: the %s decide the %s '%s' in "
                       "some or all rows (separation); "
                       "%s",
                       in_treatment ? "covariates" : "treatment and covariates",
                       in_treatment ? "treatment" : "outcome", in_treatment ? z->label : y->label,
                       in_treatment ? UL_IF_TREATMENT_IS_DECIDED
                                    : "take out or coarsen the covariates that do");
}

/* The coefficients of the part that separates have been running away. */
static bool treatment_separates(const ul_system *system) {
    const ul_sample *sample = &system->sample;
    const size_t p = sample->columns;
    return ul_has_scale(sample->outcome) ||
           (!ul_has_scale(sample->treatment) &&
            size_of_part(system->ordinary + ul_theta_offset(p, UL_TREATMENT_INDEX), p) >
                size_of_part(system->ordinary, p + 1));
}

unlurk_status ul_study_load(ul_study *study, const unlurk_data *data) {
    UL_SCRATCH(scratch);
    ul_tables tables;
    UL_TRY(ul_load_imputations(study->ctx, &scratch, &study->spec, data, &tables));
    return add_tables(study, &tables);
}

unlurk_status ul_study_open(ul_study *study, const unlurk_data *data, size_t problems) {
    if (study->spec.is_survival)
        return UL_BAD_CALL(study->ctx,
                           "Cox's model has no estimate for a confounder of a stated spread; "
                           "`bound` gives its worst case, at any --c-gamma and --c-delta");
    UL_TRY(ul_study_load(study, data));
    UL_TRY(ul_study_start(study, ul_option_text(study->options, UL_OPT_BACKEND), problems));
    for (size_t i = 0; i < study->count; i++)
        if (study->engine.systems[i].ordinary_status != UL_ROOT_OK)
            return ul_refuse_separation(study->ctx, &study->datasets[i],
                                        treatment_separates(&study->engine.systems[i]));
    return ul_warn_of_dispersion(study->ctx, study->datasets, study->engine.systems->ordinary);
}

void ul_study_close(ul_study *study) {
    ul_engine_close(&study->engine);
    ul_arena_clear(&study->arena);
}

ul_strength ul_unit_strength(const ul_study *study) {
    ul_strength unit = {0};
    for (size_t i = 0; i < study->count; i++) {
        unit.gamma += study->datasets[i].treatment.scale;
        unit.delta += study->datasets[i].outcome.scale;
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
    } KEYS[] = {{"weights", UL_OPT_WEIGHTS},
                {"cluster", UL_OPT_CLUSTER},
                {"strata", UL_OPT_STRATA},
                {"variance", UL_OPT_VARIANCE},
                {"frequency", UL_OPT_FREQUENCY},
                {"trials", UL_OPT_TRIALS},
                {"offset", UL_OPT_OFFSET},
                {"exposure", UL_OPT_EXPOSURE},
                {"time", UL_OPT_TIME},
                {"entry", UL_OPT_ENTRY},
                {"baseline_strata", UL_OPT_BASELINE_STRATA}};
    for (size_t i = 0; i < UL_COUNT(KEYS); i++)
        ul_put_text(study->ctx, result, KEYS[i].key,
                    ul_option_text(study->options, KEYS[i].option));
}

void ul_put_study(const ul_study *study, json_t *result) {
    unlurk_context *ctx = study->ctx;
    const ul_dataset *first = study->datasets;
    const ul_sample *sample = &first->system.sample;
    const ul_strength unit = ul_unit_strength(study);
    ul_put_files(ctx, result);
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
    if (study->engine.backend)
        ul_put_text(ctx, result, "backend", study->engine.backend->name);
    ul_put_number(ctx, result, "level", study->confidence);
    ul_put_text(ctx, result, "effect", ul_traits(sample->outcome).effect);
    put_part(ctx, result, UL_OPT_OUTCOME, &first->outcome, sample->outcome, unit.delta);
    put_part(ctx, result, UL_OPT_TREATMENT, &first->treatment, sample->treatment, unit.gamma);
    ul_put_terms(ctx, result, "covariates", &study->spec.covariates);
    ul_put(ctx, result, "intercept", json_boolean(study->spec.intercept));
    put_options(study, result);
    if (study->spec.is_survival)
        ul_put_text(ctx, ul_at(result, "outcome"), "family", "cox");
    if (study->engine.backend)
        ul_put_law(ctx, result, &study->law);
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
