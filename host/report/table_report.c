/* The result of `table`: as text, as CSV, and as a report. */
#include "host/report/figures/figures.h"
#include "host/report/figures/table_rows.h"
#include "host/report/markup.h"
#include "host/report/render.h"
#include "host/report/report.h"
#include "host/report/words.h"

typedef struct {
    size_t results, significant, joint, with_covariate, by_covariate, by_controls, controls, failed;
    bool has_groups, has_joint, has_benchmarks, has_nulls;
    const json_t *control; /* the strongest of those that show confounding, or NULL */
} tally;

static tally count_rows(const json_t *result) {
    tally found = {0};
    UL_EACH_AT (row, result, "rows") {
        const double joint = ul_number_at(row, "joint_significance");
        found.failed += !ul_is_fitted(row);
        found.has_groups |= *ul_text_at(row, "group") != '\0';
        found.has_joint |= !isnan(joint);
        found.has_benchmarks |= *ul_text_at(row, "benchmark/name") != '\0';
        if (!ul_is_fitted(row))
            continue;
        found.controls += ul_is_control(row);
        if (ul_is_control(row) &&
            joint > fmax(0.0, ul_number_at(found.control, "joint_significance")))
            found.control = row;
        if (ul_is_control(row))
            continue;
        found.results++;
        found.has_nulls |= ul_number_at(row, "null") != 0.0;
        found.with_covariate +=
            ul_number_at(row, "significance") > 0.0 && *ul_text_at(row, "benchmark/name");
        found.significant += ul_number_at(row, "significance") > 0.0;
        found.joint += joint > 0.0;
        found.by_covariate += ul_number_at(row, "significance") > 0.0 &&
                              ul_number_at(row, "benchmark/multiple") < 1.0;
        found.by_controls += ul_yields_to_controls(row);
    }
    return found;
}

static const char *verb(size_t count, bool is_past) {
    return is_past ? count == 1 ? "was" : "were" : count == 1 ? "is" : "are";
}

static void significance_words(const json_t *result, bool is_past, ul_text *out) {
    const tally all = count_rows(result);
    if (all.results == 0)
        return;
    ul_print(out, "Of %zu result%s, %zu %s %s at %s", all.results, ul_plural(all.results),
             all.significant, verb(all.significant, is_past),
             all.has_nulls ? "significantly different from the null that the table gives"
                           : "significant",
             ul_percent(1.0 - ul_number_at(result, "level")).text);
    if (all.has_joint && all.results > 1)
        ul_print(out, ", and %zu after allowing for all at once (critical value %.2f)", all.joint,
                 ul_number_at(result, "critical_value"));
    ul_print(out, ".");
    if (all.with_covariate > 0)
        ul_print(out, " A confounder like the strongest covariate could overturn %zu of the %zu%s.",
                 all.by_covariate, all.with_covariate,
                 all.with_covariate < all.significant ? " with a covariate to compare" : "");
}

static void control_words(const json_t *result, bool is_past, ul_text *out) {
    const tally all = count_rows(result);
    if (all.controls == 0 || !all.has_joint)
        return;
    if (!all.control) {
        ul_print(out,
                 "No negative control %s significant after allowing for all of them, which does "
                 "not rule out confounding.",
                 verb(1, is_past));
        return;
    }
    ul_print(out,
             "The negative control %s %s hidden confounding of at least %s, which could overturn "
             "%zu result%s with the same link. "
             "That is a lower limit, and for another outcome, so a result beyond it is not thereby "
             "safe.",
             ul_row_name(result, all.control).text, is_past ? "showed" : "shows",
             ul_row_strength(all.control, "joint_significance").text, all.by_controls,
             ul_plural(all.by_controls));
}

static const char *common_scale(const json_t *result, bool of_ratios) {
    const char *common = NULL;
    UL_EACH_AT (row, result, "rows") {
        const char *own = ul_scale_name(ul_row_scale(row));
        if (ul_is_fitted(row) && ul_is_among_ratios(result, row) == of_ratios)
            common = !common || strcmp(common, own) == 0 ? own : "";
    }
    return common;
}

