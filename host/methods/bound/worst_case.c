#include "host/methods/bound/worst_case.h"

#include "host/core/rounding.h"

#include <stdlib.h>
#include <string.h>

/* The treatment's ordinary coefficients, as logit for two values. NULL if it has no finite fit. */
static unlurk_status fit_treatment(ul_study *study, size_t m, ul_family family,
                                   const double **coefficients) {
    const ul_dataset *dataset = &study->datasets[m];
    const ul_sample *sample = &dataset->system.sample;
    const size_t offset = ul_theta_offset(sample->columns, UL_TREATMENT_INDEX);
    *coefficients = dataset->system.ordinary + offset;
    if (family == UL_GAUSSIAN || (study->engine.backend && family == sample->treatment))
        return UNLURK_OK;
    const ul_glm glm =
        ul_glm_on(&dataset->design.q, family, sample->z, sample->weight, sample->separated_z);
    UL_SCRATCH(scratch);
    ul_fit fit;
    double *kept = NULL;
    UL_TRY(ul_start_glm(study->ctx, &scratch, &glm, &fit));
    memcpy(fit.information.is_free, dataset->system.is_free + offset, glm.columns);
    UL_TRY(ul_fit_glm(study->ctx, &glm, &fit));
    UL_NEW(study->ctx, &study->arena, kept, sample->columns);
    *coefficients = fit.state == UL_FIT_CONVERGED
                        ? memcpy(kept, fit.coefficients, sample->columns * sizeof *kept)
                        : NULL;
    return UNLURK_OK;
}

static unlurk_status measure_groups(ul_study *study, ul_worst_case *found) {
    const ul_family family = found->target.rule.is_dose ? UL_GAUSSIAN : UL_LOGIT;
    ul_ordinary_fit *fits = NULL;
    UL_NEW(study->ctx, &study->arena, fits, study->count);
    for (size_t m = 0; m < study->count; m++) {
        UL_TRY(ul_progress(study->ctx, "benchmarks", m, study->count));
        UL_TRY(ul_design_coefficients(study->ctx, &study->arena, &found->target.models[m],
                                      &fits[m].outcome));
        UL_TRY(fit_treatment(study, m, family, &fits[m].treatment));
        if (!fits[m].treatment) {
            ul_warn(study->ctx,
                    "there are no benchmarks, since the covariates decide the treatment in some "
                    "rows (separation); the effect there rests on extrapolation");
            return UNLURK_OK;
        }
    }
    return ul_measure_groups(study, &found->groups, fits, family, &found->measured);
}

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
    UL_TRY(measure_groups(study, found));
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

unlurk_status ul_find_worst_case(ul_study *study, ul_worst_case *found) {
    ul_bound_target *target = &found->target;
    *found = (ul_worst_case){0};
    UL_TRY(ul_read_groups(study->ctx, &study->arena, study->options, &study->spec.covariates,
                          &found->groups));
    UL_TRY(ul_fit_target(study, target));
    UL_TRY(ul_add_effects(target));
    UL_TRY(ul_find_tipping_biases(found));
    if (found->groups.count > 0)
        UL_TRY(find_benchmarks(study, found));
    return target->rule.is_difference && isfinite(target->coefficient.estimate)
               ? ul_find_least_squares(study, &found->groups, &found->least_squares)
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
