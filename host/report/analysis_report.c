/* The reports of analyze and bound. */
#include "host/core/rounding.h"
#include "host/report/figures/figures.h"
#include "host/report/markup.h"
#include "host/report/render.h"
#include "host/report/report.h"
#include "host/report/sensitivity_words.h"
#include "host/report/sliders.h"

static void opening_words(const json_t *result, ul_text *out) {
    const double significance = ul_number_at(result, "worst_case/significance"),
                 strength =
                     significance > 0.0 ? significance : ul_number_at(result, "worst_case/zero");
    const ul_sides sides = ul_worst_sides(result);
    const ul_scale scale = ul_headline_scale(result);
    const ul_label null = ul_null_text(result),
                   subject = ul_label_of(
                       "the %s of %s%s", scale.ratio ? scale.ratio : "difference",
                       ul_on_scale(scale, ul_number_at(result, "worst_case/ordinary/estimate"))
                           .text,
                       scale.in_points ? " percentage points" : "");
    if (!(significance > 0.0) && !*null.text)
        ul_print(out, "%s is not significant as it stands; to ", ul_capitalised(subject.text).text);
    ul_print(out, "%s%s, hidden confounding would have to ", out->length ? "" : "To ",
             ul_aim_words(null, significance > 0.0, subject.text).text);
    ul_action_words(&sides, strength, strength, out);
    ul_print(out, ", or one by more and the other by less.");
}

static void flexible_words(const json_t *result, ul_text *out) {
    const json_t *flexible = ul_at(result, "worst_case/flexible");
    const double significance = ul_number_at(flexible, "significance");
    const ul_sides sides = ul_worst_sides(result);
    const ul_label null =
        ul_is_set(flexible, "is_average") ? ul_null_text(result) : ul_law_null_text(result);
    if (isnan(ul_number_at(flexible, "estimate")) || !ul_find(result, "worst_case/benchmarks/0"))
        return;
    ul_print(out, "With %scurves and products of the covariates added, the %s is %s, ",
             ul_find(result, "balance_terms/0") ? "the balanced terms and " : "",
             ul_scale_name(ul_flexible_scale(result)),
             ul_on_scale(ul_flexible_scale(result), ul_number_at(flexible, "estimate")).text);
    if (significance > 0.0)
        ul_print(out, "and it takes %s to %s.",
                 ul_pair_text(&sides, significance, significance, true).text,
                 ul_aim_words(null, true, "that").text);
    else
        ul_print(out, "which is %s%s.", *null.text ? "compatible with " : "not significant",
                 null.text);
}

static void strength_words(const json_t *result, ul_text *out) {
    const ul_sides sides = ul_worst_sides(result);
    const double either = ul_number_at(result, "worst_case/either");
    ul_print(out,
             "A strength is how far two people with the same covariates can differ because of all "
             "that is hidden: in %s, and with the same treatment in %s. "
             "It is taken between the two who differ most, so several weak confounders can add up "
             "to it.",
             ul_quantity_words(&sides.treatment).text, ul_quantity_words(&sides.outcome).text);
    if (sides.outcome.sign < 0.0 && sides.outcome.form.is_factor)
        ul_print(out, " A factor like 1/2 halves.");
    if (either > 0.0)
        ul_print(out, " However great one factor is, the other must be at least %s.",
                 ul_side_text(sides.treatment.form, either, false).text);
}

static void oster_words(const json_t *result, ul_text *out) {
    const json_t *oster = ul_at(result, "least_squares/oster");
    ul_print(out,
             "This is how strongly what is hidden must select for treatment, beside the "
             "covariates, to account for the estimate, if it would raise R² from %s to %s. A "
             "negative one must select the other way. At a delta of 1 the estimate would be %s.",
             ul_brief(ul_number_at(oster, "r2")).text, ul_brief(ul_number_at(oster, "r_max")).text,
             ul_on_scale(ul_coefficient_scale(result), ul_number_at(oster, "estimate")).text);
}

