/* The worst case in plain words. */
#include "host/core/rounding.h"
#include "host/report/sensitivity_words.h"

void ul_estimate_words(const json_t *result, ul_voice voice, ul_text *out) {
    const char *estimand = ul_text_at(result, "worst_case/estimand"),
               *is = voice == UL_IN_PRINT ? "was" : "is",
               *kind = voice == UL_IN_PRINT ? "CI" : "interval";
    const json_t *effect = *estimand ? ul_entry_with(result, "effects", "estimand", estimand)
                                     : ul_at(result, "effects/0");
    const double horizon = ul_number_at(result, "horizon");
    const ul_scale scale = ul_coefficient_scale(result);
    if (*estimand) {
        ul_print(out, "The average effect of %s on %s%s %s %s %s%s.",
                 ul_role_name(result, "treatment").text, ul_role_name(result, "outcome").text,
                 horizon > 0.0 ? ul_label_of(" by time %g", horizon).text : "",
                 ul_estimand_words(result, estimand), is,
                 ul_value_text(result, ul_difference_scale(result, effect), effect, kind).text,
                 ul_per_row_words(result));
        return;
    }
    ul_print(out, "The %s %s %s", ul_effect_name(result, scale).text, is,
             ul_value_text(result, scale, ul_at(result, "worst_case/coefficient"), kind).text);
    if (effect && scale.ratio && isnan(horizon))
        ul_print(out, ", or a difference of %s on average%s",
                 ul_value_text(result, ul_difference_scale(result, effect), effect, NULL).text,
                 ul_per_row_words(result));
    ul_print(out, "%s.",
             voice == UL_ON_SCREEN && ul_is_in_probits(result) &&
                     ul_text_at_is(result, "outcome/family", "probit")
                 ? ", by a logit fit, since the worst case is stated in odds"
                 : "");
}

void ul_assumption_words(const json_t *result, ul_text *out) {
    const char *assumptions[8] = {
        ul_source_is(result, "predictions") ? "the predictions are cross-fitted and near the truth"
        : ul_source_is(result, "estimate")  ? "the model behind the estimate describes the data"
                                            : "the regression describes the data"};
    size_t count = 1;
    if (ul_is_set(result, "worst_case/is_dose")) {
        assumptions[count++] = "the covariates' terms describe the dose's mean";
        if (!ul_find(result, "n") && *ul_text_at(result, "worst_case/ratio"))
            assumptions[count++] = "the dose has normal errors";
        assumptions[count++] = "the confounder does not alter the dose's slope";
    }
    if (ul_text_at_is(result, "worst_case/ratio", "hazard ratio")) {
        assumptions[count++] = "treatment is fixed at entry";
        assumptions[count++] =
            "leaving follow-up does not depend on the confounder differently in the two arms";
    }
    if (ul_is_set(result, "worst_case/weights_balance"))
        assumptions[count++] =
            *ul_text_at(result, "weights") || ul_is_set(result, "propensity_weights")
                ? "the weights balance the covariates"
                : "the arms are balanced";
    for (size_t i = 0; i < count; i++)
        ul_print(out, "%s%s%s", i ? ", " : "", i > 0 && i + 1 == count ? "and " : "",
                 assumptions[i]);
}

ul_label ul_aim_words(ul_label null, bool is_significance, const char *subject) {
    if (*null.text)
        return is_significance ? ul_label_of("make %s compatible with %s", subject, null.text)
                               : ul_label_of("bring %s to %s", subject, null.text);
    return is_significance ? ul_label_of("make %s not significant", subject)
                           : ul_label_of("explain the whole estimate");
}

void ul_tipping_words(const json_t *result, ul_voice voice, ul_text *out) {
    const double significance = ul_number_at(result, "worst_case/significance"),
                 zero = ul_number_at(result, "worst_case/zero"),
                 first = significance > 0.0 ? significance : zero;
    const ul_sides sides = ul_worst_sides(result);
    const ul_label null = ul_null_text(result);
    const bool in_print = voice == UL_IN_PRINT;
    const char *subject = in_print ? "this" : "that", *is = in_print ? "was" : "is";
    if (zero == 0.0) {
        ul_print(out, "There %s no effect for confounding to explain.", is);
        return;
    }
    if (!(significance > 0.0))
        ul_print(out, "%s %s %s%s%s. ", ul_capitalised(subject).text, is,
                 *null.text ? "compatible with " : "not significant", null.text,
                 in_print ? "" : " even with no hidden confounder");
    ul_print(out, "To %s, %s confounding would have to ",
             ul_aim_words(null, significance > 0.0, subject).text,
             in_print ? "unmeasured" : "hidden");
    ul_action_words(&sides, first, first, out);
    ul_print(out, ", or one by more and the other by less.");
    if (significance > 0.0)
        ul_print(out, " To %s would take %s.", ul_aim_words(null, false, "it").text,
                 ul_pair_text(&sides, zero, zero, true).text);
}

static void direction_words(const json_t *result, ul_text *out) {
    ul_print(out, "What %s works against the result.",
             ul_worst_sides(result).outcome.sign > 0.0 ? "raises both, or lowers both,"
                                                       : "raises one and lowers the other");
}

