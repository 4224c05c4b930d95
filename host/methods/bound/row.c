/* A result in one row, with the summaries that stand beside its worst case. */
#include "host/methods/bound/worst_case.h"
#include "host/ranks/ranks.h"

/* A finished odds or hazard ratio has a single one only if the user says how common the outcome is.
 */
ul_e_value ul_e_value_of_target(const ul_bound_target *target) {
    const double null = ul_null_of(target, UL_COEFFICIENT);
    if (isnan(target->coefficient.estimate))
        return (ul_e_value){0};
    if (!target->ratio)
        return ul_e_value_of_difference(target->coefficient, null, target->rule.unit.delta);
    if (!ul_depends_on_rarity(target->ratio) || ul_given(target->options, UL_OPT_RARE_OUTCOME))
        return ul_e_value_of_ratio(target->coefficient, null, target->ratio,
                                   ul_option_is(target->options, UL_OPT_RARE_OUTCOME, "yes"));
    return target->study ? ul_e_value_of(target->study, ul_in_odds(target->study->spec.families[0]),
                                         target->coefficient, null)
                         : (ul_e_value){0};
}

double ul_learned_robustness(const ul_bound_target *target) {
    const size_t effect = ul_effect_number(UL_ATE, UL_DIFFERENCE);
    if (!(target->spread.representer > 0.0))
        return NAN;
    return ul_robustness(fabs(ul_unbiased(target, effect).estimate - ul_null_of(target, effect)) /
                         (target->spread.sigma * sqrt(target->spread.representer)));
}

/* NaN for an outcome that does not count them. */
static double count_events(const ul_study *study) {
    double events = 0.0;
    if (!study->datasets->is_risk && !study->datasets->has_whole_counts)
        return NAN;
    for (const ul_dataset *own = study->datasets; own < study->datasets + study->count; own++)
        for (size_t i = 0; i < own->sample.rows; i++)
            events += ul_weight_at(own->frequency, i) * own->sample.y[i];
    return round(ul_shard_total(study->ctx, events) / (double)study->count);
}

static void put_subject(json_t *row, const ul_bound_target *target) {
    unlurk_context *ctx = target->ctx;
    const ul_study *study = target->study;
    const double events = study ? count_events(study) : NAN;
    const bool is_average = target->headline != UL_COEFFICIENT;
    ul_put_text(ctx, row, "outcome",
                study ? study->datasets->outcome.response.label
                : ul_given(target->options, UL_OPT_OUTCOME)
                    ? ul_option_text(target->options, UL_OPT_OUTCOME)
                    : "the outcome");
    ul_put_text(ctx, row, "treatment",
                study ? study->datasets->treatment.response.label
                : ul_given(target->options, UL_OPT_TREATMENT)
                    ? ul_option_text(target->options, UL_OPT_TREATMENT)
                    : "the treatment");
    ul_put_text(ctx, row, "by", NULL);
    ul_put_text(ctx, row, "group", NULL);
    ul_put(ctx, row, "n", study ? json_integer((json_int_t)study->datasets->people) : json_null());
    ul_put(ctx, row, "events", isnan(events) ? json_null() : json_integer((json_int_t)events));
    ul_put_text(ctx, row, "effect",
                !is_average         ? target->effect
                : target->is_chance ? "average difference in risks"
                                    : "average difference");
    ul_put_text(ctx, row, "event", study ? study->datasets->outcome.response.levels[1] : NULL);
    ul_put_text(ctx, row, "estimand",
                is_average ? ul_estimand_name(target, target->headline) : NULL);
    ul_put_number(ctx, row, "horizon",
                  is_average ? ul_option_number(target->options, UL_OPT_HORIZON) : NAN);
    ul_put_text(ctx, row, "link",
                target->rule.is_difference ? "identity"
                : *target->ratio == 'o'    ? "logit"
                : *target->ratio == 'h'    ? "log hazard"
                                           : "log");
    ul_put_number(ctx, row, "level", ul_option_number(target->options, UL_OPT_LEVEL));
    ul_put_number(ctx, row, "null", target->null);
    ul_put_number(ctx, row, "sigma", target->rule.is_difference ? target->rule.unit.delta : NAN);
}

static void put_benchmark(json_t *row, const ul_worst_case *found) {
    unlurk_context *ctx = found->target.ctx;
    const ul_bias_rule *rule = &found->target.rule;
    const ul_worst_benchmark *first = found->benchmarks.shown > 0 ? found->benchmarks.list : NULL;
    json_t *entry = ul_put(ctx, row, "benchmark", json_object());
    ul_put_text(ctx, entry, "name", first ? first->group->name : NULL);
    ul_put_number(ctx, entry, "multiple", first ? first->multiple : NAN);
    ul_put_number(ctx, entry, "strength",
                  first && isfinite(first->c.gamma + first->c.delta)
                      ? rule->width * ul_strength_for(rule, ul_bias_at(rule, first->c))
                      : NAN);
}

void ul_put_row(json_t *row, const ul_worst_case *found) {
    const ul_bound_target *target = &found->target;
    ul_bias_rule whole = target->rule; /* as `bound` has it, whatever a working law's range */
    whole.width = 1.0;
    const ul_bias_rule *rule = &whole;
    const ul_least_squares *squares = found->least_squares.groups ? &found->least_squares : NULL;
    const ul_e_value e_value = ul_e_value_of_target(target);
    const double significance = ul_strength_for(rule, found->significance_bias);
    unlurk_context *ctx = target->ctx;
    put_subject(row, target);
    ul_put_wald(ctx, row, ul_unbiased(target, target->headline));
    ul_put_number(ctx, row, "significance", significance);
    ul_put_number(ctx, row, "zero", ul_strength_for(rule, found->zero_bias));
    ul_put_number(ctx, row, "factor",
                  rule->is_dose && rule->is_difference ? NAN : exp(significance));
    ul_put_number(ctx, row, "joint_significance", NAN);
    ul_put_number(ctx, row, "e_value", *e_value.conversion ? e_value.estimate : NAN);
    ul_put_number(ctx, row, "e_value_interval", *e_value.conversion ? e_value.interval : NAN);
    put_benchmark(row, found);
    ul_put_number(ctx, row, "robustness_value",
                  squares ? squares->robustness_value : ul_learned_robustness(target));
    ul_put_number(ctx, row, "oster_delta", squares ? squares->oster.delta : NAN);
    ul_put(ctx, row, "is_negative_control", json_false());
    ul_put_number(ctx, row, "control_strength", NAN);
    ul_put_text(ctx, row, "reason", NULL);
}
