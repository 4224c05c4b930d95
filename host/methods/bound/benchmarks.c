#include "host/methods/bound/benchmarks.h"

#include <stdlib.h>

/* A hidden twin of a covariate gets a multiple of up to about this, by the noise and by its shape.
 */
static const double CLEARLY_STRONGER = 1.5;

enum { LEFT_OUT_BY_DEFAULT = 3 };

static int order_of(double a, double b) {
    return (a > b) - (a < b);
}

/* With nothing to overturn every multiple is 0, and the stronger group comes first. */
static int least_multiple_first(const void *first, const void *second) {
    const ul_worst_benchmark *a = first, *b = second;
    const int keys[] = {
        b->is_compared - a->is_compared,
        order_of(fmin(a->multiple, INFINITY), fmin(b->multiple, INFINITY)),
        order_of(fmax(b->c.gamma * b->c.delta, -1.0), fmax(a->c.gamma * a->c.delta, -1.0))};
    for (size_t k = 0; k < UL_COUNT(keys); k++)
        if (keys[k])
            return keys[k];
    return (a->group > b->group) - (a->group < b->group);
}

static unlurk_status leave_out(const ul_bound_target *target, ul_worst_benchmark *benchmark) {
    const size_t count = target->study->count;
    benchmark->left_out = ul_keeps_estimate(target->study) ? target->study->given.shift : 0.0;
    for (size_t m = 0; m < count; m++) {
        double coefficient = NAN;
        UL_TRY(ul_poll(target->ctx));
        UL_TRY(ul_coefficient_without(target->ctx, &target->models[m], benchmark->group->members,
                                      &coefficient));
        benchmark->left_out += coefficient / (double)count;
    }
    return UNLURK_OK;
}

static ul_worst_benchmark benchmark_of(const ul_bound_target *target, const ul_term_strength *own,
                                       double bias) {
    const ul_bias_rule *rule = &target->rule;
    const ul_strength c = {own->treatment_range / rule->width, own->outcome_range / rule->width,
                           0.0};
    return (ul_worst_benchmark){
        .strength = own,
        .c = c,
        .multiple =
            isnan(c.gamma + c.delta) ? NAN : ul_multiple_for(rule, (ul_strength){0}, c, bias),
        .left_out = NAN,
        .direction = own->covariance == 0.0 || !(c.gamma * c.delta > 0.0)
                         ? NAN
                         : copysign(1.0, own->covariance * ul_side_of_null(target))};
}

static bool is_of_groups(const ul_study *study, const ul_group *group) {
    bool is = ul_given(study->options, UL_OPT_ESTIMATE);
    for (size_t t = 0; t < study->spec.covariates.count; t++)
        is = is && (!group->members[t] || study->spec.covariates.terms[t].is_fixed_effect);
    return is;
}

unlurk_status ul_find_worst_benchmarks(const ul_bound_target *target, const ul_groups *groups,
                                       double bias, ul_worst_benchmarks *found) {
    ul_study *study = target->study;
    UL_TRY(ul_measure_groups(study, groups, true, &found->measured));
    const bool are_alike = !ul_is_on_subdistribution(target);
    UL_NEW(study->ctx, &study->arena, found->list, groups->count);
    for (size_t g = 0; found->measured.groups && g < groups->count; g++) {
        ul_worst_benchmark own = benchmark_of(target, &found->measured.strengths[g], bias);
        own.group = &groups->groups[g];
        own.multiple = are_alike ? own.multiple : NAN;
        own.is_compared = ul_is_compared(groups, g, own.strength);
        /* A term that was dropped from the model has no strength, and a given estimate's groups are
         * none of its covariates. */
        if (!groups->named && (own.c.delta == 0.0 || is_of_groups(study, own.group)))
            continue;
        found->list[found->count++] = own;
        found->shown +=
            own.is_compared && are_alike && (groups->named || found->measured.set_a_scale);
    }
    found->lacks_absorbed = ul_keeps_estimate(study) &&
                            ul_given(study->options, UL_OPT_FIXED_EFFECTS) &&
                            study->datasets->design.dropped.collinear.count > 0;
    if (found->lacks_absorbed)
        ul_warn(study->ctx, "covariates that are constant within the groups have no benchmark, "
                            "though one of them may be the strongest");
    qsort(found->list, found->count, sizeof *found->list, least_multiple_first);
    const size_t refitted =
        isnan(target->coefficient.estimate) || target->stands_for || study->spec.is_table_row ? 0
        : groups->named ? found->count
                        : ul_smaller(found->count, LEFT_OUT_BY_DEFAULT);
    for (size_t b = 0; b < refitted; b++) {
        UL_TRY(ul_progress(study->ctx, "leaving covariates out", b, refitted));
        UL_TRY(leave_out(target, &found->list[b]));
    }
    return UNLURK_OK;
}

static const char *verdict_of(const ul_worst_benchmarks *found) {
    if (found->shown == 0 || !found->measured.set_a_scale || !(found->list->multiple > 0.0) ||
        (found->lacks_absorbed && found->list->multiple > CLEARLY_STRONGER))
        return NULL;
    return found->list->multiple < 1.0                 ? "could_overturn"
           : found->list->multiple <= CLEARLY_STRONGER ? "too_close"
                                                       : "clearly_stronger";
}

void ul_put_worst_benchmarks(unlurk_context *ctx, json_t *entry, const ul_worst_benchmarks *found) {
    json_t *list = ul_put(ctx, entry, "benchmarks", json_array());
    for (size_t b = 0; b < found->count; b++) {
        const ul_worst_benchmark *own = &found->list[b];
        json_t *benchmark = ul_put(ctx, list, NULL, json_object());
        ul_put_text(ctx, benchmark, "name", own->group->name);
        ul_put_number(ctx, benchmark, "c_gamma", own->c.gamma);
        ul_put_number(ctx, benchmark, "c_delta", own->c.delta);
        ul_put_number(ctx, benchmark, "multiple", own->multiple);
        ul_put_number(ctx, benchmark, "left_out", own->left_out);
        ul_put_number(ctx, benchmark, "direction", own->direction);
        ul_put(ctx, benchmark, "fixed_effect", json_boolean(own->strength->is_fixed_effect));
        ul_put(ctx, benchmark, "long_tail", json_boolean(own->strength->has_long_tail));
    }
    ul_put_count(ctx, entry, "benchmarks_shown", found->shown);
    ul_put_text(ctx, entry, "verdict", verdict_of(found));
    ul_put(ctx, entry, "benchmarks_set_scale",
           json_boolean(found->count > 0 && found->measured.set_a_scale));
    ul_put(ctx, entry, "weights_balance", json_boolean(found->measured.weights_balance));
}