static void add_cells(const json_t *result, const tally *all, bool names_scale, const json_t *row,
                      ul_text_table *table) {
    const ul_scale scale = ul_row_scale(row);
    const bool is_fitted = ul_is_fitted(row);
    ul_cell(table, "%s%s", ul_outcome_name(result, row).text,
            ul_is_control(row) ? " (control)" : "");
    if (all->has_groups)
        ul_cell(table, "%s", *ul_text_at(row, "group") ? ul_group_name(result, row).text : "all");
    if (names_scale)
        ul_cell(table, "%s", is_fitted ? ul_scale_name(scale) : "-");
    ul_cell(table, "%s",
            isnan(ul_number_at(row, "n")) ? "-" : ul_label_of("%zu", ul_count_at(row, "n")).text);
    ul_cell(table, "%s", is_fitted ? ul_on_scale(scale, ul_number_at(row, "estimate")).text : "-");
    ul_cell(table, "%s",
            is_fitted ? ul_range_text(scale, row, "conf_low", "conf_high").text : "no fit");
    if (all->has_nulls)
        ul_cell(table, "%s", is_fitted ? ul_on_scale(scale, ul_number_at(row, "null")).text : "-");
    ul_cell(table, "%s%s", ul_row_strength(row, "significance").text,
            ul_yields_to_controls(row) ? "*" : "");
    if (all->has_joint)
        ul_cell(table, "%s", ul_row_strength(row, "joint_significance").text);
    if (all->has_benchmarks)
        ul_cell(table, "%s",
                *ul_text_at(row, "benchmark/name")
                    ? ul_label_of("%s %s", ul_row_strength(row, "benchmark/strength").text,
                                  ul_name_for(result, ul_text_at(row, "benchmark/name")).text)
                          .text
                    : "-");
}

static ul_text_table make_table(const json_t *result, bool of_ratios) {
    const char *scale = common_scale(result, of_ratios);
    const tally all = count_rows(result);
    if (!scale)
        return (ul_text_table){0};
    ul_text_table table = UL_TABLE("l", "outcome");
    table.keys = 1U + all.has_groups;
    if (all.has_groups)
        ul_table_column(&table, 'l', "group");
    if (!*scale)
        ul_table_column(&table, 'l', "scale");
    ul_table_column(&table, 'r', "n");
    ul_table_column(&table, 'r', of_ratios ? "ratio" : "difference");
    ul_table_column(
        &table, 'r',
        ul_label_of("%s interval", ul_percent(ul_number_at(result, "level")).text).text);
    if (all.has_nulls)
        ul_table_column(&table, 'r', "null");
    ul_table_column(&table, 'r', "needed");
    if (all.has_joint)
        ul_table_column(&table, 'r', "jointly");
    if (all.has_benchmarks)
        ul_table_column(&table, 'l', "covariate");
    UL_EACH_AT (row, result, "rows")
        if (ul_is_among_ratios(result, row) == of_ratios)
            add_cells(result, &all, !*scale, row, &table);
    return table;
}

/* Whom the average differences are over, and when their risks are taken. */
static void average_words(const json_t *result, ul_text *out) {
    static const char *const KINDS[][2] = {{"ate", "over everyone"},
                                           {"att", "among the treated"},
                                           {"atc", "among the untreated"},
                                           {"ato", "where the arms overlap"},
                                           {"weighted", "in the weighted sample"}};
    double horizon = NAN;
    for (size_t k = 0, told = 0; k < UL_COUNT(KINDS); k++)
        if (ul_entry_with(result, "rows", "estimand", KINDS[k][0]))
            ul_print(out, told++ ? " Some are averages %s." : " Differences are averages %s.",
                     KINDS[k][1]);
    UL_EACH_AT (row, result, "rows")
        horizon = fmax(horizon, ul_number_at(row, "horizon"));
    if (!isnan(horizon))
        ul_print(out, " An outcome with a time has its risk at time %g.", horizon);
}

static void write_caption(const json_t *result, bool of_ratios, ul_text *out) {
    const char *scale = common_scale(result, of_ratios);
    const tally all = count_rows(result);
    ul_print(
        out,
        "The %s, and the factor needed to make it not significant: hidden confounding would have "
        "to be that strong on both the treatment and the outcome%s.",
        *scale      ? scale
        : of_ratios ? "ratio"
                    : "difference",
        of_ratios ? ""
                  : ". On a continuous part, that is a shift of log(factor) standard deviations");
    if (!of_ratios)
        average_words(result, out);
    if (all.has_joint)
        ul_print(out, " \"Jointly\" allows for all the rows at once.");
    if (all.has_benchmarks)
        ul_print(out,
                 " The strongest covariate is given as the equal factors that would do as much.");
    if (all.by_controls > 0)
        ul_print(out, " A * marks what the negative controls' confounding could overturn.");
}

static ul_text_table make_ratios(const json_t *result) {
    return make_table(result, true);
}

static ul_text_table make_differences(const json_t *result) {
    return make_table(result, false);
}

static void ratios_caption(const json_t *result, ul_text *out) {
    write_caption(result, true, out);
}

static void differences_caption(const json_t *result, ul_text *out) {
    write_caption(result, false, out);
}

static const ul_table_kind RATIOS = {make_ratios, ratios_caption, NULL},
                           DIFFERENCES = {make_differences, differences_caption, NULL};

static void list_findings(const json_t *result, ul_findings *findings) {
    significance_words(result, false, ul_add_finding(findings, "Results"));
    control_words(result, false, ul_add_finding(findings, "Controls"));
}

static void list_failures(const json_t *result, ul_findings *findings) {
    UL_EACH_AT (row, result, "rows")
        if (!ul_is_fitted(row))
            ul_print(ul_add_finding(findings, "No fit"), "For %s, %s.",
                     ul_row_name(result, row).text, ul_text_at(row, "reason"));
}

