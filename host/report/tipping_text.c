/* The results of bound, tip and analyze, for the terminal. */
#include "host/report/render.h"
#include "host/report/sensitivity_words.h"
#include "host/report/tables.h"

void ul_tip_csv(const json_t *result, ul_text *out) {
    static const char *const NAMES[] = {"significance", "zero", "primal", "dual", "envelope"};
    json_t *rows = json_array();
    for (size_t i = 0; i < UL_COUNT(NAMES); i++) {
        const char *name = NAMES[i];
        out->failed |=
            json_array_append_new(rows, json_pack("{sssO?sO?sO?sO?}", "name", name, "strength",
                                                  ul_at(ul_at(result, "tipping"), name), "far",
                                                  ul_find(ul_at(result, "far"), name), "reached",
                                                  ul_find(ul_at(result, "reached"), name), "reason",
                                                  ul_find(ul_at(result, "reasons"), name))) != 0;
    }
    ul_csv_table(rows, "name,strength,far,reached,reason", out);
    json_decref(rows);
}

void ul_bound_csv(const json_t *result, ul_text *out) {
    ul_csv_table(ul_at(result, "points"),
                 "c_gamma,c_delta,c_interaction," UL_BOUND_KEYS ",boot_conf_low,boot_conf_high",
                 out);
}

void ul_opening_text(const json_t *result, ul_text *out) {
    UL_FINDINGS(findings);
    ul_worst_case_findings(result, &findings);
    ul_findings_text(&findings, out);
}

void ul_analyze_text(const json_t *result, ul_text *out) {
    UL_FINDINGS(findings);
    ul_analysis_findings(result, &findings);
    if (ul_find(result, "n"))
        ul_study_words(result, ul_add_finding(&findings, "Study"));
    ul_findings_text(&findings, out);
    ul_tables_text((const ul_table_kind *[]){&ul_stated_table, NULL}, result, out);
}

/* A table follows only where it was asked for: by strengths, or by a choice of the average. */
void ul_bound_text(const json_t *result, ul_text *out) {
    ul_analyze_text(result, out);
    if (!ul_find(result, "points/0/strength"))
        ul_tables_text((const ul_table_kind *[]){&ul_bounds_table, NULL}, result, out);
    if (*ul_text_at(result, "worst_case/estimand") || ul_find(result, "effects/0/bound_low"))
        ul_tables_text((const ul_table_kind *[]){&ul_differences_table, NULL}, result, out);
}

void ul_tip_text(const json_t *result, ul_text *out) {
    ul_analyze_text(result, out);
    ul_tables_text((const ul_table_kind *[]){&ul_law_tipping_table, &ul_law_benchmarks_table, NULL},
                   result, out);
}
