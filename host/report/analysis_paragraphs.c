/* The paragraphs of bound, analyze and sweep. They tell of what was run, and of nothing else. */
#include "host/core/rounding.h"
#include "host/report/paragraphs.h"
#include "host/report/sensitivity_words.h"

/* The packages name the columns that they make in brackets, which mean nothing to a reader. */
static void add_column(const json_t *result, const char *key, const char *before,
                       const char *if_unnamed, ul_text *out) {
    const char *column = ul_text_at(result, key);
    const ul_label name = ul_name_for(result, column);
    if (*column)
        ul_print(out, "%s%s", *name.text == '(' ? if_unnamed : before,
                 *name.text == '(' ? "" : name.text);
}

static void model_words(const json_t *result, const char *family, ul_text *out) {
    ul_print(out, "We estimated the effect of %s on %s in %zu %s%s",
             ul_role_name(result, "treatment").text, ul_role_name(result, "outcome").text,
             ul_count_at(result, "n"), ul_is_set(result, "matched_only") ? "matched " : "",
             *ul_text_at(result, "trials") ? "trials" : "observations");
    if (ul_source_is(result, "predictions")) {
        ul_print(out,
                 ", from cross-fitted predictions by augmented inverse probability weighting.");
        return;
    }
    ul_print(out, " by %s%s, ", ul_model_name(family),
             ul_is_set(result, "intercept") ? "" : " with no intercept");
    ul_adjustment_words(result, out);
    ul_print(out, "%s",
             ul_find(result, "modifiers/0") ? ", and letting the effect vary with " : "");
    ul_list_terms(result, ul_find(result, "modifiers"), "", out);
    add_column(result, "exposure", ", with person-time given by ", ", per unit of person-time",
               out);
    add_column(result, "offset", ", with the offset ", ", with an offset", out);
    add_column(result, "entry", ", with entry at ", ", with delayed entry", out);
    add_column(result, "baseline_strata", ", stratified by ", ", with stratified baseline hazards",
               out);
    ul_print(out, ".");
}

void ul_design_words(const json_t *result, ul_text *out) {
    const size_t imputations = ul_count_at(result, "imputations");
    const bool has_weights = *ul_text_at(result, "weights");
    if (ul_count_at(result, "n_other_arms"))
        ul_print(out, " We compared it with %s, and left out %zu in other arms.",
                 ul_text_at(result, "treatment/zero"), ul_count_at(result, "n_other_arms"));
    if (ul_count_at(result, "n_dropped"))
        ul_print(out, " We excluded %zu with missing values%s.", ul_count_at(result, "n_dropped"),
                 has_weights ? " or zero weight" : "");
    add_column(result, "weights", " Observations were weighted by ", " Observations were weighted",
               out);
    if (has_weights)
        ul_print(out, "%s.",
                 ul_is_set(result, "worst_case/weights_balance") &&
                         !*ul_text_if_any(result, "target")
                     ? ", to balance the covariates"
                     : "");
    ul_weighting_methods(result, out);
    if (imputations > 1 && ul_is_set(result, "imputed_here"))
        ul_print(out,
                 " Missing values, assumed missing at random, were imputed %zu times by chained "
                 "equations, and results pooled by Rubin's rules.",
                 imputations);
    else if (imputations > 1)
        ul_print(out, " Results were pooled over %zu imputations by Rubin's rules.", imputations);
    const bool is_own = ul_is_set(result, "given_estimate/keeps_interval");
    ul_print(out, " Standard errors were %s%s", is_own ? "those of the fitted model" : "robust",
             !is_own && ul_text_at_is(result, "variance", "hc1") ? " (HC1)" : "");
    const char *cluster = ul_text_at(result, "cluster"), *comma = strchr(cluster, ',');
    if (comma && ul_count_at(result, "n_second_clusters"))
        ul_print(
            out, ", clustered by both %s and %s",
            ul_name_for(result, ul_label_of("%.*s", (int)(comma - cluster), cluster).text).text,
            ul_name_for(result, comma + 1).text);
    else
        add_column(result, "cluster", ", clustered by ", " and clustered", out);
    add_column(result, "strata", ", within strata of ", ", within the survey's strata", out);
    ul_print(out, ".");
    if (ul_find(result, "bootstrap/replicates"))
        ul_print(out, " We also drew %zu bootstrap resamples%s.",
                 ul_count_at(result, "bootstrap/replicates"), *cluster ? " of whole clusters" : "");
}

