/* A sensitivity analysis in plain words: the result of bound, tip or analyze. */
#include "host/core/rounding.h"
#include "host/report/figures/scale.h"
#include "host/report/words.h"

static void premise_words(const json_t *result, ul_text *out) {
    if (ul_law_is_even(result)) {
        ul_print(out, "If the confounder is spread evenly over its range, ");
        return;
    }
    ul_print(out, "If the confounder has ");
    ul_values_words(result, out);
    ul_print(out, ", ");
}

static void law_words(const json_t *result, ul_text *out) {
    const double significance = ul_number_at(result, "tipping/significance"),
                 zero = ul_number_at(result, "tipping/zero");
    const char *subject = *ul_text_at(result, "worst_case/estimand") ? "coefficient" : "result";
    if (significance == 0.0 && !isfinite(zero))
        return;
    premise_words(result, out);
    if (significance == 0.0)
        ul_print(out, "it needs strength %s to explain the whole estimate.", ul_brief(zero).text);
    else if (isfinite(significance))
        ul_print(out, "it needs strength %s to make the %s not significant",
                 ul_brief(significance).text, subject);
    else if (json_is_true(ul_at(result, "root_lost/significance")))
        ul_print(out,
                 "the effect can be estimated only up to strength %s, where it is still "
                 "significant. That is not robustness, so go by the worst case.",
                 ul_brief(ul_number_at(result, "reached/significance")).text);
    else
        ul_print(out, "the %s stays significant up to strength %g, where the search ends.", subject,
                 ul_number_at(result, "reached/significance"));
    if (significance > 0.0 && isfinite(zero))
        ul_print(out, ", and %s to explain the whole estimate.", ul_brief(zero).text);
    else if (significance > 0.0 && json_is_true(ul_at(result, "root_lost/zero")))
        ul_print(out, ". Past strength %s the effect cannot be estimated, which is not robustness.",
                 ul_brief(ul_number_at(result, "reached/zero")).text);
    else if (significance > 0.0)
        ul_print(out, ". Some effect is left up to strength %g, where the search ends.",
                 ul_number_at(result, "reached/zero"));
    if (ul_is_in_probits(result))
        ul_print(out,
                 " These strengths are in probit units, so they do not compare with those above.");
}

static bool has_e_value(const json_t *result) {
    return json_is_object(ul_find(result, "e_value")) ||
           json_is_object(ul_find(result, "e_values"));
}

static void one_e_value_words(const json_t *e_value, ul_text *out) {
    ul_print(out, "%s for the estimate and %s for the interval",
             ul_brief(ul_number_at(e_value, "estimate")).text,
             ul_brief(ul_number_at(e_value, "interval")).text);
    if (!ul_text_at_is(e_value, "basis", "the risk ratio"))
        ul_print(out, ", taking %s as the risk ratio", ul_text_at(e_value, "basis"));
}

static void e_value_words(const json_t *result, ul_text *out) {
    const json_t *single = ul_find(result, "e_value"), *both = ul_find(result, "e_values");
    if (!has_e_value(result))
        return;
    ul_print(out, "The E-value is ");
    one_e_value_words(json_is_object(single) ? single : ul_at(both, "rare"), out);
    if (!json_is_object(single)) {
        ul_print(out, ", which suits a rare outcome. For a common one it is ");
        one_e_value_words(ul_at(both, "common"), out);
    }
    ul_print(out, ". It differs from the factors above because it measures how the confounder "
                  "differs between the arms, where a strength measures how the treatment differs "
                  "with the confounder.");
}

static void robustness_words(const json_t *result, ul_text *out) {
    const json_t *summary = ul_at(result, "least_squares");
    if (json_is_null(summary))
        return;
    const double for_significance = ul_number_at(summary, "robustness_value_significance");
    ul_print(out,
             "The robustness value is %s%%: a confounder must explain that much of the residual "
             "variance of both treatment and outcome to explain the whole estimate",
             ul_brief(100.0 * ul_number_at(summary, "robustness_value")).text);
    if (for_significance > 0.0)
        ul_print(out, ", and %s%% to make it not significant",
                 ul_brief(100.0 * for_significance).text);
    ul_print(out,
             ". This uses the classical standard error, %s, where the interval above uses the "
             "sandwich one, %s.",
             ul_brief(ul_number_at(summary, "std_error")).text,
             ul_brief(ul_number_at(result, "worst_case/coefficient/std_error")).text);
}

