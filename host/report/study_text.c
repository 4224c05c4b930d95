/* What was analysed, and how. */
#include "host/report/findings.h"
#include "host/report/layout.h"
#include "host/report/render.h"
#include "host/report/words.h"

#include <math.h>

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

static void row_words(const json_t *result, ul_text *out) {
    ul_print(out, "%zu", ul_count_at(result, "n"));
    if (ul_count_at(result, "n_dropped"))
        ul_print(out, " (%zu dropped)", ul_count_at(result, "n_dropped"));
    if (ul_count_at(result, "n_clusters"))
        ul_print(out, " in %zu clusters by %s", ul_count_at(result, "n_clusters"),
                 ul_text_at(result, "cluster"));
    if (*ul_text_at(result, "weights"))
        ul_print(out, ", weighted by %s", ul_text_at(result, "weights"));
    if (ul_count_at(result, "imputations") > 1)
        ul_print(out, ", pooled over %zu imputations", ul_count_at(result, "imputations"));
}

static void law_words(const json_t *result, ul_text *out) {
    ul_law_words(result, out);
    ul_print(out, "; %s back end", ul_text_at(result, "backend"));
}

void ul_study_text(const json_t *result, ul_text *out) {
    UL_FINDINGS(study);
    part_words(ul_at(result, "outcome"), ul_add_finding(&study, "Outcome"));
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