static void terms_html(const json_t *result, ul_text *out) {
    UL_FINDINGS(terms);
    const json_t *e_value = ul_find(result, "e_value");
    strength_words(result, ul_add_finding(&terms, "Strength"));
    ul_print(ul_add_finding(&terms, "Worst case"),
             "This is the most bias that confounders of a strength can cause, whatever their "
             "number and distribution. "
             "It says what it would take, and not whether such a confounder exists.");
    if (ul_count_at(result, "worst_case/benchmarks_shown"))
        ul_print(ul_add_finding(&terms, "Benchmark"),
                 "This is a measured covariate's own strength, beyond the other covariates. It is "
                 "a guide and no bound: "
                 "a hidden twin of a covariate can seem to need up to 1.5 times its strength.");
    if (ul_has_law(result))
        ul_print(ul_add_finding(&terms, "Working law"),
                 "This is a distribution that the confounder is supposed to have. Most do less "
                 "harm than the worst case, "
                 "but what follows from one holds for that one alone.");
    if (json_is_object(e_value) || json_is_object(ul_find(result, "e_values"))) {
        ul_text *words = ul_add_finding(&terms, "E-value");
        ul_print(words, "This is the risk ratio that a confounder needs with both treatment and "
                        "outcome. It measures how the confounder differs between the arms, "
                        "where a strength measures how the treatment differs with the confounder, "
                        "so the numbers are not alike.");
        if (json_is_object(e_value) && !ul_text_at_is(e_value, "basis", "the risk ratio"))
            ul_print(words, " It takes %s as the risk ratio.", ul_text_at(e_value, "basis"));
    }
    if (json_is_object(ul_at(result, "least_squares")))
        ul_print(ul_add_finding(&terms, "Robustness"),
                 "This is the share of the residual variance of both treatment and outcome that a "
                 "confounder must explain. "
                 "It rests on the classical standard error, %s, where the interval uses the robust "
                 "one, %s.",
                 ul_brief(ul_number_at(result, "least_squares/std_error")).text,
                 ul_brief(ul_number_at(result, "worst_case/coefficient/std_error")).text);
    if (isfinite(ul_number_at(result, "least_squares/oster/delta")))
        oster_words(result, ul_add_finding(&terms, "Oster's delta"));
    if (ul_has_one_average(result) && ul_at(result, "effects/0"))
        ul_print(
            ul_add_finding(&terms, "Average"),
            "The model gives everyone the same effect, so its average is the same in any group.");
    ul_html_element(out, "h3", "The terms used here");
    ul_findings_html(&terms, out);
}

static void details_html(const json_t *result, ul_text *out) {
    UL_FINDINGS(study);
    ul_html_element(out, "h2", "Details");
    static const ul_figure *const FIGURES[] = {&ul_diagonal_figure, &ul_survival_figure,
                                               &ul_balance_figure, &ul_propensity_figure};
    for (size_t k = 0; k < UL_COUNT(FIGURES); k++)
        if (ul_figure_suits(FIGURES[k], result))
            ul_html_figure(FIGURES[k], result, out);
    ul_tables_html((const ul_table_kind *[]){&ul_bounds_table, &ul_benchmarks_table,
                                             &ul_stated_table, &ul_differences_table,
                                             &ul_ratios_table, &ul_restricted_means_table,
                                             &ul_risks_table, &ul_balance_table,
                                             &ul_least_squares_table, NULL},
                   result, out);
    ul_sliders_html(result, out);
    if (ul_has_law(result)) {
        ul_html_element(out, "h3", "Under the working law");
        ul_html_figure(&ul_law_figure, result, out);
        ul_tables_html((const ul_table_kind *[]){&ul_law_tipping_table, &ul_law_steps_table,
                                                 &ul_law_benchmarks_table, NULL},
                       result, out);
    }
    terms_html(result, out);
    if (!ul_find(result, "n"))
        return;
    ul_html_element(out, "h3", "The study");
    ul_study_findings(result, &study);
    ul_findings_html(&study, out);
}

