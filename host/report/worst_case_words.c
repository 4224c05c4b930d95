/* The worst case in plain words. */
#include "host/core/rounding.h"
#include "host/report/figures/scale.h"
#include "host/report/words.h"

bool ul_source_is(const json_t *result, const char *source) {
    return strcmp(ul_find(result, "source") ? ul_text_at(result, "source") : "regression",
                  source) == 0;
}

bool ul_has_one_average(const json_t *result) {
    return ul_source_is(result, "regression") && !*ul_text_at(result, "worst_case/ratio") &&
           !ul_find(result, "modifiers/0");
}

const char *ul_estimand_words(const json_t *result, const char *estimand) {
    return strcmp(estimand, "att") == 0     ? "among the treated"
           : strcmp(estimand, "atc") == 0   ? "among the untreated"
           : *ul_text_at(result, "weights") ? "in the weighted sample"
                                            : "over everyone";
}

/* Says which level is 1, unless that is 1 itself. */
static void name_part(const json_t *part, ul_text *out) {
    const bool plain = !*ul_text_at(part, "one") || ul_text_at_is(part, "one", "1");
    ul_print(out, "%s%s%s", ul_text_at(part, "name"), plain ? "" : " = ",
             plain ? "" : ul_text_at(part, "one"));
}

static void value_words(const json_t *result, const json_t *estimate, ul_scale scale,
                        ul_text *out) {
    ul_print(out, "%s%s (%s interval %s to %s).",
             ul_on_scale(scale, ul_number_at(estimate, "estimate")).text,
             scale.in_points ? " percentage points" : "",
             ul_percent(ul_number_at(result, "level")).text,
             ul_on_scale(scale, ul_number_at(estimate, "conf_low")).text,
             ul_on_scale(scale, ul_number_at(estimate, "conf_high")).text);
}

static void coefficient_words(const json_t *result, ul_text *out) {
    const ul_scale scale = ul_coefficient_scale(result);
    ul_print(out, "the %s of ",
             scale.ratio && !strstr(scale.ratio, " of ") ? scale.ratio
             : scale.ratio                               ? "ratio of the means"
                                                         : "difference in the mean");
    name_part(ul_at(result, "outcome"), out);
    ul_print(out, " %s ",
             json_is_true(ul_at(result, "worst_case/is_dose")) ? "per unit of" : "for");
    name_part(ul_at(result, "treatment"), out);
    ul_print(out, " is ");
    value_words(result, ul_at(result, "worst_case/coefficient"), scale, out);
}

static void average_words(const json_t *result, const json_t *effect, ul_text *out) {
    const ul_scale scale = ul_difference_scale(result, effect);
    ul_print(out, "average%s%s, ", ul_has_one_average(result) ? "" : " ",
             ul_has_one_average(result)
                 ? ""
                 : ul_estimand_words(result, ul_text_at(effect, "estimand")));
    name_part(ul_at(result, "treatment"), out);
    ul_print(out, " changes %s", scale.in_points ? "the chance of " : "");
    name_part(ul_at(result, "outcome"), out);
    ul_print(out, " by ");
    value_words(result, effect, scale, out);
}

void ul_estimate_words(const json_t *result, ul_text *out) {
    const char *estimand = ul_text_at(result, "worst_case/estimand");
    const json_t *effect =
        ul_entry_with(result, "effects", "estimand", *estimand ? estimand : "ate");
    /* A difference in means is its own average. */
    const bool has_ratio = *ul_text_at(result, "worst_case/ratio");
    const bool leads =
        isfinite(ul_number_at(result, "worst_case/coefficient/estimate")) && (has_ratio || !effect);
    ul_print(out, "With no hidden confounding%s", leads ? ", " : " and on ");
    if (leads)
        coefficient_words(result, out);
    if (effect) {
        ul_print(out, "%s", leads ? " On " : "");
        average_words(result, effect, out);
    }
    if (ul_is_in_probits(result))
        ul_print(out, " This is from a logit fit, since the worst case is stated in odds.");
}

