/* What was analysed, and how. */
#include "host/report/layout.h"
#include "host/report/render.h"
#include "host/report/sensitivity_words.h"

static void part_words(const json_t *part, ul_text *out) {
    ul_print(out, "%s, %s", ul_text_at(part, "name"), ul_text_at(part, "family"));
    if (*ul_text_at(part, "one"))
        ul_print(out, "; the level coded 1 is '%s'", ul_text_at(part, "one"));
    if (isfinite(ul_number_at(part, "sigma")))
        ul_print(out, "; residual SD %s", ul_rounded(ul_number_at(part, "sigma"), NAN).text);
}

static void covariate_words(const json_t *result, ul_text *out) {
    ul_list_texts(ul_at(result, "covariates"), "none", out);
    ul_print(out, "%s", ul_number_at(result, "intercept") == 0.0 ? "; no intercept" : "");
}

static void add_option(const json_t *result, const char *key, const char *before, ul_text *out) {
    if (*ul_text_at(result, key))
        ul_print(out, "%s%s", before, ul_text_at(result, key));
}

static void follow_up_words(const json_t *result, ul_text *out) {
    add_option(result, "trials", "; out of ", out);
    add_option(result, "offset", "; offset ", out);
    add_option(result, "exposure", "; per unit of ", out);
    if (ul_count_at(result, "n_events"))
        ul_print(out, "; %zu events", ul_count_at(result, "n_events"));
    if (*ul_text_at(result, "time") != '(') /* The packages' own columns are in brackets. */
        add_option(result, "time", " at ", out);
    add_option(result, "competing", ", competing with ", out);
    add_option(result, "entry", ", at risk from ", out);
    add_option(result, "baseline_strata", ", with a baseline for each ", out);
}

static void row_words(const json_t *result, const char *unit, ul_text *out) {
    ul_print(out, "%zu%s", ul_count_at(result, "n"), unit);
    if (ul_count_at(result, "n_dropped"))
        ul_print(out, " (%zu dropped)", ul_count_at(result, "n_dropped"));
    if (ul_count_at(result, "n_other_arms"))
        ul_print(out, " (%zu in other arms left out)", ul_count_at(result, "n_other_arms"));
    if (ul_count_at(result, "n_clusters"))
        ul_print(out, " in %zu", ul_count_at(result, "n_clusters"));
    if (ul_count_at(result, "n_second_clusters"))
        ul_print(out, " and %zu", ul_count_at(result, "n_second_clusters"));
    add_option(result, "cluster", " clusters by ", out);
    add_option(result, "person", ", of people by ", out);
    add_option(result, "strata", ", within strata by ", out);
    add_option(result, "frequency", ", counted by ", out);
    add_option(result, "weights", ", weighted by ", out);
    if (ul_is_set(result, "propensity_weights"))
        ul_print(out, ", with propensity weights for the %s", ul_text_at(result, "target"));
    if (ul_is_set(result, "given_estimate/keeps_interval") && !ul_source_is(result, "estimate"))
        ul_print(out, ", with the model's own variance");
    else if (ul_text_at_is(result, "variance", "hc1"))
        ul_print(out, ", with HC1 variances");
    if (ul_count_at(result, "imputations") > 1)
        ul_print(out, ", pooled over %zu imputations", ul_count_at(result, "imputations"));
}

void ul_study_words(const json_t *result, ul_text *out) {
    const size_t covariates = json_array_size(ul_at(result, "covariates"));
    row_words(result, *ul_text_at(result, "trials") ? " trials" : " rows", out);
    if (ul_source_is(result, "predictions")) {
        ul_print(out, "; learned predictions.");
        return;
    }
    ul_print(out, "; %s%s",
             ul_source_is(result, "estimate") ? "the estimate is as given, and the rest is from a "
                                              : "",
             ul_model_name(ul_text_at(result, "outcome/family")));
    ul_print(out, " with %zu covariate term%s", covariates, ul_plural(covariates));
    if (ul_find(result, "balance_terms/0"))
        ul_print(out, ", and %zu more to balance", json_array_size(ul_at(result, "balance_terms")));
    ul_print(out, "%s", ul_is_set(result, "intercept") ? "" : "; no intercept");
    follow_up_words(result, out);
    for (int is_outcome = 0; is_outcome < 2; is_outcome++) {
        const json_t *part = ul_at(result, is_outcome ? "outcome" : "treatment");
        if (*ul_text_at(part, "one") && !ul_text_at_is(part, "one", "1"))
            ul_print(out, "; %s is 1 at '%s'", ul_text_at(part, "name"), ul_text_at(part, "one"));
    }
    ul_print(out, ".");
}

void ul_study_findings(const json_t *result, ul_findings *findings) {
    ul_text *out = ul_add_finding(findings, "Outcome");
    part_words(ul_at(result, "outcome"), out);
    follow_up_words(result, out);
    part_words(ul_at(result, "treatment"), ul_add_finding(findings, "Treatment"));
    if (ul_find(result, "predictions/0"))
        ul_list_texts(ul_at(result, "predictions"), "", ul_add_finding(findings, "Predictions"));
    else
        covariate_words(result, ul_add_finding(findings, "Covariates"));
    ul_list_texts(ul_find(result, "balance_terms"), "", ul_add_finding(findings, "Balanced"));
    ul_list_texts(ul_find(result, "modifiers"), "", ul_add_finding(findings, "Modifiers"));
    row_words(result, "", ul_add_finding(findings, "Rows"));
    if (!ul_find(result, "law"))
        return;
    ul_law_words(result, out = ul_add_finding(findings, "Working law"));
    ul_print(out, "; %s back end", ul_text_at(result, "backend"));
}

void ul_notes_text(const json_t *result, ul_text *out) {
    UL_EACH_AT (note, result, "notes") {
        ul_print(out, "%s", note_index ? "" : "\n");
        ul_paragraph(out, "Note: ", "%s.", json_string_value(note));
    }
}