static void write_page(const json_t *result, ul_text *out) {
    UL_TEXT(text);
    UL_FINDINGS(findings);
    ul_html_begin(ul_label_of("Could a hidden confounder explain the effect of %s on %s?",
                              ul_role_name(result, "treatment").text,
                              ul_role_name(result, "outcome").text)
                      .text,
                  out);
    ul_html_element(out, "p class=\"lead\"", "%s", ul_words(opening_words, result, &text));
    ul_html_figure(&ul_contour_figure, result, out);
    ul_html_element(out, "h2", "Findings");
    ul_analysis_findings(result, &findings);
    ul_findings_html(&findings, out);
    ul_html_element(out, "h2", "Doubts");
    ul_html_warnings(result, out);
    if (*ul_words(flexible_words, result, &text))
        ul_html_element(out, "p", "%s", ul_text_of(&text));
    details_html(result, out);
    ul_paragraphs_html(&ul_analysis_paragraphs, result, out);
    ul_html_end(result, out);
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
    ul_csv_table(
        ul_at(result, "effects"),
        "estimand,scale,estimate,std_error,conf_low,conf_high,p_value,significance,bound_"
        "low,bound_high,bound_conf_low,bound_conf_high,boot_std_error,boot_conf_low,boot_conf_high",
        out);
}

static void balance_csv(const json_t *result, ul_text *out) {
    ul_csv_table(ul_at(result, "balance"), "name,before,after", out);
}

static void curves_csv(const json_t *result, ul_text *out) {
    ul_csv_table(ul_at(result, "curves"),
                 "time,treated,treated_low,treated_high,untreated,untreated_low,untreated_high",
                 out);
}

static void stated_csv(const json_t *result, ul_text *out) {
    ul_csv_table(ul_at(result, "stated"),
                 "u_treated,u_untreated,u_difference,u_effect,bias,estimate,conf_low,conf_high",
                 out);
}

const ul_report ul_bound_report = {
    .figures = {&ul_contour_figure, &ul_diagonal_figure, &ul_survival_figure, &ul_balance_figure,
                &ul_propensity_figure},
    .page = write_page,
    .paragraphs = &ul_analysis_paragraphs,
    .tables = {&ul_bounds_table, &ul_benchmarks_table, &ul_stated_table, &ul_differences_table,
               &ul_ratios_table, &ul_restricted_means_table, &ul_risks_table, &ul_balance_table,
               &ul_least_squares_table},
    .sheets = {{"effects.csv", effects_csv, NULL},
               {"bounds.csv", ul_bound_csv, NULL},
               {"balance.csv", balance_csv, "balance/0"},
               {"curves.csv", curves_csv, "curves/0"},
               {"stated.csv", stated_csv, "stated/0"}},
};

const ul_report ul_analysis_report = {
    .figures = {&ul_contour_figure, &ul_diagonal_figure, &ul_law_figure, &ul_balance_figure,
                &ul_propensity_figure},
    .page = write_page,
    .paragraphs = &ul_analysis_paragraphs,
    .tables = {&ul_bounds_table, &ul_benchmarks_table, &ul_stated_table, &ul_differences_table,
               &ul_ratios_table, &ul_restricted_means_table, &ul_risks_table, &ul_balance_table,
               &ul_least_squares_table, &ul_law_steps_table, &ul_law_benchmarks_table},
    .sheets = {{"effects.csv", effects_csv, NULL},
               {"grid.csv", ul_sweep_csv, NULL},
               {"diagonal.csv", diagonal_csv, NULL},
               {"benchmarks.csv", benchmarks_csv, NULL},
               {"balance.csv", balance_csv, "balance/0"},
               {"stated.csv", stated_csv, "stated/0"}},
};

const ul_report ul_tip_report = {.figures = {&ul_contour_figure, &ul_diagonal_figure,
                                             &ul_law_figure, &ul_balance_figure,
                                             &ul_propensity_figure}};