static void law_methods(const json_t *result, ul_text *out) {
    ul_print(out,
             "%s, by a %sparametric method (Zhang and Tchetgen Tchetgen 2022) that adds a %s for "
             "the treatment",
             ul_law_subject(result).text, ul_is_set(result, "law/parametric") ? "" : "semi",
             ul_model_name(ul_text_at(result, "treatment/family")));
    if (ul_has_law(result) && ul_text_at_is(result, "outcome/family", "probit"))
        ul_print(out, " to a probit regression for the outcome");
    ul_print(out, ".");
}

static void analysis_methods(const json_t *result, ul_text *out) {
    const json_t *worst = ul_at(result, "worst_case");
    const bool is_lee = !ul_is_set(worst, "is_dose") && *ul_text_at(worst, "ratio"),
               is_average = *ul_text_at(worst, "estimand");
    if (!ul_source_is(result, "estimate")) {
        const char *family = ul_text_at(result, "outcome/family");
        model_words(result, strcmp(family, "probit") == 0 ? "logit" : family, out);
        ul_design_words(result, out);
        ul_horizon_methods(result, out);
        ul_print(out, " ");
    }
    ul_print(out, "We calculated the least unmeasured confounding that could overturn the result, "
                  "by a bound that holds for any confounder");
    if (is_lee || is_average)
        ul_print(out, " (%s%s%s)", is_lee ? "Lee 2011" : "", is_lee && is_average ? "; " : "",
                 is_average ? "Nabi et al. 2024" : "");
    ul_print(out, ", provided that ");
    ul_assumption_words(result, out);
    ul_print(out, ".");
    if (ul_source_is(result, "estimate") && ul_find(result, "n"))
        ul_print(out,
                 " Strengths of the measured covariates came from a %s of the %zu observations.",
                 ul_model_name(ul_text_at(result, "outcome/family")), ul_count_at(result, "n"));
    if (ul_at(result, "stated/0"))
        ul_print(out,
                 " We also corrected the estimate for a stated confounder (Lin et al. 1998)%s.",
                 json_is_object(ul_at(result, "simulated"))
                     ? ", drawing its parameters and the sampling error at random"
                     : "");
    if (ul_has_law(result)) {
        ul_print(out, " We repeated this for ");
        law_methods(result, out);
    }
    if (json_is_object(ul_at(result, "least_squares")))
        ul_print(out, " We also report the robustness value (Cinelli and Hazlett 2020)%s.",
                 isfinite(ul_number_at(result, "least_squares/oster/delta"))
                     ? " and the ratio of selection, delta (Oster 2019)"
                     : "");
    else if (!isnan(ul_number_at(worst, "robustness_value")))
        ul_print(out, " We also report the robustness value (Chernozhukov et al. 2022).");
    else if (json_is_object(ul_find(result, "e_value")) ||
             json_is_object(ul_find(result, "e_values")))
        ul_print(out, " We also report the E-value (VanderWeele and Ding 2017).");
}

static void add_sentence(const json_t *result, void (*write)(const json_t *, ul_voice, ul_text *),
                         ul_text *out) {
    UL_TEXT(sentence);
    write(result, UL_IN_PRINT, &sentence);
    ul_print(out, "%s%s", out->length && sentence.length ? " " : "", ul_text_of(&sentence));
    out->failed |= sentence.failed;
}

/* Where the check of the model's form tells another story, a paper must say so. */
static void flexible_words(const json_t *result, ul_text *out) {
    const json_t *worst = ul_at(result, "worst_case"), *flexible = ul_at(worst, "flexible");
    const double estimate = ul_number_at(flexible, "estimate");
    const bool is_significant = ul_number_at(flexible, "significance") > 0.0;
    if (isnan(estimate) || (is_significant == (ul_number_at(worst, "significance") > 0.0) &&
                            fabs(estimate - ul_number_at(flexible, "plain_estimate")) <=
                                ul_number_at(flexible, "plain_std_error")))
        return;
    ul_print(
        out,
        " With %scurves and products of the covariates added, the %s was %s and %ssignificant.",
        ul_find(result, "balance_terms/0") ? "the balanced terms and " : "",
        ul_scale_name(ul_flexible_scale(result)),
        ul_on_scale(ul_flexible_scale(result), estimate).text, is_significant ? "" : "not ");
}

