#include "host/report/correction_words.h"

#include "host/report/paragraphs.h"
#include "host/report/tables.h"

typedef struct {
    const char *method, *how, *source, *assumptions; /* The last follows "that". */
} account;

static const account ACCOUNTS[] = {
    {"negcontrol", "corrected by two negative controls", "Shi et al. 2020",
     "the exposure control does not affect the outcome, that neither it nor the treatment affects "
     "the outcome control, and that given the covariates "
     "one categorical confounder explains every other link between them"},
    {"mnar", "with confounders missing not at random", "after Li 2025",
     "the covariates would remove all confounding if fully seen, and that their being missing may "
     "depend on their own values and the treatment, but given those not on the outcome"},
    {"tsiv", "by an instrument in two samples", "Sun, preprint",
     "given the covariates the instrument is independent of unmeasured confounders and reaches the "
     "outcome only through the treatment, "
     "that the effect is linear and varies only with any modifiers, and that the two samples are "
     "separate and share these relations"},
};

static const account *account_of(const json_t *result) {
    const account *found = ACCOUNTS;
    while (found + 1 < ACCOUNTS + UL_COUNT(ACCOUNTS) &&
           !ul_text_at_is(result, "method", found->method))
        found++;
    return found;
}

void ul_correction_title(const json_t *result, ul_text *out) {
    ul_print(out, "The effect of %s on %s, %s", ul_role_name(result, "treatment").text,
             ul_role_name(result, "outcome").text, account_of(result)->how);
}

static ul_scale scale_of(const json_t *result) {
    return (ul_scale){.std_error = ul_number_at(ul_headline_of(result), "std_error")};
}

static void headline_words(const json_t *result, bool in_print, ul_text *out) {
    const json_t *entry = ul_headline_of(result);
    ul_print(out, "The effect of %s%s on the %s of %s %s %s%s, by the %s estimator.",
             *ul_text_at(result, "treatment/one") ? "" : "one more unit of ",
             ul_role_name(result, "treatment").text,
             *ul_text_at(result, "outcome/one") ? "probability" : "mean",
             ul_role_name(result, "outcome").text, in_print ? "was" : "is",
             ul_value_text(result, scale_of(result), entry, in_print ? "CI" : "interval").text,
             ul_find(result, "modifiers/0") ? " where every modifier is 0" : "",
             ul_text_at(entry, "description"));
}

void ul_correction_headline(const json_t *result, ul_text *out) {
    headline_words(result, false, out);
}

static void comparison_words(const json_t *result, bool in_print, ul_text *out) {
    const json_t *entry = ul_headline_of(result),
                 *complete = ul_entry_with(result, "estimates", "estimator", "complete-case");
    const char *lead = in_print ? " " : "", *is = in_print ? "was" : "is";
    if (ul_find(entry, "confounded")) {
        ul_print(out, "%sWithout the controls' correction it %s %s.", lead, is,
                 ul_value_text(result, scale_of(result), ul_at(entry, "confounded"), NULL).text);
    } else if (isfinite(ul_number_at(complete, "estimate"))) {
        ul_print(out, "%sIn the complete rows alone it %s %s.", lead, is,
                 ul_on_scale(scale_of(result), ul_number_at(complete, "estimate")).text);
    } else if (json_is_string(ul_find(entry, "robust_set"))) {
        ul_print(out, "%sThe confidence set that allows for a weak instrument %s ", lead, is);
        ul_robust_set_words(entry, out);
        ul_print(out, ".");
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

static void control_words(const json_t *result, ul_text *out) {
    if (!ul_find(result, "nc_exposure"))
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
    if (ul_find(result, "link"))
        ul_print(out, "%s link; a confounder with %zu levels%s", ul_text_at(result, "link"),
                 ul_count_at(result, "confounder_levels"),
                 ul_text_at_is(result, "reduce", "pinv") ? ", by pseudo-inverse" : "");
    if (ul_find(result, "route"))
        ul_print(out, "%s route; degree %zu; %zu folds", ul_text_at(result, "route"),
                 ul_count_at(result, "degree"), ul_count_at(result, "folds"));
    if (json_is_number(ul_find(result, "diagnostics/penalty")))
        ul_print(out, "; penalty %.3g", ul_number_at(result, "diagnostics/penalty"));
    if (ul_find(result, "treatment_model"))
        ul_print(out, "%s treatment model; %s instrument model",
                 ul_text_at(result, "treatment_model"), ul_text_at(result, "instrument_model"));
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
    setting_words(result, ul_add_finding(findings, "Settings"));
}

static void methods_words(const json_t *result, ul_text *out) {
    const account *own = account_of(result);
    ul_print(out, "We estimated the effect of %s on %s in ", ul_role_name(result, "treatment").text,
             ul_role_name(result, "outcome").text);
    if (ul_find(result, "instrument"))
        ul_print(out,
                 "a sample of %zu with the outcome and one of %zu with the treatment, using %s as "
                 "an instrument",
                 ul_count_at(result, "diagnostics/n_primary"),
                 ul_count_at(result, "diagnostics/n_auxiliary"),
                 ul_name_for(result, ul_text_at(result, "instrument/name")).text);
    else if (ul_find(result, "nc_exposure"))
        ul_print(out,
                 "%zu observations, using %s as a negative control exposure and %s as a negative "
                 "control outcome",
                 ul_count_at(result, "n"),
                 ul_name_for(result, ul_text_at(result, "nc_exposure/name")).text,
                 ul_name_for(result, ul_text_at(result, "nc_outcome/name")).text);
    else
        ul_print(out,
                 "%zu observations, %zu of them with covariates missing, perhaps not at random",
                 ul_count_at(result, "n"),
                 ul_count_at(result, "n") - ul_count_at(result, "diagnostics/n_complete"));
    ul_print(out, ", and ");
    ul_adjustment_words(result, out);
    ul_print(out, ".");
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
    const bool is_shifted = ul_is_set(ul_entry_with(result, "checks", "check", "shift"), "warned");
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
            ul_on_scale(scale_of(result), least).text,
            ul_on_scale(scale_of(result), greatest).text);
    UL_EACH_AT (check, result, "checks")
        if (ul_is_set(check, "warned"))
            ul_print(out, "%s %s", warned++ ? "" : " The diagnostics call for caution.",
                     ul_text_at(check, "text"));
    ul_print(out, "%s", warned ? "" : " No diagnostic gave cause for concern.");
}

const ul_paragraphs ul_correction_paragraphs = {methods_words, results_words};
