/* The results of tip and analyze, for the terminal. */
#include "host/report/analysis_words.h"
#include "host/report/csv.h"
#include "host/report/render.h"
#include "host/report/tables.h"

#include <stdio.h>

void ul_tip_csv(const json_t *result, ul_text *out) {
    json_t *rows = json_array();
    for (size_t i = 0; i < UL_COUNT(ul_tipping_names); i++) {
        const char *name = ul_tipping_names[i];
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

void ul_analyze_text(const json_t *result, ul_text *out) {
    ul_study_text(result, out);
    UL_FINDINGS(findings);
    ul_analysis_findings(result, &findings);
    ul_findings_text(&findings, 15, out);
}

void ul_tip_text(const json_t *result, ul_text *out) {
    ul_analyze_text(result, out);
    ul_print(out, "\n");
    ul_text_table table = ul_tipping_table(result);
    ul_write_table(&table, out);
    ul_print(out, "\nStrength 1 means c_gamma = %.6g and c_delta = %.6g.\n",
             ul_number_at(result, "unit_strength/c_gamma"),
             ul_number_at(result, "unit_strength/c_delta"));
    for (size_t i = 0; i < UL_COUNT(ul_tipping_names); i++) {
        const char *reason = ul_text_at(ul_find(ul_at(result, "reasons"), ul_tipping_names[i]), "");
        if (*reason)
            ul_paragraph(out, "", "No %s value: %s.", ul_tipping_names[i], reason);
    }
    if (ul_find(result, "benchmarks/0")) {
        ul_print(out, "\n");
        table = ul_benchmark_table(result, SIZE_MAX, true);
        ul_write_table(&table, out);
    }
}
