#include "host/report/analysis_words.h"
#include "host/report/layout.h"
#include "host/report/words.h"
#include "kernels/families/list.h"

#include <string.h>

const char *const ul_tipping_names[5] = {"significance", "zero", "primal", "dual", "envelope"};

static ul_family_traits traits_of(const json_t *part) {
    ul_family family = 0;
    while (family + 1 < UL_FAMILY_COUNT && !ul_text_at_is(part, "family", ul_traits(family).name))
        family++;
    return ul_traits(family);
}

/* Says which level is 1, unless that is 1 itself. */
static void name_part(const json_t *part, ul_text *out) {
    const bool plain = !*ul_text_at(part, "one") || ul_text_at_is(part, "one", "1");
    ul_print(out, "%s%s%s", ul_text_at(part, "name"), plain ? "" : " = ",
             plain ? "" : ul_text_at(part, "one"));
}

void ul_ordinary_words(const json_t *result, ul_text *out) {
    const json_t *fit = ul_at(result, "ordinary");
    const double scale = ul_number_at(fit, "std_error"), estimate = ul_number_at(fit, "estimate");
    const ul_family_traits outcome = traits_of(ul_at(result, "outcome"));
    ul_print(out, "With no hidden confounding, the %s of ", outcome.effect);
    name_part(ul_at(result, "outcome"), out);
    ul_print(out, " %s ", *ul_text_at(result, "treatment/one") ? "for" : "per unit of");
    name_part(ul_at(result, "treatment"), out);
    ul_print(out, " is %s (%s interval %s to %s)", ul_rounded(estimate, 10 * scale).text,
             ul_percent(ul_number_at(result, "level")).text,
             ul_rounded(ul_number_at(fit, "conf_low"), 10 * scale).text,
             ul_rounded(ul_number_at(fit, "conf_high"), 10 * scale).text);
    if (outcome.ratio)
        ul_print(out, ", which makes the %s %s", outcome.ratio, ul_brief(exp(estimate)).text);
    ul_print(out, ".");
}

static void tipping_words(const json_t *result, ul_text *out) {
    const double significance = ul_number_at(result, "tipping/significance"),
                 zero = ul_number_at(result, "tipping/zero");
    if (significance == 0.0)
        ul_print(out, "The interval already holds 0, so it takes no hidden confounder to leave the "
                      "result not significant.");
    else if (isfinite(significance))
        ul_print(out, "A hidden confounder of strength %s would make the result not significant.",
                 ul_brief(significance).text);
    else if (ul_number_at(result, "root_lost/significance") == 1.0)
        ul_print(out,
                 "The fit has no root beyond strength %s, where the result is still significant. "
                 "That is not robustness: "
                 "the method cannot say what a stronger confounder would do.",
                 ul_brief(ul_number_at(result, "reached/significance")).text);
    else
        ul_print(out,
                 "Under the working law the result stays significant up to strength %g, the limit "
                 "of the search.",
                 ul_number_at(result, "reached/significance"));

    if (isfinite(zero))
        ul_print(out, " At strength %s the estimate itself reaches 0.", ul_brief(zero).text);
    else if (isfinite(significance) && ul_number_at(result, "root_lost/zero") == 1.0)
        ul_print(out,
                 " The root is lost at strength %s, before the estimate reaches 0; that is not "
                 "robustness.",
                 ul_brief(ul_number_at(result, "reached/zero")).text);
    else if (isfinite(significance))
        ul_print(out, " The estimate does not reach 0 by strength %g.",
                 ul_number_at(result, "reached/zero"));
}

static void difference_words(const json_t *part, double index_change, ul_text *out) {
    const ul_family_traits traits = traits_of(part);
    const char *name = ul_text_at(part, "name");
    if (traits.ratio)
        ul_print(out, "their %s of %s by a factor of at most %s",
                 traits.values == UL_VALUES_COUNT ? "rate" : "odds", name,
                 ul_brief(exp(index_change)).text);
    else if (traits.values == UL_VALUES_REAL)
        ul_print(out, "their mean %s by at most %s residual standard deviations (%s)", name,
                 ul_brief(index_change).text,
                 ul_brief(index_change * ul_number_at(part, "sigma")).text);
    else
        ul_print(out, "their %s index of %s by at most %s", traits.name, name,
                 ul_brief(index_change).text);
}

