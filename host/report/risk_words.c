/* Risks at a horizon, in words and as a table. */
#include "host/report/sensitivity_words.h"
#include "host/report/tables.h"

static const json_t *leading_effect(const json_t *result, const char *scale) {
    UL_EACH_AT (effect, result, "effects")
        if (ul_text_at_is(effect, "estimand", ul_text_at(result, "risks/estimand")) &&
            ul_text_at_is(effect, "scale", scale))
            return effect;
    return NULL;
}

static ul_scale scale_of(const json_t *estimate, bool is_risk) {
    return (ul_scale){.in_points = is_risk, .std_error = ul_number_at(estimate, "std_error")};
}

static ul_digits percent_at(const json_t *result, const char *path) {
    return ul_on_scale(scale_of(ul_at(result, path), true),
                       ul_number_at(ul_at(result, path), "estimate"));
}

void ul_risk_words(const json_t *result, ul_voice voice, ul_text *out) {
    if (!json_is_object(ul_at(result, "risks")))
        return;
    const json_t *difference = leading_effect(result, "difference"),
                 *time = leading_effect(result, "restricted_mean");
    const ul_sides sides = ul_worst_sides(result);
    const bool is_headline = *ul_text_at(result, "worst_case/estimand"),
               competes = *ul_text_at(result, "competing");
    const double strength = ul_number_at(difference, "significance"),
                 sign = sides.outcome.sign * copysign(1.0, ul_number_at(difference, "estimate"));
    const char *is = voice == UL_IN_PRINT ? "was" : "is";
    ul_print(out, "By time %g the risk %s %s %s%% with treatment and %s%% without",
             ul_number_at(result, "horizon"),
             ul_estimand_words(result, ul_text_at(result, "risks/estimand")), is,
             percent_at(result, "risks/treated/risk").text,
             percent_at(result, "risks/untreated/risk").text);
    if (!is_headline)
        ul_print(out, ", a difference of %s",
                 ul_value_text(result, scale_of(difference, true), difference, NULL).text);
    if (!is_headline && strength > 0.0)
        ul_print(out, ", which it %s %s to overturn%s",
                 voice == UL_IN_PRINT ? "would take" : "takes",
                 ul_pair_text(&sides, strength, sign * strength, true).text,
                 competes ? ", on the subdistribution hazard" : "");
    ul_print(out, ". The difference in %s %s %s.", ul_restricted_mean_words(result), is,
             ul_value_text(result, scale_of(time, false), time, NULL).text);
    if (voice == UL_ON_SCREEN)
        ul_print(out,
                 " This assumes that censoring is unrelated to the outcome, given the treatment%s.",
                 ul_find(result, "covariates/0") ? " and the regression's covariates" : " alone");
}

void ul_horizon_methods(const json_t *result, ul_text *out) {
    const bool competes = *ul_text_at(result, "competing"),
               has_covariates = ul_find(result, "covariates/0");
    if (!json_is_object(ul_at(result, "risks")))
        return;
    ul_print(
        out, " Risks and restricted mean times at time %g were %s", ul_number_at(result, "horizon"),
        has_covariates ? "standardised over Cox regressions with a baseline hazard for each arm"
        : competes     ? "Aalen-Johansen estimates"
                       : "Kaplan-Meier estimates");
    if (competes)
        ul_print(out, ", with %s as a competing event",
                 ul_name_for(result, ul_text_at(result, "competing")).text);
    ul_print(out, "; they assume censoring unrelated to the outcome, given the treatment%s.",
             has_covariates ? " and the regression's covariates" : "");
}

static ul_text_table make_risks(const json_t *result) {
    static const char *const ARMS[][2] = {{"risks/treated", "with treatment"},
                                          {"risks/untreated", "without"}};
    if (!json_is_object(ul_at(result, "risks")))
        return (ul_text_table){0};
    const ul_label interval =
        ul_label_of("%s interval", ul_percent(ul_number_at(result, "level")).text);
    ul_text_table table =
        UL_TABLE("lrrrr", "arm", "risk, %", interval.text, "time lost", interval.text);
    for (size_t arm = 0; arm < UL_COUNT(ARMS); arm++) {
        ul_cell(&table, "%s", ARMS[arm][1]);
        for (int is_risk = 1; is_risk >= 0; is_risk--) {
            const json_t *own = ul_at(ul_at(result, ARMS[arm][0]), is_risk ? "risk" : "time_lost");
            ul_cell(&table, "%s",
                    ul_on_scale(scale_of(own, is_risk), ul_number_at(own, "estimate")).text);
            ul_cell(&table, "%s",
                    ul_range_text(scale_of(own, is_risk), own, "conf_low", "conf_high").text);
        }
    }
    return table;
}

static void risks_caption(const json_t *result, ul_text *out) {
    ul_print(out,
             "The risk of %s by time %g %s, and the mean time lost to it before then, with no "
             "unmeasured confounding.",
             ul_role_name(result, "outcome").text, ul_number_at(result, "horizon"),
             ul_estimand_words(result, ul_text_at(result, "risks/estimand")));
}

const ul_table_kind ul_risks_table = {make_risks, risks_caption, NULL};
