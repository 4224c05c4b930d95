/* The results of negcontrol, mnar and tsiv: as text, as CSV, and as the files that -o writes. */
#include "host/report/figures/figures.h"
#include "host/report/files.h"
#include "host/report/markup.h"
#include "host/report/render.h"
#include "host/report/tables.h"
#include "host/report/words.h"

void ul_correction_text(const json_t *result, ul_text *out) {
    UL_FINDINGS(study);
    ul_correction_findings(result, &study);
    ul_findings_text(&study, 13, out);
    UL_TEXT(headline);
    ul_print(out, "\n");
    ul_paragraph(out, "", "%s", ul_words(ul_correction_headline, result, &headline));
    for (const ul_correction_table *about = ul_correction_tables; about->heading; about++) {
        ul_text_table table = about->in_brief ? about->make(result) : (ul_text_table){0};
        if (!table.alignment)
            continue;
        ul_print(out, "\n%s\n", about->heading);
        ul_write_table(&table, out);
    }
    ul_print(out, "\nDiagnostics\n");
    UL_EACH_AT (check, result, "checks")
        ul_paragraph(out, ul_number_at(check, "warned") == 1.0 ? "  ! " : "  - ", "%s",
                     ul_text_at(check, "text"));
}

void ul_correction_csv(const json_t *result, ul_text *out) {
    ul_csv_table(
        ul_find(result, "estimates"),
        "estimator,status,estimate,std_error,conf_low,conf_high,p_value,"
        "confounded/estimate,confounded/std_error,confounded/conf_low,confounded/conf_high,"
        "bias/estimate,bias/std_error,bias/conf_low,bias/conf_high,"
        "strength,robust_set,robust_low,robust_high,"
        "boot_std_error,boot_conf_low,boot_conf_high,boot_failed",
        out);
}

static void study_html(const json_t *result, ul_text *out) {
    ul_html_element(out, "h2", "The study");
    UL_FINDINGS(study);
    ul_correction_findings(result, &study);
    ul_correction_assumptions(result, ul_add_finding(&study, "Assumptions"));
    ul_findings_html(&study, out);
}

static void report_html(const json_t *result, ul_text *out) {
    UL_TEXT(text);
    ul_html_begin(ul_words(ul_correction_title, result, &text), out);
    ul_html_element(out, "p", "%s", ul_words(ul_correction_headline, result, &text));
    ul_html_warnings(result, out);
    ul_html_figure(result, ul_draw_forest,
                   "Each estimator relies on different working models, so a gap between them "
                   "points to a model that is wrong.",
                   out);
    for (const ul_correction_table *about = ul_correction_tables; about->heading; about++)
        if (about->in_brief)
            ul_html_section(about->heading, about->note, about->make(result), out);

    ul_html_element(out, "h2", "Diagnostics");
    UL_EACH_AT (check, result, "checks")
        ul_html_element(out, ul_number_at(check, "warned") == 1.0 ? "p class=\"warnings\"" : "p",
                        "%s", ul_text_at(check, "text"));
    if (ul_find(result, "overlap"))
        ul_html_figure(result, ul_draw_overlap,
                       "The two files by each row's fitted chance of being in the primary one. "
                       "Where one file has few rows, each of them carries a large weight.",
                       out);
    study_html(result, out);
    for (const ul_correction_table *about = ul_correction_tables; about->heading; about++)
        if (!about->in_brief)
            ul_html_section(about->heading, about->note, about->make(result), out);
    ul_html_end(result, out);
}

static void tables_latex(const json_t *result, ul_text *out) {
    for (const ul_correction_table *about = ul_correction_tables; about->heading; about++) {
        UL_TEXT(caption);
        ul_correction_title(result, &caption);
        ul_print(&caption, ". %s", about->note);
        if (about->in_brief)
            ul_latex_table(about->make(result), ul_text_of(&caption), out);
    }
}

UL_FIGURE_FILES(forest, ul_draw_forest)
UL_FIGURE_FILES(overlap, ul_draw_overlap)

/* clang-format off */
#define COMMON_FILES \
    {"report.html", report_html}, {"forest.svg", forest_svg}, {"forest.pdf", forest_pdf}, \
    {"estimates.csv", ul_correction_csv}, {"result.json", ul_json_text}, \
    {"table.tex", tables_latex}, {"reproduce.sh", ul_command_script}
/* clang-format on */

const ul_report_file ul_correction_files[] = {COMMON_FILES, {NULL, NULL}};
const ul_report_file ul_two_sample_files[] = {
    COMMON_FILES, {"overlap.svg", overlap_svg}, {"overlap.pdf", overlap_pdf}, {NULL, NULL}};
