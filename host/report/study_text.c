/* What was analysed, and how. */
#include "host/report/layout.h"
#include "host/report/render.h"
#include "host/report/words.h"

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

static void outcome_words(const json_t *result, ul_text *out) {
    part_words(ul_at(result, "outcome"), out);
    add_option(result, "trials", "; out of ", out);
    add_option(result, "offset", "; offset ", out);
    add_option(result, "exposure", "; per unit of ", out);
    if (ul_count_at(result, "n_events"))
        ul_print(out, "; %zu events", ul_count_at(result, "n_events"));
    add_option(result, "time", " at ", out);
    add_option(result, "entry", ", at risk from ", out);
    add_option(result, "baseline_strata", ", with a baseline for each ", out);
}

static void row_words(const json_t *result, ul_text *out) {
    ul_print(out, "%zu", ul_count_at(result, "n"));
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
    if (ul_text_at_is(result, "variance", "hc1"))
        ul_print(out, ", with HC1 variances");
    if (ul_count_at(result, "imputations") > 1)
        ul_print(out, ", pooled over %zu imputations", ul_count_at(result, "imputations"));
}

static void law_words(const json_t *result, ul_text *out) {
    ul_law_words(result, out);
    ul_print(out, "; %s back end", ul_text_at(result, "backend"));
}

void ul_study_text(const json_t *result, ul_text *out) {
    UL_FINDINGS(study);
    outcome_words(result, ul_add_finding(&study, "Outcome"));
    part_words(ul_at(result, "treatment"), ul_add_finding(&study, "Treatment"));
    if (ul_find(result, "predictions/0"))
        ul_list_texts(ul_at(result, "predictions"), "", ul_add_finding(&study, "Predictions"));
    else
        covariate_words(result, ul_add_finding(&study, "Covariates"));
    ul_list_texts(ul_find(result, "modifiers"), "", ul_add_finding(&study, "Modifiers"));
    row_words(result, ul_add_finding(&study, "Rows"));
    if (!ul_find(result, "worst_case")) /* That holds whatever the confounder is like. */
        law_words(result, ul_add_finding(&study, "Confounder"));
    ul_findings_text(&study, 13, out);
    ul_print(out, "\n");
}

void ul_notes_text(const json_t *result, ul_text *out) {
    UL_EACH_AT (note, result, "notes") {
        ul_print(out, "%s", note_index ? "" : "\n");
        ul_paragraph(out, "Note: ", "%s.", json_string_value(note));
    }
}
