#include "host/report/correction_words.h"

#include "host/report/paragraphs.h"
#include "host/report/tables.h"

typedef struct {
    const char *method, *route, *how, *source, *assumptions; /* The last follows "that". */
} account;

static const account ACCOUNTS[] = {
    {"negcontrol", "regression", "corrected by negative controls",
     "Tchetgen Tchetgen et al. 2024; Liu et al. 2024",
     "the exposure controls do not affect the outcome, that neither they nor the treatment affect "
     "the outcome controls, that the hidden confounders are no more in number than those and act "
     "linearly, and that the effect is constant"},
    {"tsiv", "regression", "by instruments in two samples", "Inoue and Solon 2010",
     "given the covariates the instruments are independent of unmeasured confounders and reach the "
     "outcome only through the treatment, that the effect is linear and constant, and that the two "
     "samples share these relations"},
    {"negcontrol", NULL, "corrected by two negative controls", "Shi et al. 2020",
     "the exposure control does not affect the outcome, that neither it nor the treatment affects "
     "the outcome control, and that given the covariates "
     "one categorical confounder explains every other link between them"},
    {"mnar", NULL, "with confounders missing not at random", "after Li 2025",
     "the covariates would remove all confounding if fully seen, and that their being missing may "
     "depend on their own values and the treatment, but given those not on the outcome"},
    {"tsiv", NULL, "by an instrument in two samples", "Sun, preprint",
     "given the covariates the instrument is independent of unmeasured confounders and reaches the "
     "outcome only through the treatment, "
     "that the effect is linear and varies only with any modifiers, and that the two samples are "
     "separate and share these relations"},
};

static const account *account_of(const json_t *result) {
    const account *found = ACCOUNTS;
    while (found + 1 < ACCOUNTS + UL_COUNT(ACCOUNTS) &&
           !(ul_text_at_is(result, "method", found->method) &&
             (!found->route || ul_text_at_is(result, "route", found->route))))
        found++;
    return found;
}

void ul_correction_title(const json_t *result, ul_text *out) {
    ul_print(out, "The effect of %s on %s, %s", ul_role_name(result, "treatment").text,
             ul_role_name(result, "outcome").text, account_of(result)->how);
}

static bool has_warned(const json_t *result, const char *check) {
    return ul_is_set(ul_entry_with(result, "checks", "check", check), "warned");
}

/* The entry whose robust set goes with the headline, or NULL. Under a survey only one has a set. */
static const json_t *entry_with_set(const json_t *result) {
    const json_t *entries[] = {ul_headline_of(result),
                               ul_entry_with(result, "estimates", "estimator", "ts2sls")};
    for (size_t i = 0; i < UL_COUNT(entries); i++)
        if (json_is_string(ul_find(entries[i], "robust_set")))
            return entries[i];
    return NULL;
}

static bool is_weak(const json_t *result) {
    const json_t *strength = ul_find(ul_headline_of(result), "strength");
    return json_is_number(strength)
               ? json_number_value(strength) < 10.0 || has_warned(result, "first_stage")
               : has_warned(result, ul_find(result, "nc_exposure") ? "strength" : "first_stage");
}

static bool leads_with_complete_rows(const json_t *result) {
    return ul_text_at_is(result, "method", "mnar") &&
           (has_warned(result, "precision") || has_warned(result, "cross_fitting") ||
            has_warned(result, "overlap"));
}

static void set_words(const json_t *result, bool in_print, ul_text *out) {
    const json_t *entry = entry_with_set(result);
    ul_print(out, "confidence set that allows for %s%s %s ",
             ul_find(result, "instrument") ? "a weak instrument" : "weak controls",
             entry == ul_headline_of(result) ? "" : ", by the two-stage estimator,",
             in_print ? "was" : "is");
    ul_robust_set_words(result, entry, out);
    ul_print(out, ".");
}

static void headline_words(const json_t *result, bool in_print, ul_text *out) {
    const json_t *entry = ul_headline_of(result);
    const ul_scale scale = ul_correction_scale(result);
    const char *is = in_print ? "was" : "is", *interval = in_print ? "CI" : "interval";
    ul_corrected_effect_words(result, out);
    if (is_weak(result))
        ul_print(out, " %s only weakly identified.", is);
    if (is_weak(result) && entry_with_set(result)) {
        ul_print(out, " The %s ", ul_percent(ul_number_at(result, "level")).text);
        set_words(result, in_print, out);
    }
    ul_print(out, "%s", is_weak(result) ? " The unreliable estimate" : "");
    ul_print(out, " %s %s%s, by the %s estimator", is,
             ul_value_text(result, scale, entry, interval).text,
             ul_find(result, "modifiers/0") ? " where every modifier is 0" : "",
             ul_text_at(entry, "description"));
    if (leads_with_complete_rows(result))
        ul_print(out, ", but that %s unstable. In the complete rows alone it %s %s", is, is,
                 ul_value_text(result, scale,
                               ul_entry_with(result, "estimates", "estimator", "complete-case"),
                               NULL)
                     .text);
    ul_print(out, ".");
}