/* The first of the tipping points that is a positive number, or NaN. */
static double headline_strength(const json_t *result) {
    static const char *const PATHS[] = {"tipping/significance", "tipping/envelope", "tipping/zero"};
    for (size_t i = 0; i < UL_COUNT(PATHS); i++)
        if (ul_number_at(result, PATHS[i]) > 0.0)
            return ul_number_at(result, PATHS[i]);
    return NAN;
}

static void meaning_words(const json_t *result, ul_text *out) {
    const json_t *support = ul_at(result, "law/support");
    const double width = json_number_value(json_array_get(support, json_array_size(support) - 1)) -
                         ul_number_at(support, "0");
    const double strength = headline_strength(result);
    if (isnan(strength))
        return;
    ul_print(out, "At strength %s, two people with the same covariates differ in ",
             ul_brief(strength).text);
    difference_words(ul_at(result, "treatment"), strength * width, out);
    ul_print(out, "; with the same treatment too, they differ in ");
    difference_words(ul_at(result, "outcome"), strength * width, out);
    ul_print(out, ".");
}

static void envelope_words(const json_t *result, ul_text *out) {
    const double envelope = ul_number_at(result, "tipping/envelope");
    if (envelope == 0.0)
        return;
    ul_print(out, "The tipping point depends on how the confounder is distributed. In a scan of "
                  "the laws that confound most, ");
    if (isfinite(envelope))
        ul_print(out, "the result can stop being significant at strength %s.",
                 ul_brief(envelope).text);
    else if (ul_number_at(result, "root_lost/envelope") == 1.0)
        ul_print(out,
                 "none overturned the result, but roots were lost from strength %s on, which is "
                 "not robustness.",
                 ul_brief(ul_number_at(result, "reached/envelope")).text);
    else
        ul_print(out, "none overturned the result by strength %g.",
                 ul_number_at(result, "reached/envelope"));
    ul_print(out, " The scan is not a proof for every law.");
}

static void benchmark_words(const json_t *result, ul_text *out) {
    static const char *const TIMES[] = {"as", "twice as", "three times as"};
    const json_t *strongest = ul_find(result, "benchmarks/0");
    if (!strongest)
        return;
    const double scale = 10 * ul_number_at(result, "ordinary/std_error"),
                 sign = ul_number_at(result, "unit_strength/c_delta");
    const bool significant = ul_number_at(result, "tipping/significance") != 0.0;
    ul_print(out, "The strongest benchmark, %s, has strength %s.", ul_text_at(strongest, "name"),
             ul_brief(ul_number_at(strongest, "strength")).text);
    UL_EACH_AT (point, strongest, "adverse") {
        const double estimate = ul_number_at(point, "estimate");
        const double edge =
            significant ? ul_number_at(point, sign > 0.0 ? "conf_low" : "conf_high") : estimate;
        if (edge * sign > 0.0 && point_index + 1 < UL_COUNT(TIMES))
            continue;
        ul_print(out, " A confounder %s strong, working against the result, ", TIMES[point_index]);
        if (isnan(estimate))
            ul_print(out, "is beyond what the fit can follow (%s).", ul_text_at(point, "status"));
        else
            ul_print(out, "would bring the estimate to %s, %s.", ul_rounded(estimate, scale).text,
                     estimate * sign <= 0.0 ? "reversing its sign"
                     : !significant         ? "keeping its sign"
                     : edge * sign > 0.0    ? "still significant"
                                            : "no longer significant");
        break;
    }
}

static void e_value_words(const json_t *result, ul_text *out) {
    if (json_is_number(ul_find(result, "e_value/estimate")))
        ul_print(out,
                 "The E-value is %s for the estimate and %s for the interval, taking %s as the "
                 "risk ratio.",
                 ul_brief(ul_number_at(result, "e_value/estimate")).text,
                 ul_brief(ul_number_at(result, "e_value/interval")).text,
                 ul_text_at(result, "e_value/basis"));
}

