#include "host/methods/bound/worst_case.h"

#include "host/core/rounding.h"
#include "host/methods/bound/balance.h"
#include "host/methods/bound/censoring.h"

enum { BENCHMARKS_IN_VIEW = 3 };
static const double MOST_WIDENING = 3.0;

unlurk_status ul_begin_bound(unlurk_context *ctx, const unlurk_options *options, ul_study *study) {
    UL_TRY(ul_begin_study(ctx, options, study));
    study->spec.any_amount = study->spec.is_summarised = true;
    study->spec.was_probit = study->spec.families[0] == UL_PROBIT;
    if (ul_has_probit(study))
        ul_note(ctx, "the worst case is stated in odds, so logit is fitted in place of probit");
    for (size_t part = 0; part < 2; part++)
        if (study->spec.families[part] == UL_PROBIT)
            study->spec.families[part] = UL_LOGIT;
    return UNLURK_OK;
}

unlurk_status ul_find_tipping_biases(ul_arena *arena, ul_worst_case *found) {
    ul_bound_target *target = &found->target;
    found->extent = NAN;
    UL_TRY(ul_read_null(target));
    UL_TRY(ul_find_stated(target, arena, &found->stated));
    for (const size_t *e = target->effects.listed;
         e < target->effects.listed + target->effects.count; e++)
        UL_TRY(ul_overturning_bias(target, *e, true, &found->effect_biases[*e]));
    found->significance_bias = target->headline == UL_COEFFICIENT
                                   ? ul_distance_from(target->coefficient, target->null)
                                   : found->effect_biases[target->headline];
    UL_TRY(ul_overturning_bias(target, target->headline, false, &found->zero_bias));
    if (target->headline != UL_COEFFICIENT && isnan(found->zero_bias))
        return UL_BAD_CALL(
            target->ctx,
            "no hidden confounder, however strong, takes the average effect to %g, since each "
            "row's own outcome is seen; give a --null nearer the estimate of %s",
            target->null, ul_brief(ul_unbiased(target, target->headline).estimate).text);
    return ul_check_flexible(target, &found->flexible);
}

unlurk_status ul_find_worst_case(ul_study *study, double width, ul_worst_case *found) {
    ul_bound_target *target = &found->target;
    *found = (ul_worst_case){0};
    UL_TRY(ul_read_groups(study->ctx, &study->arena, study->options, &study->spec.covariates,
                          &found->groups));
    UL_TRY(ul_fit_target(study, width, target));
    UL_TRY(ul_adopt_estimate(target));
    UL_TRY(ul_add_effects(target));
    UL_TRY(ul_adopt_average(target));
    UL_TRY(ul_find_tipping_biases(&study->arena, found));
    ul_warn_of_imbalance(study);
    UL_TRY(ul_check_censoring(target));
    if (found->groups.count > 0)
        UL_TRY(ul_find_worst_benchmarks(target, &found->groups, found->significance_bias,
                                        &found->benchmarks));
    if (target->rule.is_difference && !target->stands_for && ul_is_own_coefficient(target)) {
        UL_TRY(ul_find_least_squares(study, &found->groups, target->coefficient, target->null,
                                     &found->least_squares));
        /* Oster's delta goes by how far the covariates move the estimate. */
        if (found->benchmarks.measured.weights_balance)
            found->least_squares.oster.delta = found->least_squares.oster.estimate = NAN;
        return UNLURK_OK;
    }
    return ul_given(study->options, UL_OPT_R_MAX)
               ? UL_BAD_CALL(study->ctx,
                             "--r-max is for Oster's delta, which needs a least-squares regression "
                             "on the covariates, with one coefficient and no balancing weights; "
                             "leave it out")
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

/* It holds a stated confounder and the strongest benchmark, and the next ones unless they would
 * crowd out the rest. */
static ul_strength choose_view(const ul_worst_case *found) {
    const ul_strength unit = found->target.rule.unit;
    ul_strength view = {found->extent, found->extent, 0.0};
    if (ul_given(found->target.options, UL_OPT_EXTENT))
        return view;
    if (found->stated.count == 1) {
        const ul_strength c = ul_stated_strength(&found->target, *found->stated.list);
        if (isfinite(c.gamma + c.delta))
            view = (ul_strength){widened(view.gamma, c.gamma / unit.gamma),
                                 widened(view.delta, c.delta / unit.delta), 0.0};
    }
    for (size_t b = 0; b < ul_smaller(found->benchmarks.shown, BENCHMARKS_IN_VIEW); b++) {
        const ul_worst_benchmark *own = &found->benchmarks.list[b];
        if (isnan(own->multiple))
            break;
        const ul_strength wider = {widened(view.gamma, own->c.gamma / unit.gamma),
                                   widened(view.delta, own->c.delta / unit.delta), 0.0};
        if (b == 0 || fmax(wider.gamma / view.gamma, wider.delta / view.delta) <= MOST_WIDENING)
            view = wider;
    }
    return view;
}

/* At the one strength that was given, or else at the first that changes the headline. */
static unlurk_status trace_risks(ul_worst_case *found) {
    const ul_bias_rule *rule = &found->target.rule;
    const double strength = ul_strength_for(
        rule, found->significance_bias > 0.0 ? found->significance_bias : found->zero_bias);
    return ul_find_risks(
        &found->target,
        found->has_effect_bounds
            ? found->given
            : ul_at_strengths(rule, strength, strength * ul_side_of_null(&found->target)),
        &found->risks);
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
    const ul_bias_rule *rule = &target->rule;
    if (target->effects.count > 0 && target->effects.averaged->horizon)
        UL_TRY(trace_risks(found));
    found->steps = ul_round_strengths(
        ul_leading_side(ul_rule_side(rule, false), ul_rule_side(rule, true)), 0.0, found->extent);
    for (size_t i = 0; i < found->steps.count; i++) {
        const double strength = found->steps.strengths[i];
        UL_TRY(ul_bounds_at(target, target->headline, ul_at_strengths(rule, strength, strength),
                            &found->step_bounds[i]));
    }
    return UNLURK_OK;
}
