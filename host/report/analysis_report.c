/* The files that analyze -o writes. */
#include "host/report/analysis_words.h"
#include "host/report/csv.h"
#include "host/report/figures/figures.h"
#include "host/report/files.h"
#include "host/report/json_text.h"
#include "host/report/markup.h"
#include "host/report/render.h"
#include "host/report/tables.h"

static void tipping_html(const json_t *result, ul_text *out) {
    ul_html_element(out, "h2", "Tipping points");
    ul_html_table(ul_tipping_table(result), out);
    ul_html_element(out, "p class=\"note\"",
                    "Strength 1 means c_gamma = %.4g and c_delta = %.4g, the direction that "
                    "works against the "
                    "result. The primal value varies c_gamma alone, and the dual c_delta alone.",
                    ul_number_at(result, "unit_strength/c_gamma"),
                    ul_number_at(result, "unit_strength/c_delta"));
    for (size_t i = 0; i < UL_COUNT(ul_tipping_names); i++) {
        const char *reason = ul_text_at(ul_find(ul_at(result, "reasons"), ul_tipping_names[i]), "");
        if (*reason)
            ul_html_element(out, "p class=\"note\"", "No %s value: %s.", ul_tipping_names[i],
                            reason);
    }
}

static void report_html(const json_t *result, ul_text *out) {
    UL_TEXT(text);
    ul_print(&text, "Could a hidden confounder explain the effect of %s on %s?",
             ul_text_at(result, "treatment/name"), ul_text_at(result, "outcome/name"));
    ul_html_begin(ul_text_of(&text), out);
    UL_FINDINGS(findings);
    ul_analysis_findings(result, &findings);
    ul_findings_html(&findings, out);
    ul_html_warnings(result, out);

    ul_html_element(out, "h2", "Every pair of strengths");
    ul_html_figure(
        result, ul_draw_contours,
        "The estimate as a hidden confounder U acts more strongly on the treatment "
        "(across) and on the "
        "outcome (up). Thin lines join equal estimates. Markers show confounders 1, 2 and "
        "3 times as strong as observed covariates.",
        out);
    tipping_html(result, out);
    ul_html_element(out, "h2", "Equal strength on both");
    ul_html_figure(
        result, ul_draw_diagonal,
        "The estimate along the diagonal of the figure above. The uniform band covers the "
        "whole curve at "
        "once. The parametric estimate takes the working law of U to be true.",
        out);
    ul_html_table(ul_diagonal_table(result), out);
    if (ul_find(result, "benchmarks/0")) {
        ul_html_element(out, "h2", "Benchmarks");
        ul_html_element(out, "p class=\"note\"",
                        "What a further, hidden confounder would do if it moved the treatment and "
                        "the outcome 1, 2 or 3 "
                        "times as much as an observed covariate does, beyond the other covariates. "
                        "The adverse direction works against the result.");
        ul_html_table(ul_benchmark_table(result, SIZE_MAX, true), out);
    }
    ul_html_element(out, "h2", "Methods paragraph");
    text.length = 0;
    ul_methods_words(result, &text);
    ul_html_element(out, "p", "%s", ul_text_of(&text));
    ul_html_end(result, out);
}

static void tables_latex(const json_t *result, ul_text *out) {
    UL_TEXT(caption);
    ul_print(&caption, "Strength of hidden confounding needed to overturn the result. ");
    ul_ordinary_words(result, &caption);
    ul_latex_table(ul_tipping_table(result), ul_text_of(&caption), out);
    ul_latex_table(
        ul_diagonal_table(result),
        "The estimate as a hidden confounder grows equally strong on treatment and outcome.", out);
    if (ul_find(result, "benchmarks/0"))
        ul_latex_table(
            ul_benchmark_table(result, 3, false),
            "The estimate under a confounder 1, 2 and 3 times as strong as an observed covariate.",
            out);
}

static void methods_text(const json_t *result, ul_text *out) {
    ul_methods_words(result, out);
    if (out->data)
        ul_make_printable(out->data);
    ul_append(out, "\n", 1);
}

static void benchmarks_csv(const json_t *result, ul_text *out) {
    static const char *const SIDES[] = {"adverse", "observed"};
    json_t *rows = json_array();
    UL_EACH_AT (benchmark, result, "benchmarks")
        for (size_t side = 0; side < 2; side++)
            UL_EACH_AT (point, benchmark, SIDES[side]) {
                json_t *row = json_pack("{ssss}", "benchmark", ul_text_at(benchmark, "name"),
                                        "direction", SIDES[side]);
                out->failed |= json_object_update(row, (json_t *)point) != 0;
                out->failed |= json_array_append_new(rows, row) != 0;
            }
    ul_csv_table(rows,
                 "benchmark,direction,multiple,c_gamma,c_delta,status,estimate,std_error,conf_low,"
                 "conf_high,p_value",
                 out);
    json_decref(rows);
}

static void diagonal_csv(const json_t *result, ul_text *out) {
    ul_sweep_csv(ul_at(result, "diagonal"), out);
}

UL_FIGURE_FILES(contour, ul_draw_contours)
UL_FIGURE_FILES(diagonal, ul_draw_diagonal)

const ul_report_file ul_analysis_files[] = {
    {"report.html", report_html},
    {"contour.svg", contour_svg},
    {"contour.pdf", contour_pdf},
    {"diagonal.svg", diagonal_svg},
    {"diagonal.pdf", diagonal_pdf},
    {"grid.csv", ul_sweep_csv},
    {"diagonal.csv", diagonal_csv},
    {"benchmarks.csv", benchmarks_csv},
    {"result.json", ul_json_text},
    {"table.tex", tables_latex},
    {"methods.txt", methods_text},
    {"reproduce.sh", ul_command_script},
    {NULL, NULL},
};
