/* The worst case as keys of a result. */
#include "host/methods/bound/worst_case.h"

#include "host/methods/bound/balance.h"

static const char *scale_name(size_t scale) {
    return scale == UL_DIFFERENCE  ? "difference"
           : scale == UL_LOG_RATIO ? "ratio"
                                   : "restricted_mean";
}

/* On each side of the diagonal. */
enum { ARM_POINTS = 24 };

static void put_effect(json_t *entry, const ul_worst_case *found, size_t effect) {
    unlurk_context *ctx = found->target.ctx;
    const bool is_ratio = ul_scale_of(effect) == UL_LOG_RATIO;
    ul_wald wald = ul_unbiased(&found->target, effect);
    ul_bounds bounds = found->effect_bounds[effect];
    ul_boot_summary boot = found->boot ? found->boot[effect] : (ul_boot_summary){0};
    double *const logarithms[] = {&boot.conf_low, &boot.conf_high,  &wald.estimate,
                                  &wald.conf_low, &wald.conf_high,  &bounds.low,
                                  &bounds.high,   &bounds.conf_low, &bounds.conf_high};
    for (size_t i = 0; is_ratio && i < UL_COUNT(logarithms); i++)
        *logarithms[i] = exp(*logarithms[i]);
    ul_put_text(ctx, entry, "estimand", ul_estimand_name(&found->target, effect));
    ul_put_text(ctx, entry, "scale", scale_name(ul_scale_of(effect)));
    ul_put_wald(ctx, entry, wald);
    ul_put_number(ctx, entry, "null", is_ratio ? 1.0 : ul_null_of(&found->target, effect));
    ul_put_number(ctx, entry, "significance",
                  ul_strength_for(&found->target.rule, found->effect_biases[effect]));
    if (found->has_effect_bounds)
        ul_put_bounds(ctx, entry, &bounds);
    if (found->boot)
        ul_put_bootstrap(ctx, entry, &boot);
}

/* What is bounded, and by which rule. */
static void put_subject(json_t *entry, const ul_bound_target *target) {
    unlurk_context *ctx = target->ctx;
    ul_put_text(ctx, entry, "estimand",
                target->headline == UL_COEFFICIENT ? NULL
                                                   : ul_estimand_name(target, target->headline));
    ul_put_wald(ctx, ul_put(ctx, entry, "ordinary", json_object()),
                ul_unbiased(target, target->headline));
    ul_put_wald(ctx, ul_put(ctx, entry, "coefficient", json_object()), target->coefficient);
    ul_put_number(ctx, entry, "null", target->null);
    ul_put_text(ctx, entry, "ratio", target->ratio);
    ul_put(ctx, entry, "is_chance", json_boolean(target->is_chance));
    ul_put(ctx, entry, "is_dose", json_boolean(target->rule.is_dose));
    json_t *unit = ul_put(ctx, entry, "unit_strength", json_object());
    ul_put_number(ctx, unit, "c_gamma", target->rule.unit.gamma);
    ul_put_number(ctx, unit, "c_delta", target->rule.unit.delta);
    ul_put_number(ctx, entry, "width", target->rule.width);
    ul_put_number(ctx, entry, "dose_variance",
                  target->rule.is_dose && !target->rule.is_difference ? target->rule.variance
                                                                      : NAN);
}

/* From the diagonal, each arm holds one strength at up to the edge of the view, and solves for the
 * other. */
static void put_contour(json_t *list, const ul_worst_case *found, double bias) {
    const ul_bias_rule *rule = &found->target.rule;
    const double middle = ul_strength_for(rule, bias);
    for (int i = -ARM_POINTS; middle > 0.0 && middle <= found->extent && i <= ARM_POINTS; i++) {
        const double held = middle * pow((i < 0 ? found->view.delta : found->view.gamma) / middle,
                                         fabs((double)i) / ARM_POINTS),
                     up = i < 0, across = 1.0 - up;
        const double other = ul_multiple_for(rule, ul_at_strengths(rule, across * held, up * held),
                                             ul_at_strengths(rule, up, across), bias);
        json_t *point = ul_put(found->target.ctx, list, NULL, json_object());
        ul_put_number(found->target.ctx, point, "on_treatment", i < 0 ? other : held);
        ul_put_number(found->target.ctx, point, "on_outcome", i < 0 ? held : other);
    }
}

