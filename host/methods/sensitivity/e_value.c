#include "host/methods/sensitivity/e_value.h"
#include "host/ranks/ranks.h"

#include <stdio.h>

/* Below this share an odds ratio is near the risk ratio; above it, the ratio's square root is. */
static const double RARE_SHARE = 0.15;

/* The logistic curve nearest to the normal one has this many times its index. */
static const double LOGITS_PER_PROBIT = 1.702;

static double outcome_share(const ul_study *study) {
    double share = 0.0;
    for (size_t m = 0; m < study->count; m++) {
        const ul_sample *sample = &study->datasets[m].system.sample;
        for (size_t i = 0; i < sample->rows; i++)
            share +=
                sample->weight[i] * sample->y[i] / (double)(study->datasets[m].rows * study->count);
    }
    return ul_shard_total(study->ctx, share);
}

static double e_value(double log_ratio) {
    const double ratio = exp(fabs(log_ratio));
    return ratio + sqrt(ratio * (ratio - 1.0));
}

static ul_e_value scaled_e_value(ul_wald estimate, double factor, const char *name,
                                 const char *remark) {
    ul_e_value found = {e_value(factor * estimate.estimate),
                        e_value(factor * ul_distance_from_zero(estimate)),
                        exp(factor * estimate.estimate), ""};
    snprintf(found.basis, sizeof found.basis, "the %s%s", name, remark);
    return found;
}

ul_e_value ul_e_value_of_ratio(ul_wald log_ratio, const char *ratio) {
    return scaled_e_value(log_ratio, 1.0, ratio, "");
}

ul_e_value ul_e_value_of(const ul_study *study, ul_family family, ul_wald coefficient) {
    if (ul_has_scale(family))
        return (ul_e_value){NAN, NAN, NAN, ""};
    if (!ul_is_binary(family))
        return ul_e_value_of_ratio(coefficient, ul_traits(family).ratio);
    const bool common = outcome_share(study) > RARE_SHARE;
    return scaled_e_value(coefficient,
                          (family == UL_PROBIT ? LOGITS_PER_PROBIT : 1.0) * (common ? 0.5 : 1.0),
                          common ? "square root of the odds ratio" : "odds ratio",
                          family == UL_PROBIT ? " that the probit coefficient approximates" : "");
}

void ul_put_e_value(unlurk_context *ctx, json_t *result, const ul_e_value *found) {
    json_t *entry = ul_put(ctx, result, "e_value", *found->basis ? json_object() : json_null());
    if (!*found->basis)
        return;
    ul_put_number(ctx, entry, "estimate", found->estimate);
    ul_put_number(ctx, entry, "interval", found->interval);
    ul_put_number(ctx, entry, "risk_ratio", found->risk_ratio);
    ul_put_text(ctx, entry, "basis", found->basis);
}