static bool has_no_strength(const json_t *benchmark) {
    return isnan(ul_number_at(benchmark, "c_gamma") + ul_number_at(benchmark, "c_delta"));
}

static void verdict_words(const json_t *worst, ul_text *out) {
    const double times = ul_number_at(worst, "benchmarks/0/multiple");
    const ul_digits multiple = ul_trimmed(times, times < 1.6 ? 2 : times < 10.0);
    if (ul_text_at_is(worst, "verdict", "could_overturn"))
        ul_print(out, ", so a confounder like it could overturn the result.");
    else if (ul_text_at_is(worst, "verdict", "too_close"))
        ul_print(out, ". It would take one only %s times as strong, so it is too close to call.",
                 multiple.text);
    else if (ul_text_at_is(worst, "verdict", "clearly_stronger"))
        ul_print(out,
                 ", so a confounder like it is too weak; it would take one %s times as strong.",
                 multiple.text);
    else if (!ul_is_set(worst, "benchmarks_set_scale"))
        ul_print(out, ". That is no verdict, since in these rows the covariates say too little of "
                      "the treatment.");
    else
        ul_print(out, ".");
}

static void comparison_words(const json_t *result, ul_voice voice, ul_text *out) {
    const json_t *worst = ul_at(result, "worst_case"), *first = ul_at(worst, "benchmarks/0");
    const ul_sides sides = ul_worst_sides(result);
    const ul_label name = ul_name_for(result, ul_text_at(first, "name"));
    const bool is_opposed = ul_number_at(first, "direction") < 0.0,
               are_factors = sides.treatment.form.is_factor && sides.outcome.form.is_factor;
    if (ul_count_at(worst, "benchmarks_shown") > 1)
        ul_print(out, "The strongest %scovariate, %s,", voice == UL_IN_PRINT ? "measured " : "",
                 name.text);
    else
        ul_print(out, "%s%s", voice == UL_IN_PRINT ? "The measured covariate " : "", name.text);
    ul_print(out, " %s %s",
             voice == UL_IN_PRINT ? "had corresponding values of"
             : are_factors        ? "multiplies them by"
                                  : "moves them by",
             ul_pair_text(&sides, ul_number_at(first, "c_gamma") / sides.treatment.form.unit,
                          (is_opposed ? -1.0 : 1.0) * ul_number_at(first, "c_delta") /
                              sides.outcome.form.unit,
                          true)
                 .text);
    verdict_words(worst, out);
    if (is_opposed)
        ul_print(out, voice == UL_IN_PRINT
                          ? " That covariate itself acted in the opposite direction."
                          : " That covariate itself pulls the other way.");
    if (ul_number_at(first, "multiple") >= 1.0 && ul_is_set(first, "long_tail"))
        ul_print(out,
                 " But %s has a long tail, and a confounder of that shape does more than its "
                 "benchmark shows.",
                 name.text);
}

void ul_benchmark_words(const json_t *result, ul_voice voice, ul_text *out) {
    const json_t *worst = ul_at(result, "worst_case"), *first = ul_at(worst, "benchmarks/0");
    const size_t shown = ul_count_at(worst, "benchmarks_shown");
    const char *none = voice == UL_IN_PRINT ? "No covariate served as a benchmark, since" : "None:";
    if (!first)
        return;
    if (shown == 0 && ul_is_set(first, "fixed_effect"))
        ul_print(out, "%s the only covariates are fixed effects.", none);
    else if (shown == 0 && ul_is_set(result, "matched_only"))
        ul_print(out, "%s the rows are matched, and the unmatched ones are gone.", none);
    else if (shown == 0 && *ul_text_at(result, "competing") && *ul_text_at(worst, "estimand"))
        ul_print(out,
                 "%s a covariate's strength is on the cause-specific hazard, and these are on the "
                 "subdistribution hazard.",
                 none);
    else if (shown == 0)

        ul_print(out, "%s the covariates do not predict %s.", none,
                 ul_role_name(result, "treatment").text);
    else if (!has_no_strength(first) && isnan(ul_number_at(first, "multiple")))
        ul_print(out, "%s %s does not act on both the treatment and the outcome.", none,
                 ul_name_for(result, ul_text_at(first, "name")).text);
    else if (!has_no_strength(first))
        comparison_words(result, voice, out);
    UL_EACH_AT (other, worst, "benchmarks")
        if (other_index < shown && has_no_strength(other))
            ul_print(out,
                     "%s%s could not be compared, since it decides the treatment or the outcome in "
                     "some rows.",
                     other_index ? " " : "", ul_name_for(result, ul_text_at(other, "name")).text);
}

void ul_worst_case_findings(const json_t *result, ul_findings *findings) {
    ul_estimate_words(result, UL_ON_SCREEN, ul_add_finding(findings, "Estimate"));
    ul_text *out = ul_add_finding(findings, "Worst case");
    ul_tipping_words(result, UL_ON_SCREEN, out);
    ul_print(out, " This holds for any confounder, if ");
    ul_assumption_words(result, out);
    ul_print(out, ".");
    direction_words(result, ul_add_finding(findings, "Direction"));
    ul_benchmark_words(result, UL_ON_SCREEN, ul_add_finding(findings, "Benchmark"));
}
