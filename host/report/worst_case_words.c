/* The worst case in plain words. */
#include "host/core/rounding.h"
#include "host/report/figures/scale.h"
#include "host/report/words.h"

bool ul_source_is(const json_t *result, const char *source) {
    return strcmp(ul_find(result, "source") ? ul_text_at(result, "source") : "regression",
                  source) == 0;
}

const char *ul_estimand_words(const char *estimand) {
    return strcmp(estimand, "att") == 0   ? "among the treated"
           : strcmp(estimand, "atc") == 0 ? "among the untreated"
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
    ul_print(out, "average %s, ", ul_estimand_words(ul_text_at(effect, "estimand")));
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
    const json_t *worst = ul_at(result, "worst_case"), *flexible = ul_at(worst, "flexible");
    const bool needs_normal = json_is_true(ul_at(worst, "is_dose")) && *ul_text_at(worst, "ratio");
    ul_print(out, " This assumes that %s%s.",
             ul_source_is(result, "predictions")
                 ? "the predictions are cross-fitted, and near the truth"
             : ul_source_is(result, "estimate")
                 ? "the model behind the estimate describes the observed data"
                 : "the regression describes the observed data",
             needs_normal ? ", and that the dose has normal errors" : "");
    if (!ul_source_is(result, "regression") || ul_count_at(flexible, "bent_columns") == 0)
        return;
    const ul_scale scale = ul_headline_scale(result);
    if (*ul_text_at(flexible, "skipped"))
        ul_print(out, " A check with squares and cubes of the covariates was skipped: %s.",
                 ul_text_at(flexible, "skipped"));
    else if (ul_number_at(flexible, "significance") > 0.0)
        ul_print(out,
                 " With squares and cubes of the covariates the estimate is %s, and stays "
                 "significant below strength %s.",
                 ul_on_scale(scale, ul_number_at(flexible, "estimate")).text,
                 ul_brief(ul_number_at(flexible, "significance")).text);
    else
        ul_print(
            out,
            " With squares and cubes of the covariates the estimate is %s, and not significant.",
            ul_on_scale(scale, ul_number_at(flexible, "estimate")).text);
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

static void benchmark_words(const json_t *result, ul_text *out) {
    const json_t *first = ul_at(result, "worst_case/benchmarks/0");
    if (!first)
        return;
    const char *name = ul_text_at(first, "name"),
               *rank = ul_at(result, "worst_case/benchmarks/1")
                           ? ", the strongest of the covariates compared"
                           : "";
    const double multiple = ul_number_at(first, "multiple");
    if (!json_is_true(ul_at(result, "worst_case/benchmarks_set_scale")))
        ul_print(out, "The covariates do not predict the treatment, so they give no yardstick for "
                      "a hidden confounder.");
    else if (multiple == 0.0)
        ul_print(out, "Any confounder would do, so there is nothing to compare with %s%s.", name,
                 rank);
    else if (isnan(multiple))
        ul_print(out,
                 "%s does not act on both the treatment and the outcome, so it is no yardstick.",
                 name);
    else
        ul_print(out, "It would take a confounder %s times as strong as %s%s%s.",
                 ul_brief(multiple).text, name, rank,
                 multiple <= 1.0 ? ". So one like it could overturn the result" : "");
}

void ul_worst_case_findings(const json_t *result, ul_findings *findings) {
    ul_estimate_words(result, ul_add_finding(findings, "Estimate"));
    tipping_words(result, ul_add_finding(findings, "Worst case"));
    meaning_words(result, ul_add_finding(findings, "Meaning"));
    benchmark_words(result, ul_add_finding(findings, "Benchmark"));
}
