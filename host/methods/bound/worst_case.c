#include "host/methods/bound/worst_case.h"

#include "host/core/rounding.h"

unlurk_status ul_find_tipping_biases(ul_worst_case *found) {
    ul_bound_target *target = &found->target;
    found->extent = NAN;
    for (size_t e = 0; target->effects.count > 0 && e < UL_EFFECTS;
         e += target->rule.is_difference ? UL_SCALES : 1)
        UL_TRY(ul_overturning_bias(target, e, true, &found->effect_biases[e]));
    found->significance_bias = target->headline == UL_COEFFICIENT
                                   ? ul_distance_from_zero(target->coefficient)
                                   : found->effect_biases[target->headline];
    UL_TRY(ul_overturning_bias(target, target->headline, false, &found->zero_bias));
    return ul_check_flexible(target, &found->flexible);
}

unlurk_status ul_find_worst_case(ul_study *study, double width, ul_worst_case *found) {
    ul_bound_target *target = &found->target;
    *found = (ul_worst_case){0};
    UL_TRY(ul_read_groups(study->ctx, &study->arena, study->options, &study->spec.covariates,
                          &found->groups));
    UL_TRY(ul_fit_target(study, width, target));
    UL_TRY(ul_add_effects(target));
    UL_TRY(ul_find_tipping_biases(found));
    if (found->groups.count > 0)
        UL_TRY(ul_find_worst_benchmarks(target, &found->groups, found->significance_bias,
                                        &found->benchmarks));
    return target->rule.is_difference && isfinite(target->coefficient.estimate)
               ? ul_find_least_squares(study, &found->groups,
                                       ul_distance_from_zero(target->coefficient),
                                       &found->least_squares)
               : UNLURK_OK;
}

static double choose_extent(const ul_worst_case *found, double least) {
    const ul_bias_rule *rule = &found->target.rule;
    if (ul_given(found->target.options, UL_OPT_EXTENT))
        return ul_option_number(found->target.options, UL_OPT_EXTENT);
    const double needed = fmax(1.25 * ul_strength_for(rule, found->zero_bias), 1.0 / rule->width);
    return needed <= least ? least : ul_round_up_nicely(needed);
}

static double widened(double extent, double strength) {
    return 1.05 * strength <= extent ? extent : ul_round_up_nicely(1.05 * strength);
}

static ul_strength choose_view(const ul_worst_case *found) {
    const ul_strength unit = found->target.rule.unit;
    if (ul_given(found->target.options, UL_OPT_EXTENT) || found->benchmarks.shown == 0 ||
        isnan(found->benchmarks.list->multiple))
        return (ul_strength){found->extent, found->extent, 0.0};
    return (ul_strength){widened(found->extent, found->benchmarks.list->c.gamma / unit.gamma),
                         widened(found->extent, found->benchmarks.list->c.delta / unit.delta), 0.0};
}

unlurk_status ul_trace_worst_case(ul_worst_case *found, double least) {
    ul_bound_target *target = &found->target;
    found->extent = choose_extent(found, least);
    found->view = choose_view(found);
    for (size_t i = 0; i < UL_DIAGONAL_POINTS; i++) {
        const double strength = found->extent * (double)i / (UL_DIAGONAL_POINTS - 1);
        UL_TRY(ul_progress(target->ctx, "the worst case", i, UL_DIAGONAL_POINTS));
        UL_TRY(ul_bounds_at(target, target->headline,
                            ul_at_strengths(&target->rule, strength, strength),
                            &found->diagonal[i]));
    }
    return UNLURK_OK;
}