static void assumption_words(const json_t *result, ul_text *out) {
    const char *assumptions[4] = {
        ul_source_is(result, "predictions")
            ? "that the predictions are cross-fitted and near the truth"
        : ul_source_is(result, "estimate")
            ? "that the model behind the estimate describes the observed data"
            : "that the regression describes the observed data"};
    size_t count = 1;
    if (json_is_true(ul_at(result, "worst_case/is_dose")))
        assumptions[count++] =
            ul_source_is(result, "estimate") && *ul_text_at(result, "worst_case/ratio")
                ? "that the covariates' terms describe the dose's mean, that the dose has normal "
                  "errors, and that the confounder does not alter its slope"
                : "that its terms describe the dose's mean too, and that the confounder does not "
                  "alter the dose's slope";
    if (ul_text_at_is(result, "worst_case/ratio", "hazard ratio"))
        assumptions[count++] = "that treatment is fixed at entry, and that leaving follow-up does "
                               "not depend on the confounder differently in the two arms";
    if (json_is_true(ul_at(result, "worst_case/weights_balance")))
        assumptions[count++] = "that the weights balance the covariates";
    for (size_t i = 0; i < count; i++)
        ul_print(out, "%s%s", i ? "; " : " This assumes ", assumptions[i]);
    ul_print(out, ".");
}

static void flexible_words(const json_t *result, ul_text *out) {
    const json_t *flexible = ul_at(result, "worst_case/flexible");
    const double significance = ul_number_at(flexible, "significance");
    if (!ul_source_is(result, "regression") || !ul_find(result, "covariates/0"))
        return;
    if (*ul_text_at(flexible, "skipped")) {
        ul_print(out, " The check with curves and products of the covariates was skipped: %s.",
                 ul_text_at(flexible, "skipped"));
        return;
    }
    ul_print(out, " With curves and products of the covariates the estimate is %s, and ",
             ul_on_scale(ul_headline_scale(result), ul_number_at(flexible, "estimate")).text);
    if (significance > 0.0)
        ul_print(out, "stays significant below strength %s.", ul_brief(significance).text);
    else
        ul_print(out, "not significant.");
}

static void tipping_words(const json_t *result, ul_text *out) {
    const double significance = ul_number_at(result, "worst_case/significance"),
                 zero = ul_number_at(result, "worst_case/zero");
    const char *subject = *ul_text_at(result, "worst_case/estimand") ? "average effect" : "result";
    if (significance > 0.0)
        ul_print(out,
                 "Whatever its distribution, a hidden confounder needs a strength of at least %s "
                 "to make the %s not significant, and %s to explain the whole estimate.",
                 ul_brief(significance).text, subject, ul_brief(zero).text);
    else
        ul_print(out,
                 "The %s is not significant even with no hidden confounder. To explain the whole "
                 "estimate, one needs a strength of at least %s, whatever its distribution.",
                 subject, ul_brief(zero).text);
    assumption_words(result, out);
    flexible_words(result, out);
}

/* `kind` is like "odds ratio", or "" for a mean. `range` is in units of strength. */
static void difference_words(const json_t *part, const char *kind, double range, double unit,
                             ul_text *out) {
    if (*kind) {
        const bool of_means = strncmp(kind, "ratio", 5) == 0;
        ul_print(out, "a factor of up to %s in their %.*s of ", ul_ratio_text(range).text,
                 of_means ? 4 : (int)strcspn(kind, " "), of_means ? "mean" : kind);
        name_part(part, out);
    } else {
        ul_print(out, "up to %s (%s residual standard deviations) in their mean of %s",
                 ul_brief(range * unit).text, ul_brief(range).text, ul_text_at(part, "name"));
    }
}

static void meaning_words(const json_t *result, ul_text *out) {
    const json_t *worst = ul_at(result, "worst_case");
    const double significance = ul_number_at(worst, "significance"),
                 width = ul_number_at(worst, "width"),
                 strength = significance > 0.0 ? significance : ul_number_at(worst, "zero");
    if (!(strength > 0.0))
        return;
    ul_print(out,
             "At strength %s, two people with the same covariates can differ, because of the "
             "confounder, by ",
             ul_brief(strength).text);
    difference_words(ul_at(result, "treatment"),
                     json_is_true(ul_at(worst, "is_dose")) ? "" : "odds", strength * width,
                     ul_number_at(worst, "unit_strength/c_gamma"), out);
    ul_print(out, "; and with the same treatment too, by ");
    difference_words(ul_at(result, "outcome"), ul_text_at(worst, "ratio"), strength * width,
                     ul_number_at(worst, "unit_strength/c_delta"), out);
    ul_print(out, ".");
    if (ul_number_at(worst, "either") > 0.0)
        ul_print(out, " One factor can be less if the other is more, but neither under %s.",
                 ul_on_scale((ul_scale){"factor", false, ul_number_at(worst, "either")},
                             ul_number_at(worst, "either") * width)
                     .text);
}

