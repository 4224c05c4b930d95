/* The files that analyze -o and bound -o write. */
#include "host/report/figures/figures.h"
#include "host/report/figures/scale.h"
#include "host/report/files.h"
#include "host/report/markup.h"
#include "host/report/render.h"
#include "host/report/tables.h"
#include "host/report/words.h"

static const char EFFECTS_NOTE[] =
    "The treatment's average effect with no hidden confounding, and the least strength of any "
    "confounder that makes it not significant.";
static const char BENCHMARKS_NOTE[] =
    "Each covariate's strengths are those of a confounder that moves the treatment and the outcome "
    "as much as the covariate does, beyond the others. Then come how many times as strong a "
    "confounder must be to overturn the result, the estimate with the covariate left out, and "
    "what adjusting for it does to the result. They are a guide, not a bound.";
static const char LEAST_SQUARES_NOTE[] =
    "The shares of residual variance that a confounder explains, and the estimate that it leaves, "
    "if it explains 1, 2 or 3 times as much as a covariate. These times multiply a variance, so "
    "four of them are about twice the strength. No share can reach 100%.";

enum { MOST_ON_PAGE = 20, MOST_IN_PRINT = 3 };

static void worst_case_html(const json_t *result, ul_text *out) {
    UL_TEXT(text);
    const bool with_law = ul_law_compares(result);
    ul_html_element(out, "h2", "Every pair of strengths");
    ul_print(&text, "%s%s%s",
             ul_number_at(result, "worst_case/significance") > 0.0
                 ? "Below the thick solid line, no hidden confounder can overturn the result."
                 : "Below the thick line, no hidden confounder can explain the whole estimate.",
             with_law ? " The thin lines are for a confounder of the spread that is named." : "",
             ul_count_at(result, "worst_case/benchmarks_shown")
                 ? " The markers are confounders 1, 2 and 3 times as strong as observed "
                   "covariates; compare them with the thick lines."
                 : "");
    ul_html_figure(result, ul_draw_contours, ul_text_of(&text), out);
    ul_sliders_html(result, out);
    ul_html_element(out, "h2", "Equal strength on both");
    text.length = 0;
    ul_print(
        &text,
        "The effect along the diagonal of the figure above, under a confounder that works against "
        "the result. The marks are those of the worst case.%s",
        with_law
            ? " The band covers the whole thin curve at once. The parametric estimate trusts the "
              "spread of the confounder fully, and the other guards against some error in it."
            : "");
    ul_html_figure(result, ul_draw_diagonal, ul_text_of(&text), out);
    ul_html_element(out, "p class=\"note\"", "%s.", ul_words(ul_bounds_caption, result, &text));
    ul_html_table(ul_bounds_table(result), out);
    ul_html_section("Average effects", EFFECTS_NOTE, ul_effects_table(result), out);
    ul_html_section("Benchmarks", BENCHMARKS_NOTE, ul_worst_benchmark_table(result, MOST_ON_PAGE),
                    out);
    ul_html_section("Least squares", LEAST_SQUARES_NOTE,
                    ul_least_squares_table(result, MOST_IN_PRINT), out);
}

static void law_html(const json_t *result, ul_text *out) {
    UL_TEXT(text);
    ul_html_element(out, "h2", "%s, in full", ul_law_name(result));
    ul_html_element(out, "p",
                    "All of this section is for a confounder that is %s. Its estimates are of the "
                    "%s. Unlike the worst case, they depend on that spread.",
                    ul_words(ul_law_words, result, &text), ul_text_at(result, "effect"));
    if (!ul_law_compares(result)) {
        ul_html_figure(result, ul_draw_law_contours,
                       "Where such a confounder overturns the result.", out);
        ul_html_figure(result, ul_draw_law_diagonal,
                       "The estimate along the diagonal of the figure above. The band covers the "
                       "whole curve at once.",
                       out);
    }
    ul_html_table(ul_tipping_table(result), out);
    ul_html_element(out, "p class=\"note\"", "%s", ul_words(ul_tipping_notes, result, &text));
    ul_html_table(ul_diagonal_table(result), out);
    if (!ul_count_at(result, "worst_case/benchmarks_shown"))
        return;
    ul_html_element(
        out, "p class=\"note\"",
        "What such a confounder would do if it moved the treatment and the outcome 1, 2 or 3 times "
        "as much as an observed covariate does. The adverse direction works against the result. "
        "These strengths belong to this spread, and do not compare with the worst case.");
    ul_html_table(ul_benchmark_table(result, SIZE_MAX, true), out);
}

