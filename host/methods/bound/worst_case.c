#include "host/methods/bound/worst_case.h"

#include "host/core/rounding.h"

#include <stdlib.h>

/* With nothing to overturn every multiple is 0, and the stronger group comes first. */
static int least_multiple_first(const void *first, const void *second) {
    const ul_worst_benchmark *a = first, *b = second;
    const double x = isnan(a->multiple) ? INFINITY : a->multiple,
                 y = isnan(b->multiple) ? INFINITY : b->multiple;
    const double in_a = a->c.gamma * a->c.delta, in_b = b->c.gamma * b->c.delta;
    return x != y         ? (x > y) - (x < y)
           : in_a != in_b ? (in_a < in_b) - (in_a > in_b)
                          : (a->group > b->group) - (a->group < b->group);
}

static unlurk_status find_benchmarks(ul_study *study, ul_worst_case *found) {
    const ul_bias_rule *rule = &found->target.rule;
    const ul_groups *groups = &found->groups;
    const ul_family families[] = {ul_in_odds(study->spec.families[0]),
                                  ul_in_odds(study->spec.families[1])};
    UL_TRY(ul_measure_groups(study, groups, families, &found->measured));
    UL_NEW(study->ctx, &study->arena, found->benchmarks, groups->count);
    for (size_t g = 0; found->measured.groups && g < groups->count; g++) {
        const ul_term_strength *own = &found->measured.strengths[g];
        const ul_strength c = {2.0 * own->on_treatment / rule->width,
                               2.0 * own->on_outcome / rule->width, 0.0};
        /* A term that was dropped from the model has no strength. */
        if (groups->named || c.delta > 0.0)
            found->benchmarks[found->benchmark_count++] = (ul_worst_benchmark){
                &groups->groups[g], c,
                ul_multiple_for(rule, (ul_strength){0}, c, found->significance_bias)};
    }
    qsort(found->benchmarks, found->benchmark_count, sizeof *found->benchmarks,
          least_multiple_first);
    return UNLURK_OK;
}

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
        UL_TRY(find_benchmarks(study, found));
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
    if (ul_given(found->target.options, UL_OPT_EXTENT) || found->benchmark_count == 0 ||
        !ul_sets_a_scale(&found->measured))
        return (ul_strength){found->extent, found->extent, 0.0};
    return (ul_strength){widened(found->extent, found->benchmarks->c.gamma / unit.gamma),
                         widened(found->extent, found->benchmarks->c.delta / unit.delta), 0.0};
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