static void analysis_results(const json_t *result, ul_text *out) {

    add_sentence(result, ul_balance_words, out);
    add_sentence(result, ul_estimate_words, out);
    add_sentence(result, ul_tipping_words, out);
    add_sentence(result, ul_bootstrap_words, out);
    add_sentence(result, ul_benchmark_words, out);
    add_sentence(result, ul_stated_words, out);
    if (ul_has_law(result)) {
        ul_print(out, " ");
        ul_law_tipping_words(result, out);
    }
    const double robustness = fmax(ul_number_at(result, "least_squares/robustness_value"),
                                   ul_number_at(result, "worst_case/robustness_value"));
    if (isnan(robustness))
        add_sentence(result, ul_e_value_words, out);
    else
        ul_print(out, " The robustness value was %s%%.", ul_brief(100.0 * robustness).text);
    if (isfinite(ul_number_at(result, "least_squares/oster/delta")))
        ul_print(out, " Oster's delta was %s, at a greatest R² of %s.",
                 ul_brief(ul_number_at(result, "least_squares/oster/delta")).text,
                 ul_brief(ul_number_at(result, "least_squares/oster/r_max")).text);
    add_sentence(result, ul_risk_words, out);
    flexible_words(result, out);
}

static void sweep_methods(const json_t *result, ul_text *out) {
    model_words(result, ul_text_at(result, "outcome/family"), out);
    ul_design_words(result, out);
    ul_print(out, " At each of %zu strengths we allowed for ",
             json_array_size(ul_at(result, "points")));
    law_methods(result, out);
}

static void point_words(const json_t *result, const json_t *point, ul_text *out) {
    const ul_sides sides = ul_law_sides(result);
    const double on_treatment =
                     ul_adverse_strength(&sides.treatment, ul_number_at(point, "c_gamma")),
                 on_outcome = ul_adverse_strength(&sides.outcome, ul_number_at(point, "c_delta")),
                 interaction = ul_number_at(point, "c_interaction");
    ul_print(
        out, "%s",
        ul_value_text(result, ul_law_scale(result, ul_number_at(point, "std_error")), point, "CI")
            .text);
    if (on_treatment == 0.0 && on_outcome == 0.0 && interaction == 0.0) {
        ul_print(out, ", with no unmeasured confounding");
        return;
    }
    ul_print(out, ", were the confounder to ");
    ul_action_words(&sides, on_treatment, on_outcome, out);
    if (interaction != 0.0)
        ul_print(out, " with an interaction of %g", interaction);
}

static void sweep_results(const json_t *result, ul_text *out) {
    const json_t *least = NULL, *greatest = NULL;
    size_t solved = 0, significant = 0;
    UL_EACH_AT (point, result, "points") {
        const double estimate = ul_number_at(point, "estimate");
        if (isnan(estimate))
            continue;
        solved++;
        significant +=
            ul_number_at(point, "conf_low") > 0.0 || ul_number_at(point, "conf_high") < 0.0;
        least = estimate >= ul_number_at(least, "estimate") ? least : point;
        greatest = estimate <= ul_number_at(greatest, "estimate") ? greatest : point;
    }
    if (solved > 0) {
        ul_print(out, "The %s %s ", ul_effect_name(result, ul_law_scale(result, NAN)).text,
                 least == greatest ? "was" : "ranged from");
        point_words(result, least, out);
    }
    if (least != greatest) {
        ul_print(out, ", to ");
        point_words(result, greatest, out);
    }
    if (solved > 0)
        ul_print(out, ". It was significant at %zu of the %zu strengths with an estimate.",
                 significant, solved);
    if (solved < json_array_size(ul_at(result, "points")))
        ul_print(out,
                 "%sAt %zu strengths there was no estimate, which is no evidence of robustness.",
                 solved ? " " : "", json_array_size(ul_at(result, "points")) - solved);
}

const ul_paragraphs ul_analysis_paragraphs = {analysis_methods, analysis_results};
const ul_paragraphs ul_sweep_paragraphs = {sweep_methods, sweep_results};
