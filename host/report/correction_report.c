/* The results of negcontrol, mnar and tsiv: as text, as CSV, and as a report. */
#include "host/report/correction_words.h"
#include "host/report/figures/figures.h"
#include "host/report/markup.h"
#include "host/report/render.h"
#include "host/report/report.h"

void ul_cost_text(const char *words, ul_text *out) {
    UL_FINDINGS(findings);
    ul_print(ul_add_finding(&findings, "Slow"), "%s", words);
    ul_findings_text(&findings, out);
}

void ul_correction_text(const json_t *result, ul_text *out) {
    const json_t *cost = ul_entry_with(result, "checks", "check", "cost");
    UL_FINDINGS(findings);
    UL_FINDINGS(study);
    if (cost)
        ul_cost_text(ul_text_at(cost, "text"), out);
    ul_correction_findings(result, &findings);
    UL_EACH_AT (check, result, "checks")
        if (ul_is_set(check, "warned"))
            ul_print(ul_add_finding(&findings, "Doubt"), "%s", ul_text_at(check, "text"));
    ul_findings_text(&findings, out);
    ul_tables_text((const ul_table_kind *[]){&ul_estimators_table, &ul_resampled_table,
                                             &ul_control_outcomes_table, NULL},
                   result, out);
    ul_print(out, "\n");
    ul_correction_study(result, &study);
    ul_findings_text(&study, out);
}

#define ESTIMATE_KEYS                                                                              \
    "estimate,std_error,conf_low,conf_high,p_value,"                                               \
    "confounded/estimate,confounded/std_error,confounded/conf_low,confounded/conf_high,"           \
    "bias/estimate,bias/std_error,bias/conf_low,bias/conf_high,"                                   \
    "strength,robust_set,robust_low,robust_high,"                                                  \
    "boot_std_error,boot_conf_low,boot_conf_high,boot_failed"

/* Released columns keep their places. */
void ul_correction_csv(const json_t *result, ul_text *out) {
    ul_csv_table(ul_find(result, "estimates"),
                 ul_find(result, "instrument") ? "estimator,status," ESTIMATE_KEYS
                                               : "estimator," ESTIMATE_KEYS ",status",
                 out);
}

/* But for its full stop. */
static bool is_a_warning(const json_t *result, const char *text) {
    UL_EACH_AT (warning, result, "warnings")
        if (strncmp(json_string_value(warning), text, strlen(text) - 1) == 0)
            return true;
    return false;
}

static void write_page(const json_t *result, ul_text *out) {
    UL_TEXT(text);
    UL_FINDINGS(findings);
    UL_FINDINGS(study);
    ul_html_begin(ul_words(ul_correction_title, result, &text), out);
    ul_html_element(out, "p class=\"lead\"", "%s", ul_words(ul_correction_headline, result, &text));
    ul_html_figure(&ul_estimators_figure, result, out);
    ul_html_element(out, "h2", "Findings");
    ul_correction_findings(result, &findings);
    ul_findings_html(&findings, out);
    ul_html_element(out, "h2", "Doubts");
    ul_html_warnings(result, out);
    UL_EACH_AT (check, result, "checks")
        if (!is_a_warning(result, ul_text_at(check, "text")))
            ul_html_element(out, ul_is_set(check, "warned") ? "p class=\"warnings\"" : "p", "%s",
                            ul_text_at(check, "text"));
    ul_html_element(out, "h2", "Details");
    if (ul_find(result, "estimates/1"))
        ul_html_element(out, "p",
                        "Each estimator relies on different working models, so a gap between them "
                        "points to a model that is wrong.");
    ul_tables_html(ul_correction_report.tables, result, out);
    if (ul_find(result, "overlap"))
        ul_html_figure(&ul_overlap_figure, result, out);
    ul_html_element(out, "h3", "The study");
    ul_correction_study(result, &study);
    ul_findings_html(&study, out);
    ul_tables_html((const ul_table_kind *[]){&ul_rank_table, &ul_models_table, NULL}, result, out);
    ul_paragraphs_html(&ul_correction_paragraphs, result, out);
    ul_html_end(result, out);
}

#define REPORT_OF_A_CORRECTION                                                                     \
    .page = write_page, .paragraphs = &ul_correction_paragraphs,                                   \
    .tables = {&ul_estimators_table,       &ul_resampled_table, &ul_components_table,              \
               &ul_control_outcomes_table, &ul_patterns_table,  &ul_robust_sets_table},            \
    .sheets = {{"estimates.csv", ul_correction_csv, NULL}}

const ul_report ul_correction_report = {.figures = {&ul_estimators_figure}, REPORT_OF_A_CORRECTION};
const ul_report ul_two_sample_report = {.figures = {&ul_estimators_figure, &ul_overlap_figure},
                                        REPORT_OF_A_CORRECTION};