void ul_analysis_findings(const json_t *result, ul_findings *findings) {
    ul_worst_case_findings(result, findings);
    if (ul_has_law(result))
        law_words(result, ul_add_finding(findings, ul_law_name(result)));
    e_value_words(result, ul_add_finding(findings, "E-value"));
    robustness_words(result, ul_add_finding(findings, "Robustness"));
    if (ul_source_is(result, "estimate"))
        ul_print(ul_add_finding(findings, "Left out"),
                 "Benchmarks, average effects, the check of the model's form, and the estimate for "
                 "a confounder of a stated spread are left out: they need a model that unlurk fits "
                 "itself.");
}

static void model_words(const json_t *result, ul_text *out) {
    if (ul_source_is(result, "predictions")) {
        ul_print(out,
                 " We estimated average effects on %zu observations from cross-fitted predictions, "
                 "by augmented inverse probability weighting.",
                 ul_count_at(result, "n"));
        return;
    }
    ul_print(
        out,
        " We fitted a %s model for %s and a %s model for %s to %zu observations, adjusting for ",
        ul_text_at(result, "outcome/family"), ul_text_at(result, "outcome/name"),
        ul_text_at(result, "treatment/family"), ul_text_at(result, "treatment/name"),
        ul_count_at(result, "n"));
    ul_list_texts(ul_at(result, "covariates"), "no covariates", out);
    ul_print(out, "%s%s", ul_number_at(result, "intercept") == 0.0 ? ", with no intercept" : "",
             ul_find(result, "modifiers/0") ? ", and letting the effect vary with " : "");
    ul_list_texts(ul_find(result, "modifiers"), "", out);
    ul_print(out, ".");
}

static void design_words(const json_t *result, ul_text *out) {
    model_words(result, out);
    if (ul_count_at(result, "n_dropped"))
        ul_print(out, " We left out %zu with missing values%s.", ul_count_at(result, "n_dropped"),
                 *ul_text_at(result, "weights") ? " or no weight" : "");
    if (*ul_text_at(result, "weights"))
        ul_print(out, " Observations were weighted by %s.", ul_text_at(result, "weights"));
    if (ul_number_at(result, "imputed_here") == 1.0)
        ul_print(out, " Missing values were imputed by chained equations, which assumes that they "
                      "are missing at random.");
    if (ul_count_at(result, "imputations") > 1)
        ul_print(out, " Results were pooled over %zu imputations by Rubin's rules.",
                 ul_count_at(result, "imputations"));
    ul_print(out, " Standard errors are sandwich estimates%s%s.",
             *ul_text_at(result, "cluster") ? ", clustered by " : "",
             ul_text_at(result, "cluster"));
}

static void source_words(const json_t *result, ul_text *out) {
    const bool two_valued = !json_is_true(ul_at(result, "worst_case/is_dose"));
    ul_print(out,
             "We assessed sensitivity to unmeasured confounding with unlurk %s, by a bound on the "
             "bias that holds for every distribution of the confounders%s.",
             ul_text_at(result, "version"),
             two_valued && *ul_text_at(result, "worst_case/ratio")
                 ? ", of the kind given by Lee (2011, Statistics in Medicine, doi:10.1002/sim.4151)"
                 : "");
    if (ul_at(result, "effects/0"))
        ul_print(out,
                 " Average effects were bounded by shifting the unseen arm, as in Nabi, Bonvini, "
                 "Kennedy, Huang, Smid and Scharfstein (2024, Biometrics 80(4):ujae106).");
    if (ul_has_law(result)) {
        ul_print(out, " For a confounder with ");
        ul_values_words(result, out);
        ul_print(out, " we also used the semiparametric method of Zhang and Tchetgen Tchetgen "
                      "(2022, J R Stat Soc A 185(Suppl 2):S668-S691), with ");
        ul_penalty_words(result, out);
        ul_print(out, ".");
    }
    if (has_e_value(result))
        ul_print(out, " E-values follow VanderWeele and Ding (2017, Annals of Internal Medicine).");
    if (json_is_object(ul_at(result, "least_squares")))
        ul_print(
            out,
            " Robustness values follow Cinelli and Hazlett (2020, J R Stat Soc B 82(1):39-67).");
}

void ul_methods_words(const json_t *result, ul_text *out) {
    UL_FINDINGS(findings);
    source_words(result, out);
    if (!ul_source_is(result, "estimate"))
        design_words(result, out);
    ul_analysis_findings(result, &findings);
    ul_findings_prose(&findings, out);
}
