#include "host/report/words.h"

#include "host/core/rounding.h"

const char *ul_words(void (*write)(const json_t *, ul_text *), const json_t *result,
                     ul_text *room) {
    ul_text_free(room);
    write(result, room);
    return ul_text_of(room);
}

void ul_list_texts(const json_t *texts, const char *if_none, ul_text *out) {
    ul_list_terms(NULL, texts, if_none, out);
}

void ul_list_terms(const json_t *result, const json_t *terms, const char *if_none, ul_text *out) {
    const size_t count = json_array_size(terms);
    UL_EACH_AT (term, terms, "")
        ul_print(out, "%s%s", ul_list_joint(term_index, count),
                 ul_name_for(result, json_string_value(term)).text);
    ul_print(out, "%s", count ? "" : if_none);
}

bool ul_is_set(const json_t *result, const char *path) {
    return json_is_true(ul_find(result, path));
}

const char *ul_text_if_any(const json_t *result, const char *path) {
    return ul_text_at(ul_find(result, path), "");
}

bool ul_source_is(const json_t *result, const char *source) {
    return strcmp(ul_find(result, "source") ? ul_text_at(result, "source") : "regression",
                  source) == 0;
}

const char *ul_model_name(const char *family) {
    static const char *const NAMES[][2] = {{"logit", "logistic regression"},
                                           {"probit", "probit regression"},
                                           {"poisson", "Poisson regression"},
                                           {"cox", "Cox regression"}};
    for (size_t i = 0; i < UL_COUNT(NAMES); i++)
        if (strcmp(family, NAMES[i][0]) == 0)
            return NAMES[i][1];
    return "linear regression";
}

ul_label ul_range_text(ul_scale scale, const json_t *point, const char *low, const char *high) {
    const double from = ul_number_at(point, low), to = ul_number_at(point, high);
    return isnan(from + to) ? ul_label_of("none")
                            : ul_label_of("%s to %s", ul_on_scale(scale, from).text,
                                          ul_on_scale(scale, to).text);
}

ul_label ul_value_text(const json_t *result, ul_scale scale, const json_t *estimate,
                       const char *kind) {
    return ul_label_of(
        "%s%s (%s%s)", ul_on_scale(scale, ul_number_at(estimate, "estimate")).text,
        scale.in_points ? " percentage points" : "",
        kind ? ul_label_of("%s %s ", ul_percent(ul_number_at(result, "level")).text, kind).text
             : "",
        ul_range_text(scale, estimate, "conf_low", "conf_high").text);
}

ul_label ul_effect_name(const json_t *result, ul_scale scale) {

    return ul_label_of("%s of %s %s %s",
                       scale.in_probits              ? "probit coefficient"
                       : !scale.ratio                ? "difference in the mean"
                       : strstr(scale.ratio, " of ") ? "ratio of the means"
                                                     : scale.ratio,
                       ul_role_name(result, "outcome").text,
                       ul_has_dose(result) ? "per unit of" : "for",
                       ul_role_name(result, "treatment").text);
}

const char *ul_estimand_words(const json_t *result, const char *estimand) {
    return strcmp(estimand, "att") == 0   ? "among the treated"
           : strcmp(estimand, "atc") == 0 ? "among the untreated"
           : strcmp(estimand, "ato") == 0 ? "where the arms overlap"
           : *ul_text_at(result, "weights") ||
                   (ul_is_set(result, "propensity_weights") && strcmp(estimand, "ate") != 0)
               ? "in the weighted sample"
               : "over everyone";
}

const char *ul_restricted_mean_words(const json_t *result) {
    return *ul_text_at(result, "competing")
               ? "restricted mean time (minus the time lost to this event)"
               : "mean time free of the event";
}

const char *ul_per_row_words(const json_t *result) {
    const bool is_timed = *ul_text_if_any(result, "exposure") || *ul_text_if_any(result, "offset");
    return is_timed && ul_text_at_is(result, "outcome/family", "poisson")
               ? " in a row's count over its own follow-up"
               : "";
}

bool ul_has_one_average(const json_t *result) {
    return ul_source_is(result, "regression") && !*ul_text_at(result, "worst_case/ratio") &&
           !ul_find(result, "modifiers/0");
}

void ul_width_words(const ul_sides *sides, ul_text *out) {
    const double width = sides->treatment.form.width;
    if (width != 1.0 && (!sides->treatment.form.is_factor || !sides->outcome.form.is_factor))
        ul_print(out,
                 "A shift is over the confounder's whole range. Divide it by %g for c_gamma or "
                 "c_delta, which are for one unit of the confounder.",
                 width);
}

static ul_label values_text(const json_t *result) {
    const json_t *support = ul_at(result, "law/support"), *prior = ul_at(result, "law/prior");
    const size_t points = json_array_size(support);
    bool equal = true;
    for (size_t k = 1; k < points; k++)
        equal = equal && json_equal(json_array_get(prior, k), json_array_get(prior, 0));
    return ul_label_of("%zu %s likely values from %g to %g", points,
                       equal ? "equally" : "unequally", ul_number_at(support, "0"),
                       json_number_value(json_array_get(support, points - 1)));
}

ul_label ul_law_subject(const json_t *result) {
    if (json_array_size(ul_at(result, "law/support")) == 2)
        return ul_label_of("a yes-or-no confounder with a prevalence of %.3g%%",
                           100.0 * ul_number_at(result, "law/prior/1"));
    return ul_law_is_even(result) ? ul_label_of("a confounder spread evenly over its range")
                                  : ul_label_of("a confounder with %s", values_text(result).text);
}

void ul_law_words(const json_t *result, ul_text *out) {
    ul_print(out, "%s; alpha = ", values_text(result).text);
    if (ul_is_set(result, "law/parametric"))
        ul_print(out, "inf (parametric)");
    else
        ul_print(out, "%g", ul_number_at(result, "law/alpha"));
}
