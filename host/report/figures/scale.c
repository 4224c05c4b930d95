#include "host/report/figures/scale.h"

#include "host/core/rounding.h"

static const double SPACING_SLACK = 1e-6; /* of a step between support points */

ul_scale ul_coefficient_scale(const json_t *result) {
    return (ul_scale){json_string_value(ul_at(result, "worst_case/ratio")), false,
                      ul_number_at(result, "worst_case/coefficient/std_error"), false};
}

ul_scale ul_difference_scale(const json_t *result, const json_t *effect) {
    return (ul_scale){NULL, json_is_true(ul_at(result, "worst_case/is_chance")),
                      ul_number_at(effect, "std_error"), false};
}

ul_scale ul_headline_scale(const json_t *result) {
    return *ul_text_at(result, "worst_case/estimand")
               ? ul_difference_scale(result, ul_at(result, "worst_case/ordinary"))
               : ul_coefficient_scale(result);
}

ul_scale ul_flexible_scale(const json_t *result) {
    return json_is_true(ul_at(result, "worst_case/flexible/is_average"))
               ? ul_headline_scale(result)
               : ul_coefficient_scale(result);
}

ul_scale ul_law_scale(const json_t *result, double std_error) {
    const char *effect = ul_text_at(result, "effect");
    return (ul_scale){strncmp(effect, "log ", 4) == 0 ? effect + 4 : NULL, false, std_error,
                      ul_text_at_is(result, "outcome/family", "probit")};
}

ul_digits ul_on_scale(ul_scale scale, double value) {
    /* A ratio that is known closely, as one per dollar is, needs more than three digits. */
    if (scale.ratio && scale.std_error < 0.01 && fabs(value) < 1.0)
        return ul_rounded(exp(value), 100.0 * scale.std_error);
    if (scale.ratio)
        return ul_ratio_text(value);
    return scale.in_points ? ul_rounded(100.0 * value, 1e4 * scale.std_error)
                           : ul_rounded(value, 10.0 * scale.std_error);
}

const char *ul_scale_name(ul_scale scale) {
    return scale.ratio        ? scale.ratio
           : scale.in_points  ? "difference in percentage points"
           : scale.in_probits ? "probit coefficient"
                              : "difference in means";
}

ul_label ul_null_text(const json_t *result) {
    const ul_scale scale = ul_headline_scale(result);
    const double null = ul_number_at(result, "worst_case/null");
    return null == 0.0 ? (ul_label){""}
                       : ul_label_of("%.6g%s",
                                     scale.ratio       ? exp(null)
                                     : scale.in_points ? 100.0 * null
                                                       : null,
                                     scale.in_points ? " percentage points" : "");
}

ul_label ul_law_null_text(const json_t *result) {
    return *ul_text_at(result, "worst_case/estimand") && *ul_text_at(result, "worst_case/ratio")
               ? (ul_label){""}
               : ul_null_text(result);
}

ul_label ul_lost_effect_words(ul_label null) {
    return *null.text ? ul_label_of("%s reached", null.text) : ul_label_of("no effect left");
}

bool ul_has_law(const json_t *result) {
    return ul_find(result, "tipping");
}

bool ul_has_dose(const json_t *result) {
    return json_is_true(ul_find(result, "worst_case/is_dose")) ||
           ul_text_at_is(ul_find(result, "treatment/family"), "", "gaussian");
}

bool ul_is_in_probits(const json_t *result) {
    return ul_text_at_is(ul_find(result, "outcome/family"), "", "probit") ||
           ul_text_at_is(ul_find(result, "treatment/family"), "", "probit");
}

bool ul_law_compares(const json_t *result) {
    return ul_has_law(result) && !ul_is_in_probits(result) && !ul_find(result, "balance_terms/0") &&
           !*ul_text_at(result, "worst_case/estimand");
}

bool ul_law_is_even(const json_t *result) {
    const json_t *support = ul_at(result, "law/support"), *prior = ul_at(result, "law/prior");
    const double first = ul_number_at(support, "0"), step = ul_number_at(support, "1") - first;
    bool even = json_array_size(support) > 2;
    UL_EACH_AT (point, support, "")
        even =
            even && json_equal(json_array_get(prior, point_index), json_array_get(prior, 0)) &&
            fabs((json_number_value(point) - first) / step - (double)point_index) < SPACING_SLACK;
    return even;
}

ul_scale ul_correction_scale(const json_t *result) {
    const json_t *family = ul_find(result, "outcome_family");
    return (ul_scale){.ratio = ul_text_at_is(family, "", "logit")     ? "odds ratio"
                               : ul_text_at_is(family, "", "poisson") ? "ratio of means"
                                                                      : NULL,
                      .std_error = ul_number_at(ul_headline_of(result), "std_error")};
}
