/* A correction's result in sentences. */
#include "host/report/figures/scale.h"
#include "host/report/tables.h"
#include "host/report/words.h"

typedef struct {
    const char *method, *how, *assumptions;
} account;

static const account ACCOUNTS[] = {
    {"negcontrol", "corrected by two negative controls",
     "The exposure control has no effect on the outcome, and neither it nor the treatment has "
     "any on the outcome control. Given the covariates, one hidden confounder with the stated "
     "number of levels explains every other link between them. The data cannot test this. The "
     "method is from Shi, Miao, Nelson and Tchetgen Tchetgen, \"Multiply robust causal inference "
     "with double-negative control adjustment for categorical unmeasured confounding\"."},
    {"mnar", "with confounders missing not at random",
     "The covariates, if fully seen, would remove all confounding. Whether they are missing may "
     "depend on their own values and on the treatment, but given those not on the outcome. The "
     "data cannot test this. The approach is from Yang, Wang and Ding, \"Causal inference with "
     "confounders missing not at random\", and Li, \"Efficient and Doubly Robust Estimation of "
     "Average Treatment Effects with Confounders Missing Not at Random\". aijpw is unlurk's own "
     "correction of Li's estimator, checked by simulation."},
    {"tsiv", "by an instrument in two samples",
     "Given the covariates, the instrument is independent of the hidden confounders, and reaches "
     "the outcome only through the treatment. The effect is linear in the treatment, and varies "
     "only with the modifiers. Outcome and treatment depend on instrument and covariates alike "
     "in both files, and nobody is in both. The data cannot test this. The method is from Sun, "
     "\"Multiply robust two-sample instrumental variable estimation\"."},
};

static const account *account_of(const json_t *result) {
    const account *found = ACCOUNTS;
    while (found + 1 < ACCOUNTS + UL_COUNT(ACCOUNTS) &&
           !ul_text_at_is(result, "method", found->method))
        found++;
    return found;
}

void ul_correction_title(const json_t *result, ul_text *out) {
    ul_print(out, "The effect of %s on %s, %s", ul_text_at(result, "treatment/name"),
             ul_text_at(result, "outcome/name"), account_of(result)->how);
}

void ul_correction_assumptions(const json_t *result, ul_text *out) {
    ul_print(out, "%s", account_of(result)->assumptions);
}

void ul_correction_headline(const json_t *result, ul_text *out) {
    const json_t *entry = ul_headline_of(result);
    const double scale = 10.0 * ul_number_at(entry, "std_error");
    const bool binary = *ul_text_at(result, "outcome/one"),
               per_unit = !*ul_text_at(result, "treatment/one");
    ul_print(out,
             "%s%s changes the %s of %s by %s (%s interval %s to %s)%s, by the %s estimator, %s.",
             per_unit ? "One more unit of " : "", ul_text_at(result, "treatment/name"),
             binary ? "probability" : "mean", ul_text_at(result, "outcome/name"),
             ul_rounded(ul_number_at(entry, "estimate"), scale).text,
             ul_percent(ul_number_at(result, "level")).text,
             ul_rounded(ul_number_at(entry, "conf_low"), scale).text,
             ul_rounded(ul_number_at(entry, "conf_high"), scale).text,
             ul_find(result, "modifiers/0") ? " where every modifier is 0" : "",
             ul_text_at(entry, "description"), ul_text_at(entry, "estimator"));
    if (ul_find(entry, "confounded"))
        ul_print(out, " Without the controls' correction it would be %s.",
                 ul_rounded(ul_number_at(entry, "confounded/estimate"), scale).text);
    UL_EACH_AT (other, result, "estimates")
        if (ul_text_at_is(other, "estimator", "complete-case"))
            ul_print(out, " The complete rows alone give %s.",
                     ul_rounded(ul_number_at(other, "estimate"), scale).text);
    if (json_is_string(ul_find(entry, "robust_set"))) {
        ul_print(out, " The set that allows for a weak instrument is ");
        ul_robust_set_words(entry, out);
        ul_print(out, ".");
    }
    size_t warned = 0;
    UL_EACH_AT (check, result, "checks")
        warned += ul_number_at(check, "warned") == 1.0;
    if (warned)
        ul_print(out, " %zu of the diagnostics below %s for care.", warned,
                 warned == 1 ? "calls" : "call");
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

void ul_correction_findings(const json_t *result, ul_findings *findings) {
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
