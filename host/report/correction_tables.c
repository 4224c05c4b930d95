/* The tables of a correction's result. */
#include "host/report/figures/scale.h"
#include "host/report/tables.h"
#include "host/report/words.h"

/* A slope has units of its own. */
static ul_scale scale_of(const json_t *result, const json_t *entry) {
    return ul_find(entry, "modifier") ? (ul_scale){.std_error = ul_number_at(entry, "std_error")}
                                      : ul_correction_scale(result);
}

static void value_cell(ul_text_table *table, ul_scale scale, const json_t *entry) {
    ul_cell(table, "%s", ul_on_scale(scale, ul_number_at(entry, "estimate")).text);
}

static void range_cell(ul_text_table *table, ul_scale scale, const json_t *entry, const char *low,
                       const char *high) {
    if (scale.ratio)
        ul_cell(table, "%s", ul_range_text(scale, entry, low, high).text);
    else
        ul_interval_cell(table, entry, low, high, 10.0 * scale.std_error);
}

/* In words, and as the options and the diagnostics name it. */
static void estimator_cell(ul_text_table *table, const json_t *result, const json_t *entry) {
    if (ul_find(entry, "modifier"))
        ul_cell(table, "its slope in %s", ul_name_for(result, ul_text_at(entry, "modifier")).text);
    else
        ul_cell(table, "%s (%s)", ul_text_at(entry, "description"), ul_text_at(entry, "estimator"));
}

static ul_text_table estimates_table(const json_t *result) {
    ul_text_table table = UL_TABLE(
        "lrrrr", "estimator", "effect", "std. error",
        ul_label_of("%s interval", ul_percent(ul_number_at(result, "level")).text).text, "p-value");
    UL_EACH_AT (entry, result, "estimates") {
        const ul_scale scale = scale_of(result, entry);
        const json_t *status = ul_find(entry, "status");
        estimator_cell(&table, result, entry);
        if (ul_text_at_is(status, "", "not_identified") || ul_text_at_is(status, "", "no_fit"))
            ul_cell(&table, "%s",
                    ul_text_at_is(status, "", "no_fit") ? "a model failed" : "not identified");
        else
            value_cell(&table, scale, entry);
        ul_number_cell(&table, entry, "std_error", 10.0 * scale.std_error);
        range_cell(&table, scale, entry, "conf_low", "conf_high");
        ul_cell(&table, "%s", ul_p_value(ul_number_at(entry, "p_value")).text);
    }
    return table;
}

static ul_text_table bootstrap_table(const json_t *result) {
    if (!ul_find(result, "bootstrap"))
        return (ul_text_table){0};
    ul_text_table table =
        UL_TABLE("lrrr", "estimator", "std. error", "percentile limits", "failed");
    UL_EACH_AT (entry, result, "estimates") {
        if (isnan(ul_number_at(entry, "boot_failed") + ul_number_at(entry, "estimate")))
            continue;
        estimator_cell(&table, result, entry);
        ul_number_cell(&table, entry, "boot_std_error", 10.0 * scale_of(result, entry).std_error);
        range_cell(&table, scale_of(result, entry), entry, "boot_conf_low", "boot_conf_high");
        ul_cell(&table, "%zu of %zu", ul_count_at(entry, "boot_failed"),
                ul_count_at(result, "bootstrap"));
    }
    return table;
}

static ul_text_table components_table(const json_t *result) {
    static const char *const PARTS[] = {"confounded", "bias"};
    if (!ul_find(result, "estimates/0/bias"))
        return (ul_text_table){0};
    ul_text_table table =
        UL_TABLE("lrrrr", "estimator", "confounded", "interval", "bias", "interval");
    UL_EACH_AT (entry, result, "estimates") {
        estimator_cell(&table, result, entry);
        for (size_t part = 0; part < UL_COUNT(PARTS); part++) {
            value_cell(&table, scale_of(result, entry), ul_at(entry, PARTS[part]));
            range_cell(&table, scale_of(result, entry), ul_at(entry, PARTS[part]), "conf_low",
                       "conf_high");
        }
    }
    return table;
}

