#include "host/report/figures/sides.h"

#include "host/core/rounding.h"

static const char *quantity_of(const char *ratio) {
    static const char *const QUANTITIES[] = {"odds", "risk", "rate", "hazard"};
    for (size_t i = 0; i < UL_COUNT(QUANTITIES); i++)
        if (strncmp(ratio, QUANTITIES[i], strlen(QUANTITIES[i])) == 0)
            return QUANTITIES[i];
    return "mean";
}

ul_sides ul_worst_sides(const json_t *result) {
    const json_t *worst = ul_at(result, "worst_case");
    const char *ratio = ul_text_at(worst, "ratio");
    const bool is_dose = json_is_true(ul_at(worst, "is_dose"));
    const double width = ul_number_at(worst, "width");
    return (ul_sides){
        {{!is_dose, ul_number_at(worst, "unit_strength/c_gamma"), width},
         is_dose ? "" : "odds",
         is_dose,
         1.0,
         ul_role_name(result, "treatment")},
        {{*ratio, ul_number_at(worst, "unit_strength/c_delta"), width},
         json_is_string(ul_find(result, "competing")) && *ul_text_at(worst, "estimand")
             ? "subdistribution hazard"
             : quantity_of(ratio),
         !*ratio,
         ul_number_at(worst, "ordinary/estimate") < ul_number_at(worst, "null") ? -1.0 : 1.0,
         ul_role_name(result, "outcome")}};
}

static ul_named_side law_side(const json_t *result, const char *role, const char *if_gaussian) {
    const json_t *part = ul_at(result, role), *support = ul_at(result, "law/support");
    const double sigma = ul_number_at(part, "sigma"),
                 width = json_number_value(json_array_get(support, json_array_size(support) - 1)) -
                         ul_number_at(support, "0");
    const bool is_probit = ul_text_at_is(part, "family", "probit"), is_gaussian = isfinite(sigma);
    return (ul_named_side){{!is_probit && !is_gaussian, is_gaussian ? sigma : 1.0, width},
                           is_gaussian                              ? if_gaussian
                           : is_probit                              ? "probit index"
                           : ul_text_at_is(part, "family", "logit") ? "odds"
                                                                    : "rate",
                           is_gaussian,
                           1.0,
                           ul_role_name(result, role)};
}

ul_sides ul_law_sides(const json_t *result) {
    ul_sides sides = {law_side(result, "treatment", ""), law_side(result, "outcome", "mean")};
    if (json_number_value(ul_find(result, "unit_strength/c_delta")) < 0.0)
        sides.outcome.sign = -1.0;
    return sides;
}

ul_label ul_quantity_words(const ul_named_side *side) {
    return *side->quantity ? ul_label_of("the %s of %s", side->quantity, side->name.text)
                           : side->name;
}

static ul_label size_text(const ul_named_side *side, double strength, bool in_full) {
    const ul_digits size = ul_adverse_text(side, strength, false);
    const double deviations = fabs(strength) * side->form.width;
    if (!in_full || !side->has_deviations || !(deviations > 0.0))
        return ul_label_of("%s", size.text);
    return ul_label_of("%s (%s SD)", size.text,
                       deviations < 10.0 ? ul_label_of("%.2g", deviations).text
                                         : ul_brief(deviations).text);
}

ul_label ul_pair_text(const ul_sides *sides, double on_treatment, double on_outcome, bool in_full) {
    return ul_label_of("%s and %s", size_text(&sides->treatment, on_treatment, in_full).text,
                       size_text(&sides->outcome, on_outcome, in_full).text);
}

void ul_action_words(const ul_sides *sides, double on_treatment, double on_outcome, ul_text *out) {
    static const char *const VERBS[] = {"shift ", "multiply "};
    const bool first = sides->treatment.form.is_factor, second = sides->outcome.form.is_factor;
    ul_print(
        out, "%s%s by %s and %s%s by %s", VERBS[first], ul_quantity_words(&sides->treatment).text,
        size_text(&sides->treatment, on_treatment, true).text, first == second ? "" : VERBS[second],
        ul_quantity_words(&sides->outcome).text, size_text(&sides->outcome, on_outcome, true).text);
}