void ul_correction_headline(const json_t *result, ul_text *out) {
    headline_words(result, false, out);
}

static void comparison_words(const json_t *result, bool in_print, ul_text *out) {
    const json_t *entry = ul_headline_of(result),
                 *complete = ul_entry_with(result, "estimates", "estimator", "complete-case");
    const ul_scale scale = ul_correction_scale(result);
    const char *lead = in_print ? " " : "", *is = in_print ? "was" : "is";
    if (ul_find(entry, "confounded")) {
        ul_print(out, "%sWithout the controls' correction it %s %s.", lead, is,
                 ul_value_text(result, scale, ul_at(entry, "confounded"), NULL).text);
        lead = " ";
    }
    if (isfinite(ul_number_at(complete, "estimate")) && !leads_with_complete_rows(result))
        ul_print(out, "%sIn the complete rows alone it %s %s.", lead, is,
                 ul_on_scale(scale, ul_number_at(complete, "estimate")).text);
    if (entry_with_set(result) && !is_weak(result)) {
        ul_print(out, "%sThe ", lead);
        set_words(result, in_print, out);
    }
}

void ul_correction_findings(const json_t *result, ul_findings *findings) {
    headline_words(result, false, ul_add_finding(findings, "Estimate"));
    comparison_words(result, false, ul_add_finding(findings, "Beside it"));
    ul_print(ul_add_finding(findings, "Assumed"), "That %s. The data cannot test this.",
             account_of(result)->assumptions);
}

static void response_words(const json_t *response, ul_text *out) {
    ul_print(out, "%s", ul_text_at(response, "name"));
    if (*ul_text_at(response, "one"))
        ul_print(out, "; the level coded 1 is '%s'", ul_text_at(response, "one"));
}

/* A role's terms, or else its one column. */
static const char *role_words(const json_t *result, const char *role, ul_text *room) {
    if (ul_find(ul_at(result, role), "terms"))
        ul_list_terms(result, ul_at(ul_at(result, role), "terms"), "", room);
    else
        ul_print(room, "%s", ul_name_for(result, ul_text_at(ul_at(result, role), "name")).text);
    return ul_text_of(room);
}

static void control_words(const json_t *result, ul_text *out) {
    UL_TEXT(exposures);
    UL_TEXT(outcomes);
    if (ul_find(result, "nc_outcomes"))
        ul_print(out, "exposure: %s; outcome: %s", role_words(result, "nc_exposure", &exposures),
                 role_words(result, "nc_outcome", &outcomes));
    if (!ul_find(result, "nc_exposure/levels/0"))
        return;
    ul_print(out, "exposure %s, with levels ", ul_text_at(result, "nc_exposure/name"));
    ul_list_texts(ul_at(result, "nc_exposure/levels"), "", out);
    ul_print(out, "; outcome %s, with levels ", ul_text_at(result, "nc_outcome/name"));
    ul_list_texts(ul_at(result, "nc_outcome/levels"), "", out);
}

static void row_words(const json_t *result, ul_text *out) {
    if (ul_find(result, "diagnostics/n_primary"))
        ul_print(out, "%zu with the outcome and %zu with the treatment",
                 ul_count_at(result, "diagnostics/n_primary"),
                 ul_count_at(result, "diagnostics/n_auxiliary"));
    else
        ul_print(out, "%zu", ul_count_at(result, "n"));
    if (ul_count_at(result, "n_dropped"))
        ul_print(out, " (%zu dropped)", ul_count_at(result, "n_dropped"));
}

static void setting_words(const json_t *result, ul_text *out) {
    ul_print(out, "%s route", ul_text_at(result, "route"));
    if (*ul_text_if_any(result, "link"))
        ul_print(out, "; %s link; a confounder with %zu levels%s", ul_text_at(result, "link"),
                 ul_count_at(result, "confounder_levels"),
                 ul_text_at_is(result, "reduce", "pinv") ? ", by pseudo-inverse" : "");
    if (ul_find(result, "outcome_family"))
        ul_print(out, "; %s outcome", ul_text_at(result, "outcome_family"));
    if (ul_find(result, "degree"))
        ul_print(out, "; degree %zu; %zu folds", ul_count_at(result, "degree"),
                 ul_count_at(result, "folds"));
    if (json_is_number(ul_find(result, "diagnostics/penalty")))
        ul_print(out, "; penalty %.3g", ul_number_at(result, "diagnostics/penalty"));
    if (*ul_text_if_any(result, "instrument_model"))
        ul_print(out, "; %s treatment model; %s instrument model",
                 ul_text_at(result, "treatment_model"), ul_text_at(result, "instrument_model"));
}