static ul_text_table control_outcomes_table(const json_t *result) {
    if (!ul_find(result, "nc_outcomes"))
        return (ul_text_table){0};
    ul_text_table table = UL_TABLE("llrrrr", "control outcome", "family", "apparent effect",
                                   "p-value", "ratio", "std. error");
    UL_EACH_AT (outcome, result, "nc_outcomes") {
        const json_t *effect = ul_at(outcome, "apparent_effect");
        const double scale = 10.0 * ul_number_at(outcome, "ratio_std_error");
        ul_cell(&table, "%s", ul_name_for(result, ul_text_at(outcome, "term")).text);
        ul_cell(&table, "%s", ul_text_at(outcome, "family"));
        ul_number_cell(&table, effect, "estimate", 10.0 * ul_number_at(effect, "std_error"));
        ul_cell(&table, "%s", ul_p_value(ul_number_at(effect, "p_value")).text);
        ul_number_cell(&table, outcome, "ratio", scale);
        ul_number_cell(&table, outcome, "ratio_std_error", scale);
    }
    return table;
}

static ul_text_table rank_table(const json_t *result) {
    if (!ul_find(result, "rank_tests/0"))
        return (ul_text_table){0};
    ul_text_table table = UL_TABLE("lrrrr", "arm", "levels", "statistic", "df", "p-value");
    UL_EACH_AT (test, result, "rank_tests") {
        ul_cell(&table, "%s", ul_count_at(test, "arm") ? "treated" : "untreated");
        ul_cell(&table, "%zu", ul_count_at(test, "levels"));
        ul_cell(&table, "%s", ul_brief(ul_number_at(test, "statistic")).text);
        ul_cell(&table, "%zu", ul_count_at(test, "df"));
        ul_cell(&table, "%s", ul_p_value(ul_number_at(test, "p_value")).text);
    }
    return table;
}

static ul_text_table patterns_table(const json_t *result) {
    enum { MOST_SHOWN = 12 };
    const size_t count = json_array_size(ul_find(result, "patterns"));
    if (count == 0)
        return (ul_text_table){0};
    ul_text_table table = UL_TABLE("lrrr", "missing", "untreated", "treated", "of all rows");
    size_t untreated = 0, treated = 0;
    UL_EACH_AT (pattern, result, "patterns") {
        untreated += ul_count_at(pattern, "untreated");
        treated += ul_count_at(pattern, "treated");
        if (pattern_index >= MOST_SHOWN && pattern_index + 1 < count)
            continue;
        UL_TEXT(names);
        if (pattern_index > MOST_SHOWN)
            ul_print(&names, "%zu rarer patterns", count - MOST_SHOWN);
        else
            ul_list_terms(result, ul_at(pattern, "missing"), "nothing", &names);
        ul_cell(&table, "%s", ul_text_of(&names));
        ul_cell(&table, "%zu", untreated);
        ul_cell(&table, "%zu", treated);
        ul_cell(&table, "%.1f%%",
                100.0 * (double)(untreated + treated) / ul_number_at(result, "n"));
        untreated = treated = 0;
    }
    return table;
}

void ul_robust_set_words(const json_t *result, const json_t *entry, ul_text *out) {
    const ul_scale scale = {.ratio = ul_correction_scale(result).ratio,
                            .std_error = ul_number_at(entry, "std_error")};
    if (ul_text_at_is(entry, "robust_set", "whole_line"))
        ul_print(out, "any value");
    else
        ul_print(out,
                 ul_text_at_is(entry, "robust_set", "interval") ? "%s to %s"
                                                                : "any value but %s to %s",
                 ul_on_scale(scale, ul_number_at(entry, "robust_low")).text,
                 ul_on_scale(scale, ul_number_at(entry, "robust_high")).text);
}

