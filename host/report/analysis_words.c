/* What bound, tip and analyze say beside the worst case. */
#include "host/core/rounding.h"
#include "host/report/sensitivity_words.h"

static ul_label pair_at(const json_t *result, const char *path) {
    const ul_sides sides = ul_law_sides(result);
    return ul_pair_text(&sides, ul_number_at(result, path), ul_number_at(result, path), true);
}

void ul_law_tipping_words(const json_t *result, ul_text *out) {
    const bool is_significant = ul_number_at(result, "tipping/significance") != 0.0;
    const char *event = is_significant ? "significance" : "zero",
               *subject =
                   ul_find(result, "balance_terms/0") ? "the coefficient given all covariates"
                   : *ul_text_at(result, "worst_case/estimand") ? "the regression's coefficient"
                                                                : "the result";
    const ul_label found = ul_label_of("tipping/%s", event),
                   reached = ul_label_of("reached/%s", event);
    const ul_sides sides = ul_law_sides(result);
    const double strength = ul_number_at(result, found.text);
    if (isnan(strength) && ul_is_set(ul_at(result, "root_lost"), event)) {
        ul_print(out,
                 "For %s the effect can be estimated only up to %s, which does not %s. That is no "
                 "evidence of robustness.",
                 ul_law_subject(result).text, pair_at(result, reached.text).text,
                 is_significant ? "overturn it" : "explain it all");
        return;
    }
    ul_print(out, "%s would need ", ul_capitalised(ul_law_subject(result).text).text);
    if (isnan(strength))
        ul_print(out, "more than %s, where the search ends,", pair_at(result, reached.text).text);
    else if (ul_is_in_probits(result)) {
        ul_print(out, "to ");
        ul_action_words(&sides, strength, strength, out);
    } else
        ul_print(out, "%s", pair_at(result, found.text).text);
    ul_print(out, " to %s.", ul_aim_words(ul_law_null_text(result), is_significant, subject).text);
}

static void one_e_value_words(const json_t *e_value, ul_voice voice, ul_text *out) {
    ul_print(out,
             voice == UL_IN_PRINT ? "%s (%s for the confidence limit)"
                                  : "%s, and %s for the interval",
             ul_brief(ul_number_at(e_value, "estimate")).text,
             ul_brief(ul_number_at(e_value, "interval")).text);
}

void ul_e_value_words(const json_t *result, ul_voice voice, ul_text *out) {
    const json_t *single = ul_find(result, "e_value"), *both = ul_find(result, "e_values");
    if (!json_is_object(single) && !json_is_object(both))
        return;
    if (*ul_law_null_text(result).text)
        ul_print(out, "To reach %s%s ", ul_law_null_text(result).text,
                 voice == UL_IN_PRINT ? ", the E-value was" : " it is");
    else
        ul_print(out, "%s", voice == UL_IN_PRINT ? "The E-value was " : "");
    one_e_value_words(json_is_object(single) ? single : ul_at(both, "rare"), voice, out);
    if (!json_is_object(single)) {
        ul_print(out, ", for a rare outcome. For a common one it %s ",
                 voice == UL_IN_PRINT ? "was" : "is");
        one_e_value_words(ul_at(both, "common"), voice, out);
    }

    if (ul_has_dose(result))
        ul_print(out, "; this is for one unit of %s", ul_role_name(result, "treatment").text);
    else if (ul_text_at_is(ul_find(result, "outcome/family"), "", "probit"))
        ul_print(out, "; this is from the probit fit");
    else if (*ul_text_at(result, "worst_case/estimand"))
        ul_print(out, "; this is for the regression's coefficient");
    ul_print(out, ".");
}

static void robustness_words(const json_t *result, ul_text *out) {
    const json_t *summary = ul_at(result, "least_squares");
    const double learned = ul_number_at(result, "worst_case/robustness_value");
    if (!isnan(learned))
        ul_print(out, "The robustness value of the average effect is %s%% of residual variance.",
                 ul_brief(100.0 * learned).text);
    if (json_is_null(summary))
        return;
    ul_print(out, "The robustness value is %s%% of residual variance, and %s%% for the interval.",
             ul_brief(100.0 * ul_number_at(summary, "robustness_value")).text,
             ul_brief(100.0 * ul_number_at(summary, "robustness_value_significance")).text);
    if (isfinite(ul_number_at(summary, "oster/delta")))
        ul_print(out,
                 " Oster's delta is %s at an R² of %s; it takes what is hidden as unrelated to the "
                 "covariates, and has no interval.",
                 ul_brief(ul_number_at(summary, "oster/delta")).text,
                 ul_brief(ul_number_at(summary, "oster/r_max")).text);
}

void ul_bootstrap_words(const json_t *result, ul_voice voice, ul_text *out) {
    const json_t *start = ul_find(result, "worst_case/diagonal/0"),
                 *worst = ul_at(result, "worst_case");
    const char *estimand = ul_text_at(worst, "estimand");
    const json_t *headline =
        *estimand ? ul_entry_with(result, "effects", "estimand", estimand) : start;
    const double significance = ul_number_at(ul_find(worst, "boot_significance"), "");
    const ul_sides sides = ul_worst_sides(result);
    if (!ul_find(headline, "boot_conf_low"))
        return;
    ul_print(
        out, voice == UL_IN_PRINT ? "The bootstrap's interval was %s" : "Its interval is %s",
        ul_range_text(ul_headline_scale(result), headline, "boot_conf_low", "boot_conf_high").text);
    if (significance > 0.0)
        ul_print(out, ", which it takes %s to overturn",
                 ul_pair_text(&sides, significance, significance, true).text);
    ul_print(out, ".");
}

static void skipped_words(const json_t *result, ul_text *out) {
    const char *skipped = ul_text_at(result, "worst_case/flexible/skipped");
    if (ul_source_is(result, "estimate"))
        ul_print(out,
                 ul_find(result, "n")
                     ? "Average effects and the working law need a model that unlurk can fit again."
                     : "Benchmarks and the check of the model's form need its rows; average "
                       "effects and the working law need a model that unlurk can fit again.");
    else if (*skipped && ul_source_is(result, "regression") && ul_find(result, "covariates/0"))
        ul_print(out, "The check with curves and products of the covariates was skipped: %s.",
                 skipped);
}

void ul_analysis_findings(const json_t *result, ul_findings *findings) {
    const ul_sides sides = ul_worst_sides(result);
    ul_worst_case_findings(result, findings);
    ul_risk_words(result, UL_ON_SCREEN, ul_add_finding(findings, "Risks"));
    ul_balance_words(result, UL_ON_SCREEN, ul_add_finding(findings, "Balance"));
    ul_stated_words(result, UL_ON_SCREEN, ul_add_finding(findings, "Stated"));
    ul_bootstrap_words(result, UL_ON_SCREEN, ul_add_finding(findings, "Bootstrap"));
    if (ul_has_law(result))
        ul_law_tipping_words(result, ul_add_finding(findings, "Working law"));
    ul_e_value_words(result, UL_ON_SCREEN, ul_add_finding(findings, "E-value"));
    robustness_words(result, ul_add_finding(findings, "Robustness"));
    skipped_words(result, ul_add_finding(findings, "Left out"));
    ul_width_words(&sides, ul_add_finding(findings, "Units"));
}
