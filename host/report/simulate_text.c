/* The result of a Monte Carlo study. */
#include "host/report/figures/figures.h"
#include "host/report/render.h"
#include "host/report/report.h"
#include "host/report/words.h"

void ul_simulate_csv(const json_t *result, ul_text *out) {
    const json_t *estimates = ul_find(result, "estimates");
    ul_csv_table(
        estimates ? estimates : result,
        "design,estimator,n,replicates,truth,mean,sd,median,mean_std_error,coverage,failed", out);
}

static void summary_row(ul_text_table *table, const char *name, const json_t *summary) {
    static const char *const KEYS[] = {"mean", "median", "sd", "mean_std_error"};
    const double coverage = ul_number_at(summary, "coverage");
    ul_cell(table, "%s", name);
    for (size_t i = 0; i < UL_COUNT(KEYS); i++)
        ul_number_cell(table, summary, KEYS[i], ul_number_at(summary, "sd"));
    ul_cell(table, "%s", ul_percent(round(1000.0 * coverage) / 1000.0).text);
    ul_cell(table, "%zu", ul_count_at(summary, "failed"));
}

void ul_simulate_text(const json_t *result, ul_text *out) {
    UL_FINDINGS(study);
    ul_print(ul_add_finding(&study, "Design"), "%s: %zu samples of %zu rows; the true effect is %g",
             ul_text_at(result, "design"), ul_count_at(result, "replicates"),
             ul_count_at(result, "n"), ul_number_at(result, "truth"));
    if (ul_find(result, "law"))
        ul_law_words(result, ul_add_finding(&study, "Working law"));
    ul_findings_text(&study, out);
    ul_print(out, "\n");
    ul_text_table table =
        UL_TABLE("lrrrrrr", "", "mean", "median", "SD", "mean s.e.", "coverage", "failed");
    if (!ul_find(result, "estimates"))
        summary_row(&table, "estimate", result);
    UL_EACH_AT (summary, ul_find(result, "estimates"), "")
        summary_row(&table, ul_text_at(summary, "estimator"), summary);
    ul_write_table(&table, out);
    ul_print(out, "\n");
    ul_paragraph(out, "", "Coverage is of the %s interval, among the samples that did not fail.",
                 ul_percent(ul_number_at(result, "level")).text);
    UL_EACH_AT (limit, ul_find(result, "lower_limits"), "")
        ul_paragraph(out, "",
                     "The worst case's lower limit for the %s is at or below the truth in %s.",
                     ul_text_at(limit, "quantity"),
                     ul_percent(round(1000.0 * ul_number_at(limit, "coverage")) / 1000.0).text);
    const char *check = NULL;
    json_t *share = NULL;
    json_object_foreach (ul_find(result, "warned"), check, share)
        if (json_is_number(share))
            ul_paragraph(out, "", "The %s check warned in %.1f%% of them.", check,
                         100.0 * json_number_value(share));
}

const ul_report ul_simulation_report = {.figures = {&ul_simulation_figure}};