void ul_analysis_findings(const json_t *result, ul_findings *findings) {
    const bool lost = ul_number_at(result, "root_lost/significance") == 1.0;
    ul_ordinary_words(result, ul_add_finding(findings, "Estimate"));
    if (lost)
        envelope_words(result, ul_add_finding(findings, "Envelope"));
    tipping_words(result, ul_add_finding(findings, "Tipping point"));
    meaning_words(result, ul_add_finding(findings, "Meaning"));
    benchmark_words(result, ul_add_finding(findings, "Benchmark"));
    if (!lost)
        envelope_words(result, ul_add_finding(findings, "Envelope"));
    e_value_words(result, ul_add_finding(findings, "E-value"));
}

void ul_tipping_meaning(const json_t *result, const char *name, ul_text *out) {
    if (strcmp(name, "zero") == 0) {
        ul_print(out, "the estimate reaches 0");
        return;
    }
    ul_print(out, "the %s interval reaches 0", ul_percent(ul_number_at(result, "level")).text);
    if (strcmp(name, "primal") == 0)
        ul_print(out, ", with the outcome's side held at %g", ul_number_at(result, "far/primal"));
    else if (strcmp(name, "dual") == 0)
        ul_print(out, ", with the treatment's side held at %g", ul_number_at(result, "far/dual"));
    else if (strcmp(name, "envelope") == 0)
        ul_print(out, " under any law of the scan");
}

static void design_words(const json_t *result, ul_text *out) {
    ul_print(
        out,
        "We fitted a %s model for %s and a %s model for %s to %zu observations, adjusting for ",
        ul_text_at(result, "outcome/family"), ul_text_at(result, "outcome/name"),
        ul_text_at(result, "treatment/family"), ul_text_at(result, "treatment/name"),
        ul_count_at(result, "n"));
    ul_list_texts(ul_at(result, "covariates"), "no covariates", out);
    ul_print(out, "%s.", ul_number_at(result, "intercept") == 0.0 ? ", with no intercept" : "");
    if (ul_count_at(result, "n_dropped"))
        ul_print(out, " We left out %zu with missing values%s.", ul_count_at(result, "n_dropped"),
                 *ul_text_at(result, "weights") ? " or no weight" : "");
    if (*ul_text_at(result, "weights"))
        ul_print(out, " Observations were weighted by %s.", ul_text_at(result, "weights"));
    if (ul_number_at(result, "imputed_here") == 1.0)
        ul_print(out, " Missing values were imputed by chained equations with predictive mean "
                      "matching, which assumes that they are missing at random.");
    if (ul_count_at(result, "imputations") > 1)
        ul_print(out, " Results were pooled over %zu imputations by Rubin's rules.",
                 ul_count_at(result, "imputations"));
    ul_print(out, " Standard errors are sandwich estimates%s%s.",
             *ul_text_at(result, "cluster") ? ", clustered by " : "",
             ul_text_at(result, "cluster"));
}

void ul_methods_words(const json_t *result, ul_text *out) {
    ul_print(out,
             "We assessed sensitivity to unmeasured confounding with the semiparametric method of "
             "Zhang and Tchetgen Tchetgen "
             "(\"A Semiparametric Approach to Model-Based Sensitivity Analysis in Observational "
             "Studies\"), as implemented in unlurk %s. ",
             ul_text_at(result, "version"));
    design_words(result, out);
    ul_print(out,
             " An unmeasured confounder U entered both models; its strength is the size of its "
             "coefficient in each%s. The working law of U had ",
             isfinite(ul_number_at(result, "outcome/sigma")) ||
                     isfinite(ul_number_at(result, "treatment/sigma"))
                 ? ", in residual standard deviations for a gaussian model"
                 : "");
    ul_law_words(result, out);
    ul_print(out, ".");
    UL_FINDINGS(findings);
    ul_analysis_findings(result, &findings);
    ul_findings_prose(&findings, out);
}
