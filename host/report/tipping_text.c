/* The results of tip and analyze, for the terminal. */
#include "host/report/csv.h"
#include "host/report/findings.h"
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
                                                  ul_at(ul_at(result, "far"), name), "reached",
                                                  ul_at(ul_at(result, "reached"), name), "reason",
                                                  ul_at(ul_at(result, "reasons"), name))) != 0;
    }
    ul_csv_table(rows, "name,strength,far,reached,reason", out);
    json_decref(rows);
}

static void findings_text(const json_t *result, ul_text *out) {
    ul_finding findings[UL_FINDING_COUNT];
    ul_findings_of(result, findings);
    for (size_t i = 0; i < UL_FINDING_COUNT; i++) {
        UL_TEXT(words);
        char lead[16];
        findings[i].write(result, &words);
        snprintf(lead, sizeof lead, "%-15s", findings[i].heading);
        if (words.length)
            ul_paragraph(out, lead, "%s", words.data);
    }
}

void ul_analyze_text(const json_t *result, ul_text *out) {
    ul_study_text(result, out);
    findings_text(result, out);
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
        const char *reason = ul_text_at(ul_at(result, "reasons"), ul_tipping_names[i]);
        if (*reason)
            ul_paragraph(out, "", "No %s value: %s.", ul_tipping_names[i], reason);
    }
    if (ul_at(result, "benchmarks/0")) {
        ul_print(out, "\n");
        table = ul_benchmark_table(result, SIZE_MAX, true);
        ul_write_table(&table, out);
    }
}
