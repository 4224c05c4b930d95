/* The Monte Carlo study of a companion method: the method itself, run on each sample. */
#include "host/core/resampling.h"
#include "host/methods/simulate/designs.h"
#include "host/regression/replicates.h"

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
    const ul_companion *companion = self->design->companion;
    UL_SCRATCH(scratch);
    ul_table tables[UL_MAX_DESIGN_TABLES];
    ul_request request = {.options = self->of_method};
    UL_TRY(ul_draw_sample(ctx, &scratch, self->design, self->given, replicate, tables));
    for (size_t t = 0; t < companion->tables; t++)
        if (tables[t].rows == 0)
            return UL_BAD_DATA(ctx, "the sample is empty");
    UL_TRY(ul_data_of_tables(ctx, &scratch, (ul_tables){tables, companion->tables}, &request.data));
    json_auto_t *result = NULL;
    UL_KEEP(ctx, result, json_object());
    UL_TRY(companion->method->run(ctx, &request, result));
    UL_EACH_AT (entry, result, "estimates") {
        values[2 * entry_index] = ul_number_at(entry, "estimate");
        values[2 * entry_index + 1] = ul_number_at(entry, "std_error");
    }
    for (size_t c = 0; companion->checks[c]; c++)
        UL_EACH_AT (check, result, "checks")
            if (ul_text_at_is(check, "check", companion->checks[c]))
                values[first_check(self) + c] = ul_number_at(check, "warned");
    return UNLURK_OK;
}

static unlurk_status summarise(unlurk_context *ctx, const study *self, double *values,
                               json_t *result) {
    static const char *const REPEATED[] = {"design", "n", "replicates", "truth"};
    const ul_companion *companion = self->design->companion;
    const size_t count = ul_option_count(self->given, UL_OPT_REPLICATES);
    size_t failed = count;
    for (size_t e = 0; e < self->chosen.count; e++) {
        json_t *entry =
            ul_add_estimate(ctx, result, &companion->estimators[self->chosen.places[e]], NULL);
        for (size_t key = 0; key < UL_COUNT(REPEATED); key++)
            ul_put(ctx, entry, REPEATED[key], json_incref(ul_at(result, REPEATED[key])));
        UL_TRY(ul_put_summary(
            ctx, entry,
            (ul_replicated){values + 2 * e * count, values + (2 * e + 1) * count, count},
            self->design->truth, ul_option_number(self->given, UL_OPT_LEVEL)));
        failed = ul_smaller(failed, ul_count_at(entry, "failed"));
    }
    ul_put_count(ctx, result, "failed", failed);
    json_t *warned = ul_put(ctx, result, "warned", json_object());
    for (size_t c = 0; companion->checks[c]; c++) {
        double *flags = values + (first_check(self) + c) * count;
        const size_t made = ul_drop_failures(flags, count);
        ul_put_number(ctx, warned, companion->checks[c],
                      made ? gsl_stats_mean(flags, 1, made) : NAN);
    }
    return UNLURK_OK;
}

static void free_options(unlurk_options **options) {
    unlurk_options_free(*options);
}

unlurk_status ul_study_companion(unlurk_context *ctx, const ul_simulation *design,
                                 const unlurk_options *options, json_t *result) {
    UL_SCRATCH(scratch);
    unlurk_options *of_method __attribute__((cleanup(free_options))) = NULL;
    UL_TRY(unlurk_options_create(ctx, &of_method));
    UL_TRY(set_method_options(ctx, design, options, of_method));
    study self = {.design = design, .given = options, .of_method = of_method};
    UL_TRY(ul_choose_estimators(ctx, design->companion, of_method, &self.chosen));
    double *values = NULL;
    UL_TRY(
        ul_run_replicates(ctx, &scratch,
                          (ul_replicates){"replicates", ul_option_count(options, UL_OPT_REPLICATES),
                                          first_check(&self) + UL_MOST_CHECKS,
                                          ul_option_count(options, UL_OPT_N), run_replicate, &self},
                          &values));
    return summarise(ctx, &self, values, result);
}
