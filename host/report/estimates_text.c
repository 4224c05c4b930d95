/* The results of fit and sweep. */
#include "host/report/figures/figures.h"
#include "host/report/markup.h"
#include "host/report/render.h"
#include "host/report/report.h"
#include "host/report/sensitivity_words.h"

#define POINT_KEYS                                                                                 \
    "c_gamma,c_delta,c_interaction,status,estimate,std_error,conf_low,conf_high,p_value"
#define INTERVAL_KEYS                                                                              \
    "band_low,band_high,boot_std_error,boot_conf_low,boot_conf_high,boot_band_low,boot_band_high," \
    "boot_failed"

void ul_fit_csv(const json_t *result, ul_text *out) {
    ul_csv_table(result,
                 POINT_KEYS
                 ",n," INTERVAL_KEYS
                 ",check/n,check/estimate_difference,check/std_error_difference," UL_BOUND_KEYS,
                 out);
}

void ul_sweep_csv(const json_t *result, ul_text *out) {
    ul_csv_table(ul_at(result, "points"), POINT_KEYS "," INTERVAL_KEYS "," UL_BOUND_KEYS, out);
}

static void check_words(const json_t *check, ul_text *out) {
    ul_print(out, "On %zu rows the reference back end ", ul_count_at(check, "n"));
    if (isnan(ul_number_at(check, "estimate_difference")))
        ul_print(out, "gives the status %s.", ul_text_at(check, "status"));
    else
        ul_print(out, "%s; the difference is %.1e in the estimate and %.1e in its standard error.",
                 ul_is_set(check, "agrees") ? "agrees" : "DISAGREES",
                 fabs(ul_number_at(check, "estimate_difference")),
                 fabs(ul_number_at(check, "std_error_difference")));
}

static void fit_words(const json_t *result, ul_scale scale, ul_text *out) {
    const ul_sides sides = ul_law_sides(result);
    if (ul_text_at_is(result, "status", "ok"))
        ul_print(out, "The %s is %s, with a p-value of %s,", ul_effect_name(result, scale).text,
                 ul_value_text(result, scale, result, "interval").text,
                 ul_p_value(ul_number_at(result, "p_value")).text);
    else
        ul_print(out, "There is none (its status is %s)", ul_text_at(result, "status"));
    ul_print(out, " if %s were to ", ul_law_subject(result).text);
    ul_action_words(&sides, ul_adverse_strength(&sides.treatment, ul_number_at(result, "c_gamma")),
                    ul_adverse_strength(&sides.outcome, ul_number_at(result, "c_delta")), out);
    if (ul_number_at(result, "c_interaction") != 0.0)
        ul_print(out, ", with an interaction of %g", ul_number_at(result, "c_interaction"));
    ul_print(out, ".");
}

static void worst_case_words(const json_t *result, ul_scale scale, ul_text *out) {
    if (isfinite(ul_number_at(result, "bias")))
        ul_print(out, "Any confounder that strong leaves it at %s, or with the interval %s.",
                 ul_range_text(scale, result, "bound_low", "bound_high").text,
                 ul_range_text(scale, result, "bound_conf_low", "bound_conf_high").text);
}

/* Whether an estimate is past its own bounds, by enough to be seen. */
static bool lies_outside(const json_t *point) {
    const double estimate = ul_number_at(point, "estimate"),
                 slack = 0.02 * ul_number_at(point, "std_error");
    return estimate < ul_number_at(point, "bound_low") - slack ||
           estimate > ul_number_at(point, "bound_high") + slack;
}

static void outside_words(const json_t *result, ul_text *out) {
    bool any = !ul_find(result, "points") && lies_outside(result);
    UL_EACH_AT (point, ul_find(result, "points"), "")
        any = any || lies_outside(point);
    if (any)
        ul_print(out,
                 "The bounds are for the effect averaged over the confounder. The working law's "
                 "estimate holds the confounder fixed, so it can lie outside them, as here.");
}

void ul_fit_text(const json_t *result, ul_text *out) {
    UL_FINDINGS(findings);
    const ul_scale scale = ul_law_scale(result, ul_number_at(result, "std_error"));
    const ul_sides sides = ul_law_sides(result);
    fit_words(result, scale, ul_add_finding(&findings, "Estimate"));
    if (ul_text_at_is(result, "status", "ok") && ul_find(result, "boot_failed"))
        ul_print(ul_add_finding(&findings, "Bootstrap"),
                 "Its interval is %s; %zu of %zu replicates failed.",
                 ul_range_text(scale, result, "boot_conf_low", "boot_conf_high").text,
                 ul_count_at(result, "boot_failed"), ul_count_at(result, "bootstrap/replicates"));
    worst_case_words(result, scale, ul_add_finding(&findings, "Worst case"));
    outside_words(result, ul_add_finding(&findings, "Beside it"));
    ul_width_words(&sides, ul_add_finding(&findings, "Units"));
    if (ul_find(result, "check"))
        check_words(ul_at(result, "check"), ul_add_finding(&findings, "Check"));
    ul_study_words(result, ul_add_finding(&findings, "Study"));
    ul_findings_text(&findings, out);
}

void ul_sweep_text(const json_t *result, ul_text *out) {
    UL_FINDINGS(findings);
    ul_tables_text((const ul_table_kind *[]){&ul_sweep_table, NULL}, result, out);
    const ul_sides sides = ul_law_sides(result);
    ul_print(out, "\n");
    outside_words(result, ul_add_finding(&findings, "Worst case"));
    ul_width_words(&sides, ul_add_finding(&findings, "Units"));
    ul_study_words(result, ul_add_finding(&findings, "Study"));
    ul_findings_text(&findings, out);
}

static void write_page(const json_t *result, ul_text *out) {
    UL_TEXT(text);
    UL_FINDINGS(study);
    ul_html_begin(ul_label_of("The effect of %s on %s, as a hidden confounder grows",
                              ul_role_name(result, "treatment").text,
                              ul_role_name(result, "outcome").text)
                      .text,
                  out);
    ul_html_element(out, "p class=\"lead\"",
                    "These estimates allow for %s, and hold for that working law alone.",
                    ul_law_subject(result).text);
    ul_html_figure(&ul_sweep_path_figure, result, out);
    ul_html_element(out, "h2", "Findings");
    ul_html_element(out, "p", "%s", ul_words(ul_sweep_paragraphs.results, result, &text));
    ul_html_element(out, "h2", "Doubts");
    ul_html_warnings(result, out);
    ul_html_element(out, "h2", "Details");
    if (ul_figure_suits(&ul_sweep_plane_figure, result))
        ul_html_figure(&ul_sweep_plane_figure, result, out);
    ul_tables_html((const ul_table_kind *[]){&ul_sweep_excerpt_table, NULL}, result, out);
    ul_html_element(out, "h3", "The study");
    ul_study_findings(result, &study);
    ul_findings_html(&study, out);
    ul_paragraphs_html(&ul_sweep_paragraphs, result, out);
    ul_html_end(result, out);
}

const ul_report ul_sweep_report = {
    .figures = {&ul_sweep_plane_figure, &ul_sweep_path_figure},
    .page = write_page,
    .paragraphs = &ul_sweep_paragraphs,
    .tables = {&ul_sweep_excerpt_table},
    .sheets = {{"grid.csv", ul_sweep_csv, NULL}},
};

const ul_report ul_fit_report = {.figures = {&ul_fit_figure}};
