/* The Monte Carlo study of a correction: the method itself, run on each sample. */
#include "host/methods/simulate/designs.h"
#include "host/methods/simulate/summary.h"

#include <gsl/gsl_statistics_double.h>

typedef struct {
    const ul_simulation *design;
    const unlurk_options *given, *of_method;
    ul_chosen chosen;
} study;

/* A replicate leaves each estimator's estimate and standard error, and then whether each of the
 * method's checks warned. */
static size_t first_check(const study *self) {
    return 2 * self->chosen.count;
}

/* The design's settings, and over them the user's. */
static unlurk_status set_method_options(unlurk_context *ctx, const ul_simulation *design,
                                        const unlurk_options *given, unlurk_options *options) {
    const char *settings = design->settings;
    for (ul_span setting; ul_next_item(&settings, ' ', &setting);) {
        UL_SCRATCH(scratch);
        char *name = NULL;
        UL_KEEP(ctx, name, ul_copy_span(&scratch, setting.start, setting.length));
        char *equals = strchr(name, '=');
        *equals = '\0';
        bool overruled = false;
        for (ul_option option = 0; option < UL_OPTION_COUNT; option++)
            overruled |= ul_given(given, option) && strcmp(name, ul_option_name(option)) == 0;
        UL_TRY(overruled ? UNLURK_OK : unlurk_options_set(ctx, options, name, equals + 1));
    }
    for (ul_option option = 0; option < UL_OPTION_COUNT; option++)
        if (ul_given(given, option) && option != UL_OPT_N && option != UL_OPT_REPLICATES)
            UL_TRY(unlurk_options_set(ctx, options, ul_option_name(option),
                                      ul_option_text(given, option)));
    return UNLURK_OK;
}

static unlurk_status run_replicate(unlurk_context *ctx, const void *task, size_t replicate,
                                   double *values) {
    const study *self = task;
    const ul_corrector *corrector = self->design->corrector;
    UL_SCRATCH(scratch);
    ul_table tables[UL_MAX_DESIGN_TABLES];
    ul_request request = {.options = self->of_method};
    UL_TRY(ul_draw_sample(ctx, &scratch, self->design, self->given, replicate, tables));
    for (size_t t = 0; t < corrector->tables; t++)
        if (tables[t].rows == 0)
            return UL_BAD_DATA(ctx, "the sample is empty");
    UL_TRY(ul_data_of_tables(ctx, &scratch, (ul_tables){tables, corrector->tables}, &request.data));
    UL_CORRECTION(found);
    UL_TRY(ul_correct(ctx, corrector, &request, &found));
    for (size_t e = 0; e < found.entry_count; e++) {
        values[2 * e] = found.entries[e].effect.estimate;
        values[2 * e + 1] = found.entries[e].effect.std_error;
    }
    for (size_t c = 0; corrector->checks[c]; c++)
        for (size_t made = 0; made < found.check_count; made++)
            if (strcmp(found.checks[made].name, corrector->checks[c]) == 0)
                values[first_check(self) + c] = found.checks[made].warned;
    return UNLURK_OK;
}

typedef struct {
    ul_summary estimators[UL_MOST_ESTIMATORS];
    double warned[UL_MOST_CHECKS]; /* the share of samples */
    size_t failed;                 /* for every estimator */
} findings;

static void summarise(const study *self, double *values, findings *found) {
    const size_t count = found->failed = ul_option_count(self->given, UL_OPT_REPLICATES);
    for (size_t e = 0; e < self->chosen.count; e++) {
        found->estimators[e] =
            ul_summarise(values + 2 * e * count, values + (2 * e + 1) * count, count,
                         self->design->truth, ul_option_number(self->given, UL_OPT_LEVEL));
        found->failed = ul_smaller(found->failed, found->estimators[e].failed);
    }
    for (size_t c = 0; c < UL_MOST_CHECKS; c++) {
        double *flags = values + (first_check(self) + c) * count;
        const size_t made = ul_drop_failures(flags, count);
        found->warned[c] = made ? gsl_stats_mean(flags, 1, made) : NAN;
    }
}

static void put_findings(unlurk_context *ctx, const study *self, const findings *found,
                         json_t *result) {
    const ul_simulation *design = self->design;
    const ul_corrector *corrector = design->corrector;
    ul_put_simulation(ctx, result, design->name, design->truth, self->given);
    json_t *list = ul_put(ctx, result, "estimates", json_array());
    for (size_t e = 0; e < self->chosen.count; e++) {
        json_t *entry =
            ul_put_estimator(ctx, list, &corrector->estimators[self->chosen.places[e]], NULL);
        ul_put_text(ctx, entry, "design", design->name);
        ul_put_count(ctx, entry, "n", ul_option_count(self->given, UL_OPT_N));
        ul_put_count(ctx, entry, "replicates", ul_option_count(self->given, UL_OPT_REPLICATES));
        ul_put_number(ctx, entry, "truth", design->truth);
        ul_put_summary(ctx, entry, &found->estimators[e]);
    }
    ul_put_count(ctx, result, "failed", found->failed);
    json_t *warned = ul_put(ctx, result, "warned", json_object());
    for (size_t c = 0; c < UL_MOST_CHECKS && corrector->checks[c]; c++)
        ul_put_number(ctx, warned, corrector->checks[c], found->warned[c]);
}

static void free_options(unlurk_options **options) {
    unlurk_options_free(*options);
}

unlurk_status ul_study_correction(unlurk_context *ctx, const ul_simulation *design,
                                  const unlurk_options *options, json_t *result) {
    UL_SCRATCH(scratch);
    unlurk_options *of_method __attribute__((cleanup(free_options))) = NULL;
    UL_TRY(unlurk_options_create(ctx, &of_method));
    UL_TRY(set_method_options(ctx, design, options, of_method));
    study self = {.design = design, .given = options, .of_method = of_method};
    UL_TRY(ul_choose_estimators(ctx, design->corrector, of_method, &self.chosen));
    double *values = NULL;
    UL_TRY(ul_run_replicates(
        ctx, &scratch,
        (ul_replicates){"replicates", ul_option_count(options, UL_OPT_REPLICATES),
                        first_check(&self) + UL_MOST_CHECKS, ul_option_count(options, UL_OPT_N),
                        run_replicate, .task = &self},
        &values));
    findings found;
    summarise(&self, values, &found);
    put_findings(ctx, &self, &found, result);
    return UNLURK_OK;
}
