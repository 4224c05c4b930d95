#include "host/strength/e_value.h"
#include "host/ranks/ranks.h"

#include <stdio.h>

/* Up to this share, and its rounding, an odds ratio is near the risk ratio; above, its root is. */
static const double RARE_SHARE = 0.15 + 1e-9;

/* The logistic curve nearest to the normal one has this many times its index. */
static const double LOGITS_PER_PROBIT = 1.702;

static const double LOG_RISKS_PER_DEVIATION = 0.91;

static double outcome_share(const ul_study *study) {
    double share = 0.0;
    for (size_t m = 0; m < study->count; m++) {
        const ul_sample *sample = &study->datasets[m].sample;
        share += study->datasets[m].event_risk / (double)study->count;
        for (size_t i = 0; !study->spec.is_survival && i < sample->rows; i++)
            share +=
                sample->weight[i] * sample->y[i] / (double)(study->datasets[m].rows * study->count);
    }
    return ul_shard_total(study->ctx, share);
}

static double e_value(double log_ratio) {
    const double ratio = exp(fabs(log_ratio));
    return ratio + sqrt(ratio * (ratio - 1.0));
}

static ul_e_value scaled_e_value(ul_wald estimate, double null, double factor, const char *name,
                                 const char *remark) {
    ul_e_value found = {e_value(factor * (estimate.estimate - null)),
                        e_value(factor * ul_distance_from(estimate, null)),
                        exp(factor * estimate.estimate), ""};
    snprintf(found.conversion, sizeof found.conversion, "the %s%s", name, remark);
    return found;
}

/* VanderWeele's approximation for a common event. */
static double hazard_as_risk(double log_ratio) {
    const double root = exp(0.5 * log_ratio);
    return log(expm1(-M_LN2 * root) / expm1(-M_LN2 / root));
}

bool ul_depends_on_rarity(const char *ratio) {
    return strcmp(ratio, "odds ratio") == 0 || strcmp(ratio, "hazard ratio") == 0;
}

ul_e_value ul_e_value_of_ratio(ul_wald log_ratio, double null, const char *ratio, bool is_rare) {
    if (is_rare || !ul_depends_on_rarity(ratio))
        return scaled_e_value(log_ratio, null, 1.0, ratio, "");
    if (*ratio == 'o')
        return scaled_e_value(log_ratio, null, 0.5, "square root of the odds ratio", "");
    const ul_wald risk = {.estimate = hazard_as_risk(log_ratio.estimate),
                          .conf_low = hazard_as_risk(log_ratio.conf_low),
                          .conf_high = hazard_as_risk(log_ratio.conf_high)};
    return scaled_e_value(risk, hazard_as_risk(null), 1.0, ratio, " converted for a common event");
}

ul_e_value ul_e_value_of(const ul_study *study, ul_family family, ul_wald coefficient,
                         double null) {
    if (ul_has_scale(family))
        return ul_e_value_of_difference(coefficient, null, ul_unit_strength(study).delta);
    if (!ul_is_binary(family) && !study->spec.is_survival)
        return ul_e_value_of_ratio(coefficient, null, ul_traits(family).ratio, true);
    const bool is_rare = ul_given(study->options, UL_OPT_RARE_OUTCOME)
                             ? ul_option_is(study->options, UL_OPT_RARE_OUTCOME, "yes")
                             : outcome_share(study) <= RARE_SHARE;
    if (family != UL_PROBIT)
        return ul_e_value_of_ratio(
            coefficient, null, study->spec.is_survival ? "hazard ratio" : "odds ratio", is_rare);
    return scaled_e_value(coefficient, null, LOGITS_PER_PROBIT * (is_rare ? 1.0 : 0.5),
                          is_rare ? "odds ratio" : "square root of the odds ratio",
                          " that the probit coefficient approximates");
}

ul_e_value ul_e_value_of_difference(ul_wald difference, double null, double sigma) {
    return scaled_e_value(difference, null, LOG_RISKS_PER_DEVIATION / sigma,
                          "value of exp(0.91 difference / residual SD)", "");
}

void ul_put_e_value(unlurk_context *ctx, json_t *parent, const char *key, const ul_e_value *found) {
    json_t *entry = ul_put(ctx, parent, key, *found->conversion ? json_object() : json_null());
    if (!*found->conversion)
        return;
    ul_put_number(ctx, entry, "estimate", found->estimate);
    ul_put_number(ctx, entry, "interval", found->interval);
    ul_put_number(ctx, entry, "risk_ratio", found->risk_ratio);
    ul_put_text(ctx, entry, "basis", found->conversion);
}
