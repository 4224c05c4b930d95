#include "host/methods/corrections/companion.h"
#include "host/core/command_line.h"
#include "host/table/data.h"

#include <gsl/gsl_cdf.h>

static unlurk_status find_estimator(unlurk_context *ctx, const ul_companion *companion,
                                    ul_span name, size_t *place) {
    UL_TEXT(names);
    for (*place = 0; companion->estimators[*place].name; ++*place) {
        if (ul_span_is(name, companion->estimators[*place].name))
            return UNLURK_OK;
        ul_print(&names, "%s%s", *place ? ", " : "", companion->estimators[*place].name);
    }
    return UL_BAD_CALL(ctx, "--estimators names '%.*s'; choose among %s", (int)name.length,
                       name.start, ul_text_of(&names));
}

unlurk_status ul_choose_estimators(unlurk_context *ctx, const ul_companion *companion,
                                   const unlurk_options *options, ul_chosen *chosen) {
    const char *list =
        ul_given(options, UL_OPT_ESTIMATORS) ? ul_option_text(options, UL_OPT_ESTIMATORS) : NULL;
    bool taken[UL_MOST_ESTIMATORS] = {false};
    *chosen = (ul_chosen){0};
    for (; !list && chosen->count < companion->default_count; chosen->count++)
        chosen->places[chosen->count] = chosen->count;
    for (ul_span name; ul_next_item(&list, ',', &name);) {
        size_t place = 0;
        UL_TRY(find_estimator(ctx, companion, name, &place));
        if (!taken[place])
            chosen->places[chosen->count++] = place;
        taken[place] = true;
    }
    return UNLURK_OK;
}

unlurk_status ul_check_table_count(unlurk_context *ctx, const ul_companion *companion,
                                   const unlurk_data *data) {
    const size_t count = ul_data_count(data);
    if (count == companion->tables)
        return UNLURK_OK;
    return UL_BAD_CALL(ctx, "%s was given %zu file%s%s; give %s", companion->method->name, count,
                       ul_plural(count),
                       count > companion->tables ? ", but does not pool imputations" : "",
                       companion->tables == 1 ? "one"
                                              : "two: the primary file, with the outcome, and then "
                                                "the auxiliary file, with the treatment");
}

void ul_put_effect(unlurk_context *ctx, json_t *entry, ul_effect effect, double level) {
    const double half_width = gsl_cdf_ugaussian_Qinv(0.5 * (1.0 - level)) * effect.std_error,
                 ratio = fabs(effect.estimate) / effect.std_error;
    ul_put_number(ctx, entry, "estimate", effect.estimate);
    ul_put_number(ctx, entry, "std_error", effect.std_error);
    ul_put_number(ctx, entry, "conf_low", effect.estimate - half_width);
    ul_put_number(ctx, entry, "conf_high", effect.estimate + half_width);
    ul_put_number(ctx, entry, "p_value", erfc(ratio * M_SQRT1_2));
}

static json_t *add_entry(unlurk_context *ctx, json_t *result, const char *key) {
    json_t *list = json_object_get(result, key);
    return ul_put(ctx, list ? list : ul_put(ctx, result, key, json_array()), NULL, json_object());
}

json_t *ul_add_estimate(unlurk_context *ctx, json_t *result, const ul_estimator *estimator,
                        const char *term) {
    json_t *entry = add_entry(ctx, result, "estimates");
    UL_TEXT(name);
    ul_print(&name, "%s%s%s", estimator->name, term ? ":" : "", term ? term : "");
    ul_put_built_text(ctx, entry, "estimator", &name);
    ul_put_text(ctx, entry, "description", term ? "slope" : estimator->description);
    if (term)
        ul_put_text(ctx, entry, "modifier", term);
    return entry;
}

void ul_add_check(unlurk_context *ctx, json_t *result, const char *name, bool warned,
                  const char *format, ...) {
    json_t *entry = add_entry(ctx, result, "checks");
    UL_TEXT(words);
    va_list arguments;
    va_start(arguments, format);
    ul_vprint(&words, format, arguments);
    va_end(arguments);
    ul_put_text(ctx, entry, "check", name);
    ul_put(ctx, entry, "warned", json_boolean(warned));
    ul_put_built_text(ctx, entry, "text", &words);
}

void ul_finish_result(unlurk_context *ctx, const ul_companion *companion, const ul_request *request,
                      json_t *result) {
    const char *headline = NULL;
    UL_EACH_AT (entry, result, "estimates")
        if (isfinite(ul_number_at(entry, "estimate")) &&
            (!headline || ul_text_at_is(entry, "estimator", companion->headline)))
            headline = ul_text_at(entry, "estimator");
    ul_put_text(ctx, result, "headline", headline);
    ul_put_text(ctx, result, "method", companion->method->name);
    ul_put_number(ctx, result, "level", ul_option_number(request->options, UL_OPT_LEVEL));
    ul_put_count(ctx, result, "seed", ul_option_count(request->options, UL_OPT_SEED));
    ul_put_command(ctx, companion->method->name, request, result);
}
