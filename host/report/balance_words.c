/* Balancing weights, in words and as a table. */
#include "host/core/rounding.h"
#include "host/report/sensitivity_words.h"
#include "host/report/tables.h"

enum { MOST_TERMS_NAMED = 10, MOST_IN_PRINT = 40 };

static double largest(const json_t *result, const char *key) {
    double most = 0.0;
    UL_EACH_AT (column, result, "balance")
        most = fmax(most, fabs(ul_number_at(column, key)));
    return most;
}

static bool is_weighted(const json_t *result) {
    return *ul_text_at(result, "weights") || ul_is_set(result, "propensity_weights");
}

void ul_balance_words(const json_t *result, ul_voice voice, ul_text *out) {
    if (!ul_at(result, "balance/0"))
        return;
    ul_print(out, "The largest standardised difference between the arms %s %.2f",
             voice == UL_IN_PRINT ? "was" : "is", largest(result, "after"));
    if (is_weighted(result))
        ul_print(out, " after weighting, and %.2f before", largest(result, "before"));
    ul_print(out, ".");
    if (voice == UL_ON_SCREEN && *ul_text_at(result, "worst_case/ratio") &&
        !ul_text_at_is(result, "target", "att") && !*ul_text_at(result, "worst_case/estimand"))
        ul_print(out, " For this target the ratio's tipping points hold as a test of no "
                      "effect; for bounds on an effect's size, go by the averages.");
}

void ul_weighting_methods(const json_t *result, ul_text *out) {
    const char *target = ul_text_if_any(result, "target");
    const json_t *terms = ul_find(result, "balance_terms");
    if (!*target)
        return;
    if (ul_is_set(result, "propensity_weights"))
        ul_print(out,
                 " We%s weighted by a logistic propensity score, for the effect %s, to balance ",
                 *ul_text_at(result, "weights") ? " further" : "",
                 strcmp(target, "ate") == 0 ? "in the whole population"
                                            : ul_estimand_words(result, target));
    else
        ul_print(out, " The %s balanced ", is_weighted(result) ? "weights" : "design");
    ul_print(out, "%s%s", ul_find(result, "covariates/0") ? "the covariates" : "",
             ul_find(result, "covariates/0") && ul_at(terms, "0") ? " and " : "");
    if (json_array_size(terms) > MOST_TERMS_NAMED)
        ul_print(out, "%zu terms", json_array_size(terms));
    else
        ul_list_terms(result, terms, "", out);
    ul_print(out, ".%s", is_weighted(result) ? " Weights were taken as known." : "");
}

static ul_text_table make_balance(const json_t *result) {
    if (!ul_at(result, "balance/0"))
        return (ul_text_table){0};
    ul_text_table table = UL_TABLE("lrr", "covariate", "before", "after");
    UL_EACH_AT (column, result, "balance") {
        if (column_index == MOST_IN_PRINT)
            break;
        ul_cell(&table, "%s", ul_column_name(result, ul_text_at(column, "name")).text);
        for (int is_after = 0; is_after < 2; is_after++) {
            const double value = ul_number_at(column, is_after ? "after" : "before");
            ul_cell(&table, "%s",
                    isnan(value) ? "-"
                                 : ul_label_of("%.3f", fabs(value) < 5e-4 ? 0.0 : value).text);
        }
    }
    return table;
}

static void balance_caption(const json_t *result, ul_text *out) {
    const size_t count = json_array_size(ul_at(result, "balance"));
    ul_print(out, "Balance before and after weighting: the treated's mean less the untreated's, in "
                  "pooled standard deviations.");
    if (count > MOST_IN_PRINT)
        ul_print(out, " These are the first %d of %zu columns.", MOST_IN_PRINT, count);
}

const ul_table_kind ul_balance_table = {make_balance, balance_caption, NULL};
