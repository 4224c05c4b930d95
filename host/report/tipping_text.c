/* The results of bound, tip and analyze, for the terminal. */
#include "host/report/figures/scale.h"
#include "host/report/render.h"
#include "host/report/tables.h"
#include "host/report/words.h"

enum { INDENT = 15, BENCHMARKS_SHOWN = 5 };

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

static void findings_text(const json_t *result, void (*list)(const json_t *, ul_findings *),
                          ul_text *out) {
    UL_FINDINGS(findings);
    if (!ul_source_is(result, "estimate"))
        ul_study_text(result, out);
    list(result, &findings);
    ul_findings_text(&findings, INDENT, out);
}

void ul_opening_text(const json_t *result, ul_text *out) {
    findings_text(result, ul_worst_case_findings, out);
}

void ul_analyze_text(const json_t *result, ul_text *out) {
    findings_text(result, ul_analysis_findings, out);
}

static void table_text(const char *caption, ul_text_table table, ul_text *out) {
    if (!table.alignment)
        return;
    ul_print(out, "\n");
    ul_paragraph(out, "", "%s:", caption);
    ul_write_table(&table, out);
}

void ul_bound_text(const json_t *result, ul_text *out) {
    UL_TEXT(caption);
    ul_analyze_text(result, out);
    table_text(ul_words(ul_bounds_caption, result, &caption), ul_bounds_table(result), out);
    table_text("Average effects, and the least strength that makes each not significant",
               ul_effects_table(result), out);
    table_text("The strongest covariates, as confounders",
               ul_worst_benchmark_table(result, BENCHMARKS_SHOWN), out);
}

void ul_tip_text(const json_t *result, ul_text *out) {
    UL_TEXT(text);
    ul_analyze_text(result, out);
    ul_print(&text, "%s, in full", ul_law_name(result));
    table_text(ul_text_of(&text), ul_tipping_table(result), out);
    ul_print(out, "\n");
    ul_paragraph(out, "", "%s", ul_words(ul_tipping_notes, result, &text));
    if (ul_find(result, "benchmarks/0"))
        table_text("A confounder so spread, and 1 to 3 times as strong as a covariate",
                   ul_benchmark_table(result, SIZE_MAX, true), out);
}