static void verdict_words(const json_t *worst, ul_text *out) {
    if (ul_text_at_is(worst, "verdict", "could_overturn"))
        ul_print(out, " So one like it could overturn the result.");
    else if (ul_text_at_is(worst, "verdict", "too_close"))
        ul_print(out, " That is too close to call, since a hidden twin of a covariate can get a "
                      "multiple of up to 1.5.");
    else if (ul_text_at_is(worst, "verdict", "clearly_stronger"))
        ul_print(out, " So it would have to be clearly stronger.");
    if (ul_number_at(worst, "benchmarks/0/multiple") >= 1.0 &&
        json_is_true(ul_at(worst, "benchmarks/0/long_tail")))
        ul_print(out,
                 " But %s has a long tail, and a confounder of that shape does more than its "
                 "benchmark shows.",
                 ul_text_at(worst, "benchmarks/0/name"));
}

static void left_out_words(const json_t *result, const json_t *benchmark, ul_text *out) {
    if (isfinite(ul_number_at(benchmark, "left_out")))
        ul_print(
            out, " Without %s in the model the estimate is %s.", ul_text_at(benchmark, "name"),
            ul_on_scale(ul_coefficient_scale(result), ul_number_at(benchmark, "left_out")).text);
}

static void benchmark_words(const json_t *result, ul_text *out) {
    const json_t *worst = ul_at(result, "worst_case"), *first = ul_at(worst, "benchmarks/0");
    const size_t shown = ul_count_at(worst, "benchmarks_shown");
    const bool sets_scale = json_is_true(ul_at(worst, "benchmarks_set_scale"));
    if (!first)
        return;
    const char *name = ul_text_at(first, "name"),
               *rank = shown > 1 ? ", the strongest of the covariates compared" : "";
    const double multiple = ul_number_at(first, "multiple");
    if (shown == 0 && json_is_true(ul_at(first, "fixed_effect")))
        ul_print(out, "The only covariates are fixed effects, which are no yardstick for a hidden "
                      "confounder unless --benchmark names them.");
    else if (shown == 0)
        ul_print(out, "In these rows the covariates say too little of the treatment to be a "
                      "yardstick for a hidden confounder.");
    else if (isnan(ul_number_at(first, "c_gamma") + ul_number_at(first, "c_delta")))
        ul_print(
            out,
            "%s decides the treatment or the outcome in some rows, so it has no finite strength.",
            name);
    else if (multiple == 0.0)
        ul_print(out, "Any confounder would do, so there is nothing to compare with %s%s.", name,
                 rank);
    else if (isnan(multiple))
        ul_print(out,
                 "%s does not act on both the treatment and the outcome, so it is no yardstick.",
                 name);
    else
        ul_print(out, "It would take a confounder %s times as strong as %s%s.%s",
                 ul_brief(multiple).text, name, rank,
                 sets_scale ? ""
                            : " That is no verdict, since in these rows the covariates say too "
                              "little of the treatment.");
    if (shown == 0)
        return;
    verdict_words(worst, out);
    left_out_words(result, first, out);
    for (size_t b = 1; b < shown; b++) {
        const json_t *other = json_array_get(ul_at(worst, "benchmarks"), b);
        if (isnan(ul_number_at(other, "c_gamma") + ul_number_at(other, "c_delta")))
            ul_print(out,
                     " %s could not be compared, since it decides the treatment or the outcome in "
                     "some rows.",
                     ul_text_at(other, "name"));
    }
}

void ul_worst_case_findings(const json_t *result, ul_findings *findings) {
    ul_estimate_words(result, ul_add_finding(findings, "Estimate"));
    tipping_words(result, ul_add_finding(findings, "Worst case"));
    meaning_words(result, ul_add_finding(findings, "Meaning"));
    benchmark_words(result, ul_add_finding(findings, "Benchmark"));
}