static void report_html(const json_t *result, ul_text *out) {
    UL_TEXT(text);
    UL_FINDINGS(findings);
    ul_print(&text, "Could a hidden confounder explain the effect of %s on %s?",
             ul_text_at(result, "treatment/name"), ul_text_at(result, "outcome/name"));
    ul_html_begin(ul_text_of(&text), out);
    ul_analysis_findings(result, &findings);
    ul_findings_html(&findings, out);
    ul_html_warnings(result, out);
    worst_case_html(result, out);
    if (ul_has_law(result))
        law_html(result, out);
    ul_html_element(out, "h2", "Methods paragraph");
    ul_html_element(out, "p", "%s", ul_words(ul_methods_words, result, &text));
    ul_html_end(result, out);
}

static void tables_latex(const json_t *result, ul_text *out) {
    UL_TEXT(caption);
    ul_bounds_caption(result, &caption);
    ul_print(&caption, ". ");
    ul_estimate_words(result, &caption);
    ul_latex_table(ul_bounds_table(result), ul_text_of(&caption), out);
    ul_latex_table(ul_effects_table(result), EFFECTS_NOTE, out);
    ul_latex_table(ul_worst_benchmark_table(result, MOST_IN_PRINT), BENCHMARKS_NOTE, out);
    ul_latex_table(ul_least_squares_table(result, 1), LEAST_SQUARES_NOTE, out);
    if (!ul_has_law(result))
        return;
    caption.length = 0;
    ul_print(&caption, "Strength needed to overturn the result, for a confounder ");
    ul_law_words(result, &caption);
    ul_print(&caption, ".");
    ul_latex_table(ul_tipping_table(result), ul_text_of(&caption), out);
    ul_latex_table(
        ul_diagonal_table(result),
        "The estimate as such a confounder grows equally strong on treatment and outcome.", out);
    if (ul_count_at(result, "worst_case/benchmarks_shown"))
        ul_latex_table(ul_benchmark_table(result, MOST_IN_PRINT, false),
                       "The estimate under such a confounder, 1, 2 and 3 times as strong as an "
                       "observed covariate.",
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

static void effects_csv(const json_t *result, ul_text *out) {
    ul_csv_table(ul_at(result, "effects"),
                 "estimand,scale,estimate,std_error,conf_low,conf_high,p_value,significance,bound_"
                 "low,bound_high,bound_conf_low,bound_conf_high",
                 out);
}

UL_FIGURE_FILES(contour, ul_draw_contours)
UL_FIGURE_FILES(diagonal, ul_draw_diagonal)

/* clang-format off */
#define COMMON_FILES \
    {"report.html", report_html}, {"contour.svg", contour_svg}, {"contour.pdf", contour_pdf}, \
    {"diagonal.svg", diagonal_svg}, {"diagonal.pdf", diagonal_pdf}, {"effects.csv", effects_csv}, \
    {"result.json", ul_json_text}, {"table.tex", tables_latex}, {"methods.txt", methods_text}, \
    {"reproduce.sh", ul_command_script}
/* clang-format on */

const ul_report_file ul_bound_files[] = {COMMON_FILES, {"bounds.csv", ul_bound_csv}, {NULL, NULL}};

const ul_report_file ul_analysis_files[] = {COMMON_FILES,
                                            {"grid.csv", ul_sweep_csv},
                                            {"diagonal.csv", diagonal_csv},
                                            {"benchmarks.csv", benchmarks_csv},
                                            {NULL, NULL}};