static ul_text_table robust_table(const json_t *result) {
    ul_text_table table = {0};
    UL_EACH_AT (entry, result, "estimates") {
        if (!json_is_string(ul_find(entry, "robust_set")))
            continue;
        if (!*table.alignment)
            table = UL_TABLE("lrr", "estimator", "F statistic", "robust set");
        UL_TEXT(set);
        estimator_cell(&table, result, entry);
        ul_cell(&table, "%s", ul_brief(ul_number_at(entry, "strength")).text);
        ul_robust_set_words(result, entry, &set);
        ul_cell(&table, "%s", ul_text_of(&set));
    }
    return table;
}

static ul_text_table models_table(const json_t *result) {
    if (!ul_find(result, "models/0"))
        return (ul_text_table){0};
    ul_text_table table = UL_TABLE("ll", "model", "terms");
    UL_EACH_AT (model, result, "models") {
        UL_TEXT(terms);
        ul_list_texts(ul_at(model, "terms"), "an intercept only", &terms);
        ul_cell(&table, "%s", ul_text_at(model, "option"));
        ul_cell(&table, "%s%s", ul_text_of(&terms),
                ul_number_at(model, "intercept") == 0.0 ? ", with no intercept" : "");
    }
    return table;
}

void ul_corrected_effect_words(const json_t *result, ul_text *out) {
    const char *ratio = ul_correction_scale(result).ratio,
               *per = *ul_text_at(result, "treatment/one") ? "" : "one more unit of ";
    const ul_label treatment = ul_role_name(result, "treatment"),
                   outcome = ul_role_name(result, "outcome");
    if (ratio)
        ul_print(out, "The %s of %s for %s%s",
                 *ratio == 'o' ? ratio : "ratio of the risks or rates", outcome.text, per,
                 treatment.text);
    else
        ul_print(out, "The effect of %s%s on the %s of %s", per, treatment.text,
                 *ul_text_at(result, "outcome/one") ? "probability" : "mean", outcome.text);
}

static void estimates_caption(const json_t *result, ul_text *out) {
    ul_corrected_effect_words(result, out);
    ul_print(out, "%s.%s", ul_find(result, "estimates/1") ? ", by each estimator" : "",
             ul_correction_scale(result).ratio ? " Standard errors are of its logarithm." : "");
}

static void components_caption(const json_t *result, ul_text *out) {
    ul_print(out,
             "Each estimate is the ordinary adjusted effect, which is confounded, %s its bias.",
             ul_correction_scale(result).ratio ? "divided by" : "less");
}

static void robust_sets_caption(const json_t *result, ul_text *out) {
    ul_print(out, "Confidence sets for the same effect that hold however weak the %s.",
             ul_find(result, "instrument") ? "instrument is" : "controls are");
}

const ul_table_kind ul_estimators_table = {estimates_table, estimates_caption, NULL};
const ul_table_kind ul_resampled_table = {bootstrap_table, NULL,
                                          "The same effect's uncertainty, by the bootstrap."};
const ul_table_kind ul_components_table = {components_table, components_caption, NULL};
const ul_table_kind ul_control_outcomes_table = {
    control_outcomes_table, NULL,
    "The treatment cannot affect these, so its apparent effect is confounding. The ratio converts "
    "that into the outcome's bias. Both are on the scale of each family's link."};
const ul_table_kind ul_patterns_table = {patterns_table, NULL,
                                         "The rows that lack each set of covariates."};
const ul_table_kind ul_robust_sets_table = {robust_table, robust_sets_caption, NULL};
const ul_table_kind ul_rank_table = {
    rank_table, NULL,
    "Rank tests. A small p-value says that the confounder has more than so many levels."};
const ul_table_kind ul_models_table = {models_table, NULL, "The terms of each working model."};