static void put_on_diagonal(json_t *list, const ul_worst_case *found, double strength,
                            const ul_bounds *bounds) {
    unlurk_context *ctx = found->target.ctx;
    json_t *point = ul_put(ctx, list, NULL, json_object());
    ul_put_number(ctx, point, "strength", strength);
    ul_put_number(ctx, point, "bias", bounds->bias);
    ul_put_bounds(ctx, point, bounds);
    if (!found->boot || found->target.headline != UL_COEFFICIENT)
        return;
    ul_put_number(ctx, point, "boot_conf_low", found->boot[UL_COEFFICIENT].conf_low - bounds->bias);
    ul_put_number(ctx, point, "boot_conf_high",
                  found->boot[UL_COEFFICIENT].conf_high + bounds->bias);
}

static void put_curves(json_t *entry, const ul_worst_case *found) {
    unlurk_context *ctx = found->target.ctx;
    ul_put_number(ctx, entry, "extent", found->extent);
    json_t *view = ul_put(ctx, entry, "view", json_object());
    ul_put_number(ctx, view, "on_treatment", found->view.gamma);
    ul_put_number(ctx, view, "on_outcome", found->view.delta);
    json_t *diagonal = ul_put(ctx, entry, "diagonal", json_array());
    for (size_t i = 0; i < UL_DIAGONAL_POINTS; i++)
        put_on_diagonal(diagonal, found, found->extent * (double)i / (UL_DIAGONAL_POINTS - 1),
                        &found->diagonal[i]);
    json_t *steps = ul_put(ctx, entry, "steps", json_array());
    for (size_t i = 0; i < found->steps.count; i++)
        put_on_diagonal(steps, found, found->steps.strengths[i], &found->step_bounds[i]);
    json_t *contours = ul_put(ctx, entry, "contours", json_object());
    put_contour(ul_put(ctx, contours, "significance", json_array()), found,
                found->significance_bias);
    put_contour(ul_put(ctx, contours, "zero", json_array()), found, found->zero_bias);
}

void ul_put_worst_case(json_t *result, const ul_worst_case *found) {
    const ul_bound_target *target = &found->target;
    const ul_bias_rule *rule = &target->rule;
    unlurk_context *ctx = target->ctx;
    json_t *entry = ul_put(ctx, result, "worst_case", json_object());
    const double significance = ul_strength_for(rule, found->significance_bias);
    ul_put_number(ctx, entry, "significance", significance);
    json_t *factor = ul_put(ctx, entry, "factor", json_object());
    ul_put_number(ctx, factor, "treatment", rule->is_dose ? NAN : exp(rule->width * significance));
    ul_put_number(ctx, factor, "outcome",
                  rule->is_difference ? NAN : exp(rule->width * significance));
    ul_put_number(ctx, entry, "zero", ul_strength_for(rule, found->zero_bias));
    ul_put_number(ctx, entry, "either",
                  rule->is_dose || rule->is_difference ? NAN
                                                       : found->significance_bias / rule->width);
    if (found->boot) {
        const ul_boot_summary *boot = &found->boot[target->headline];
        const double distance = ul_distance_from(
            (ul_wald){.conf_low = boot->conf_low, .conf_high = boot->conf_high}, target->null);
        ul_put_number(ctx, entry, "boot_significance",
                      target->headline == UL_COEFFICIENT && !isnan(boot->std_error)
                          ? ul_strength_for(rule, distance)
                          : NAN);
    }
    ul_put_number(ctx, entry, "robustness_value", ul_learned_robustness(target));
    put_subject(entry, target);
    ul_put_flexible(ctx, ul_put(ctx, entry, "flexible", json_object()), &found->flexible);
    ul_put_worst_benchmarks(ctx, entry, &found->benchmarks);
    if (!isnan(found->extent))
        put_curves(entry, found);
    json_t *effects = ul_put(ctx, result, "effects", json_array());
    for (size_t k = 0; k < target->effects.count; k++)
        put_effect(ul_put(ctx, effects, NULL, json_object()), found, target->effects.listed[k]);
    ul_put_balance(ctx, result, target->study);
    ul_put_risks(result, target, &found->risks);
    ul_put_least_squares(ctx, result, &found->least_squares);
    ul_put_stated(result, target, &found->stated);
}