/* Like "weights w and 50 clusters of site", or nothing. */
static const char *survey_words(const json_t *result, ul_text *room) {
    const bool has[] = {*ul_text_if_any(result, "weights"), *ul_text_if_any(result, "strata"),
                        *ul_text_if_any(result, "cluster")};
    const size_t count = (size_t)has[0] + has[1] + has[2];
    if (has[0])
        ul_print(room, "the weights %s", ul_text_at(result, "weights"));
    if (has[1])
        ul_print(room, "%s%zu strata of %s", ul_list_joint(has[0], count),
                 ul_count_at(result, "n_strata"), ul_text_at(result, "strata"));
    if (has[2] && ul_count_at(result, "n_second_clusters"))
        ul_print(room, "%stwo-way clusters of %s", ul_list_joint(count - 1, count),
                 ul_text_at(result, "cluster"));
    else if (has[2])
        ul_print(room, "%s%zu clusters of %s", ul_list_joint(count - 1, count),
                 ul_count_at(result, "n_clusters"), ul_text_at(result, "cluster"));
    return ul_text_of(room);
}

void ul_correction_study(const json_t *result, ul_findings *findings) {
    response_words(ul_at(result, "outcome"), ul_add_finding(findings, "Outcome"));
    response_words(ul_at(result, "treatment"), ul_add_finding(findings, "Treatment"));
    if (ul_find(result, "instrument"))
        response_words(ul_at(result, "instrument"), ul_add_finding(findings, "Instrument"));
    control_words(result, ul_add_finding(findings, "Controls"));
    ul_list_texts(ul_at(result, "covariates"), "none", ul_add_finding(findings, "Covariates"));
    ul_list_texts(ul_find(result, "modifiers"), "", ul_add_finding(findings, "Modifiers"));
    row_words(result, ul_add_finding(findings, "Rows"));
    survey_words(result, ul_add_finding(findings, "Sampling"));
    setting_words(result, ul_add_finding(findings, "Settings"));
}

static void methods_words(const json_t *result, ul_text *out) {
    const account *own = account_of(result);
    const bool is_several = ul_find(result, "instrument/terms/1");
    UL_TEXT(first);
    UL_TEXT(second);
    UL_TEXT(survey);
    ul_print(out, "We estimated the effect of %s on %s in ", ul_role_name(result, "treatment").text,
             ul_role_name(result, "outcome").text);
    if (ul_find(result, "instrument"))
        ul_print(
            out,
            "a sample of %zu with the outcome and one of %zu with the treatment, using %s as %s",
            ul_count_at(result, "diagnostics/n_primary"),
            ul_count_at(result, "diagnostics/n_auxiliary"),
            role_words(result, "instrument", &first), is_several ? "instruments" : "an instrument");
    else if (ul_find(result, "nc_exposure"))
        ul_print(out,
                 "%zu observations, using %s as negative control exposure%s and %s as negative "
                 "control outcome%s",
                 ul_count_at(result, "n"), role_words(result, "nc_exposure", &first),
                 ul_find(result, "nc_exposure/terms/1") ? "s" : "",
                 role_words(result, "nc_outcome", &second),
                 ul_find(result, "nc_outcome/terms/1") ? "s" : "");
    else
        ul_print(out,
                 "%zu observations, %zu of them with covariates missing, perhaps not at random",
                 ul_count_at(result, "n"),
                 ul_count_at(result, "n") - ul_count_at(result, "diagnostics/n_complete"));
    ul_print(out, ", and ");
    ul_adjustment_words(result, out);
    ul_print(out, ".");
    if (*survey_words(result, &survey))
        ul_print(out, " We allowed for %s.", ul_text_of(&survey));
    if (ul_count_at(result, "n_dropped"))
        ul_print(out, " We excluded %zu with missing values that the method needs.",
                 ul_count_at(result, "n_dropped"));
    ul_print(out, " We report the %s estimator (%s). It assumes that %s%s.",
             ul_text_at(ul_headline_of(result), "description"), own->source, own->assumptions,
             ul_text_at_is(ul_find(result, "route"), "", "low-rank")
                 ? ", and it adds a low-rank assumption on the missing covariates"
                 : "");
    if (ul_find(result, "bootstrap"))
        ul_print(out, " We drew %zu bootstrap resamples.", ul_count_at(result, "bootstrap"));
}

static void results_words(const json_t *result, ul_text *out) {
    double least = NAN, greatest = NAN;
    const bool is_shifted = has_warned(result, "shift");
    size_t warned = 0;
    headline_words(result, true, out);
    comparison_words(result, true, out);
    UL_EACH_AT (entry, result, "estimates") {
        if (ul_find(entry, "modifier") || ul_text_at_is(entry, "estimator", "complete-case") ||
            (is_shifted && ul_text_at_is(entry, "estimator", "tsiv")))
            continue;
        least = fmin(least, ul_number_at(entry, "estimate"));
        greatest = fmax(greatest, ul_number_at(entry, "estimate"));
    }
    if (greatest > least)
        ul_print(
            out,
            " Across estimators that rely on different working models it ranged from %s to %s.",
            ul_on_scale(ul_correction_scale(result), least).text,
            ul_on_scale(ul_correction_scale(result), greatest).text);
    UL_EACH_AT (check, result, "checks")
        if (ul_is_set(check, "warned"))
            ul_print(out, "%s %s", warned++ ? "" : " The diagnostics call for caution.",
                     ul_text_at(check, "text"));
    ul_print(out, "%s", warned ? "" : " No diagnostic gave cause for concern.");
}

const ul_paragraphs ul_correction_paragraphs = {methods_words, results_words};