void ul_table_text(const json_t *result, ul_text *out) {
    UL_FINDINGS(findings);
    UL_FINDINGS(failures);
    list_findings(result, &findings);
    ul_findings_text(&findings, out);
    ul_tables_text(ul_table_report.tables, result, out);
    list_failures(result, &failures);
    ul_print(out, "%s", failures.parts.length ? "\n" : "");
    ul_findings_text(&failures, out);
}

void ul_table_csv(const json_t *result, ul_text *out) {
    ul_csv_table(ul_at(result, "rows"), UL_ROW_KEYS, out);
}

static ul_label treatment_of(const json_t *result) {
    const json_t *study = ul_at(result, "study");
    const char *common = NULL;
    UL_EACH_AT (row, result, "rows")
        if (ul_is_fitted(row))
            common = !common || ul_text_at_is(row, "treatment", common)
                         ? ul_text_at(row, "treatment")
                         : "";
    return json_is_object(study) ? ul_role_name(study, "treatment")
           : common && *common   ? ul_name_for(result, common)
                                 : (ul_label){"the treatments"};
}

static void model_words(const json_t *result, ul_text *out) {
    static const char *const LINKS[][2] = {
        {"logit", "logistic"}, {"log", "Poisson"}, {"log hazard", "Cox"}, {"identity", "linear"}};
    const char *used[UL_COUNT(LINKS)];
    size_t count = 0;
    json_auto_t *study = json_copy(ul_at(result, "study"));
    for (size_t k = 0; k < UL_COUNT(LINKS); k++)
        if (ul_entry_with(result, "rows", "link", LINKS[k][0]))
            used[count++] = LINKS[k][1];
    ul_print(out, "We estimated the effect of %s on each outcome%s by ", treatment_of(result).text,
             count_rows(result).has_groups ? ", overall and within groups," : "");
    ul_list_items(out, used, count);
    ul_print(out, " regression, ");
    ul_adjustment_words(study, out);
    ul_print(out, "%s.",
             ul_count_at(study, "imputations") > 1
                 ? ""
                 : ", in the observations that were complete for it");
    /* These counts are of one outcome alone. */
    out->failed |= json_object_set_new(study, "n_dropped", json_integer(0)) != 0;
    ul_design_words(study, out);
    average_words(result, out);
    ul_print(out, " ");
}

static void methods(const json_t *result, ul_text *out) {
    const tally all = count_rows(result);
    if (json_is_object(ul_at(result, "study")))
        model_words(result, out);
    ul_print(
        out,
        "For each result we calculated the least unmeasured confounding that could overturn it, by "
        "a bound that holds for any confounder%s, provided that its model describes the data.",
        common_scale(result, true) ? " (Lee 2011)" : "");
    if (all.has_joint && all.results > 1)
        ul_print(out, " To allow for all results at once, we took the critical value of their "
                      "greatest |t| from their estimated covariance.");
    if (all.has_joint && all.controls > 0)
        ul_print(out, " Negative control outcomes, with a joint critical value of their own, gave "
                      "a lower limit on the confounding present.");
}

static void results(const json_t *result, ul_text *out) {
    const tally all = count_rows(result);
    significance_words(result, true, out);
    ul_print(out, "%s", all.controls > 0 && all.has_joint && all.results > 0 ? " " : "");
    control_words(result, true, out);
    if (all.failed > 0)
        ul_print(out, " A further %zu could not be estimated.", all.failed);
}

static const ul_paragraphs PARAGRAPHS = {methods, results};

static void write_page(const json_t *result, ul_text *out) {
    UL_TEXT(lead);
    UL_FINDINGS(controls);
    UL_FINDINGS(failures);
    ul_html_begin(ul_label_of("Could a hidden confounder explain the effects of %s?",
                              treatment_of(result).text)
                      .text,
                  out);
    significance_words(result, false, &lead);
    ul_html_element(out, "p class=\"lead\"", "%s", ul_text_of(&lead));
    for (const ul_figure *const *figure = ul_table_report.figures; *figure; figure++)
        if (ul_figure_suits(*figure, result))
            ul_html_figure(*figure, result, out);
    ul_html_element(out, "h2", "Findings");
    control_words(result, false, ul_add_finding(&controls, "Controls"));
    ul_findings_html(&controls, out);
    ul_tables_html(ul_table_report.tables, result, out);
    ul_html_element(out, "h2", "Doubts");
    ul_html_warnings(result, out);
    list_failures(result, &failures);
    ul_findings_html(&failures, out);
    ul_paragraphs_html(&PARAGRAPHS, result, out);
    ul_html_end(result, out);
}

const ul_report ul_table_report = {.figures = {&ul_table_figure, &ul_table_differences_figure},
                                   .page = write_page,
                                   .paragraphs = &PARAGRAPHS,
                                   .tables = {&RATIOS, &DIFFERENCES},
                                   .sheets = {{"table.csv", ul_table_csv, NULL}}};
