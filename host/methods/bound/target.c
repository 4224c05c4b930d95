#include "host/methods/bound/target.h"

#include "host/core/rounding.h"
#include "host/inference/variance.h"

static const ul_bounds NO_BOUNDS = {NAN, NAN, NAN, NAN, NAN};

static const double NOT_PROPORTIONAL = 0.05; /* a p-value */

/* Under this coefficient of a dose in standard deviations, its score is mostly rounding. */
static const double NO_SLOPE = 1e-6;

static void name_effect(ul_bound_target *target) {
    const ul_sample *sample = &target->study->datasets->sample;
    const ul_family_traits traits = ul_traits(ul_in_odds(sample->outcome));
    target->is_chance = target->study->datasets->is_risk || target->study->spec.is_survival;
    target->effect = traits.effect;
    target->ratio = traits.ratio;
    if (target->study->spec.is_survival) {
        target->effect = "log hazard ratio";
        target->ratio = "hazard ratio";

    } else if (traits.values == UL_VALUES_COUNT && target->is_chance) {
        target->effect = "log risk ratio";
        target->ratio = "risk ratio";
    } else if (traits.values == UL_VALUES_COUNT && !sample->offset &&
               !target->study->datasets->has_whole_counts) {
        target->effect = "log ratio of means";
        target->ratio = "ratio of means";
    }
}

static const double SHORT_VARIANCE = 0.6;

typedef struct {
    const ul_bound_target *target;
    double *trends, *trend_variances; /* by dataset, for Cox's model */
} coefficient_task;

/* A few large cells can carry a table that has too many for the rule of few counts. */
static void warn_of_short_sandwich(unlurk_context *ctx, const ul_dataset *dataset,
                                   const double *influence, double poisson) {
    const double own = UL_QUIETLY(ctx, ul_variance_of(ctx, &dataset->variance, influence));
    if (!dataset->has_few_counts && dataset->has_whole_counts && !dataset->clusters[0] &&
        own < SHORT_VARIANCE * poisson)
        ul_warn(ctx,
                "a few cells carry the estimate, so its standard error of %s is likely too small; "
                "Poisson's own is %s",
                ul_brief(sqrt(own)).text, ul_brief(sqrt(poisson)).text);
}

static unlurk_status estimate_coefficient(void *task, size_t m, double *estimate, double *influence,
                                          double *model_variance) {
    const coefficient_task *self = task;
    unlurk_context *ctx = self->target->ctx;
    const ul_outcome_model *model = &self->target->reported[m];
    const size_t rows = model->dataset->survival.events ? model->glm.rows : 0;
    UL_TEMPORARY(ctx, trend, rows, double);
    *estimate = ul_coefficient_of(model);
    UL_TRY(ul_coefficient_influence(ctx, model, influence, trend, model_variance));
    if (model->dataset->is_person_time_table && m == 0 && model->added.q == NULL)
        warn_of_short_sandwich(ctx, model->dataset, influence, *model_variance);
    for (size_t i = 0; i < rows; i++)
        self->trends[m] += trend[i];
    if (rows > 0)
        self->trend_variances[m] =
            UL_QUIETLY(ctx, ul_variance_of(ctx, &model->dataset->variance, trend));
    return UNLURK_OK;
}

static const ul_study *reported_study(const ul_bound_target *target) {
    return target->reported == target->models ? target->study : target->study->reported;
}

unlurk_status ul_pool_coefficient(ul_bound_target *target) {
    const ul_study *study = reported_study(target);
    UL_SCRATCH(scratch);
    coefficient_task task = {.target = target};
    double *influence = NULL;
    UL_NEW(target->ctx, &scratch, task.trends, study->count);
    UL_NEW(target->ctx, &scratch, task.trend_variances, study->count);
    UL_TRY(ul_infer(study, (ul_estimating){1, estimate_coefficient, &task}, &scratch, &influence,
                    &target->coefficient));
    if (*task.trend_variances > 0.0)
        target->hazards_p_value = ul_pooled_wald(study, task.trends, task.trend_variances).p_value;
    return UNLURK_OK;
}

/* v = sum w z (y - m0) / (b sum w var(m0)), where m0 is the fit without the treatment. */
static unlurk_status find_dose_variance(ul_bound_target *target) {
    const ul_study *study = target->study;
    UL_TRY(ul_fit_null_outcomes(target->study));
    target->rule.variance = 0.0;
    for (size_t m = 0; m < study->count; m++) {
        const ul_fit *with = &target->models[m].fit, *without = &study->without_treatment[m].fit;
        const size_t dose = target->models[m].first_treated;
        const double b = with->coefficients[dose],
                     information = fabs(b) > NO_SLOPE
                                       ? without->score[dose] / b
                                       : pow(with->information.factor[dose * (dose + 2)], 2);
        target->rule.variance += information / without->scale *
                                 pow(study->datasets[m].treatment.scale, 2) / (double)study->count;
    }
    return UNLURK_OK;
}

static unlurk_status compare_with_complete_rows(const ul_bound_target *target) {
    unlurk_context *ctx = target->ctx;
    ul_study study = *target->study;
    ul_bound_target complete = *target;
    UL_SCRATCH(scratch);
    ul_outcome_model model;
    study.datasets = study.reported ? study.complete_rows->reported : study.complete_rows;
    study.count = 1;
    complete.study = &study;
    complete.models = complete.reported = &model;
    UL_TRY(ul_fit_outcome(ctx, &scratch, study.datasets, target->models->glm.family, &model));
    if (!ul_has_effect(&model))
        return UNLURK_OK;
    UL_TRY(UL_QUIETLY(ctx, ul_pool_coefficient(&complete)));
    const ul_wald *pooled = &target->coefficient, *own = &complete.coefficient;
    if (fabs(pooled->estimate - own->estimate) > 2.0 * fmax(pooled->std_error, own->std_error))
        ul_warn(ctx,
                "the %s is %s after imputation but %s in the complete rows, over two standard "
                "errors apart; either the gaps depend on the outcome, or the imputation misses a "
                "curve or a product, so report both",
                target->effect, ul_brief(pooled->estimate).text, ul_brief(own->estimate).text);
    return UNLURK_OK;
}

static unlurk_status fit_regressions(ul_bound_target *target) {
    ul_study *study = target->study;
    double sigma = 0.0;
    const ul_family family = ul_in_odds(study->spec.families[0]);
    UL_TRY(ul_fit_outcomes(study, family));
    target->models = study->outcomes[family];
    UL_TRY(UL_QUIETLY(target->ctx, ul_fit_outcomes(ul_reported_study(study), family)));
    target->reported = ul_reported_study(study)->outcomes[family];
    for (size_t m = 0; study->reported && m < study->count; m++)
        UL_TRY(ul_check_effect(target->ctx, &target->reported[m]));
    for (const ul_outcome_model *model = target->models; model < target->models + study->count;
         model++) {
        UL_TRY(ul_check_effect(target->ctx, model));
        if (target->rule.is_difference && model->treated > 1)
            sigma += ul_residual_sigma(target->ctx, model) / (double)study->count;
    }
    if (study->datasets->is_person_time_table && !target->rule.is_dose)
        ul_note(target->ctx,
                "an average difference is in events for each cell of the table, at its own "
                "person-time, and is no difference of rates; go by the ratio");
    if (sigma > 0.0)
        target->rule.unit.delta = sigma;
    if (study->spec.modifiers.count == 0)
        UL_TRY(ul_pool_coefficient(target));
    if (study->spec.modifiers.count == 0 && study->complete_rows)
        UL_TRY(compare_with_complete_rows(target));
    if (target->hazards_p_value < NOT_PROPORTIONAL && study->spec.horizon == 0.0)
        ul_warn(target->ctx,
                "the treatment's hazard ratio changes with time (Schoenfeld test, p = %.2g), so "
                "the estimate is an average over the follow-up%s",
                target->hazards_p_value,
                target->rule.is_dose || ul_given(target->options, UL_OPT_PERSON)
                    ? ""
                    : "; --horizon gives risks, which need no constant ratio");
    if (target->hazards_p_value < NOT_PROPORTIONAL && study->spec.horizon > 0.0)
        ul_note(target->ctx,
                "the hazard ratio changes with time (Schoenfeld test, p = %.2g), so it is an "
                "average over the follow-up; the risks at the horizon allow for that",
                target->hazards_p_value);
    if (ul_given(target->options, UL_OPT_WEIGHTS) && study->spec.covariates.count == 0 &&
        study->spec.is_summarised && !target->rule.is_dose)
        ul_note(target->ctx, "the result assumes that the weights balance every measured "
                             "confounder; name those with --balance, for a balance table, "
                             "benchmarks, and bounds on the average effect that are wide enough");
    return target->rule.is_dose && !target->rule.is_difference ? find_dose_variance(target)
                                                               : UNLURK_OK;
}

unlurk_status ul_fit_target(ul_study *study, double width, ul_bound_target *target) {
    const ul_model_spec *spec = &study->spec;
    *target =
        (ul_bound_target){.ctx = study->ctx,
                          .options = study->options,
                          .study = study,
                          .rule = {ul_has_scale(spec->families[1]), ul_has_scale(spec->families[0]),
                                   ul_unit_strength(study), width, INFINITY},
                          .stands_for = spec->target,
                          .coefficient = UL_NO_WALD,
                          .hazards_p_value = NAN,
                          .headline = UL_COEFFICIENT};
    static const ul_option AVERAGING[] = {UL_OPT_ESTIMAND, UL_OPT_MODIFIERS, UL_OPT_PREDICTIONS};
    for (size_t i = 0; target->rule.is_dose && i < UL_COUNT(AVERAGING); i++)
        if (ul_given(study->options, AVERAGING[i]))
            return UL_BAD_CALL(study->ctx,
                               "--%s is for average effects, which need a treatment with two "
                               "values, but '%s' is modelled as a dose; leave it out",
                               ul_option_name(AVERAGING[i]),
                               study->datasets->treatment.response.label);
    name_effect(target);
    if (spec->predictions.count == 0)
        return fit_regressions(target);
    UL_TRY(ul_take_predictions(study, &target->spread));
    target->rule.unit.delta = target->rule.is_difference ? target->spread.sigma : 1.0;
    return UNLURK_OK;
}

/* Weights for the treated average over the treated, and likewise for the untreated. */
static size_t estimand_for(ul_target stands_for) {
    return stands_for == UL_TARGET_ATT ? UL_ATT : stands_for == UL_TARGET_ATC ? UL_ATC : UL_ATE;
}

const char *ul_estimand_name(const ul_bound_target *target, size_t effect) {
    static const ul_target OWN[] = {
        [UL_ATE] = UL_TARGET_ATE, [UL_ATT] = UL_TARGET_ATT, [UL_ATC] = UL_TARGET_ATC};
    return ul_target_name(target->stands_for ? target->stands_for : OWN[ul_estimand_of(effect)]);
}

size_t ul_leading_estimand(const ul_bound_target *target) {
    if (target->stands_for)
        return estimand_for(target->stands_for);
    return ul_option_is(target->options, UL_OPT_ESTIMAND, "att")   ? UL_ATT
           : ul_option_is(target->options, UL_OPT_ESTIMAND, "atc") ? UL_ATC
                                                                   : UL_ATE;
}

unlurk_status ul_prepare_averages(unlurk_context *ctx, ul_arena *arena,
                                  const ul_bound_target *target, const ul_dataset *dataset,
                                  const ul_outcome_model *full, const ul_outcome_model *reported,
                                  ul_averaged *made) {
    const bool by_propensity = target->stands_for && estimand_for(target->stands_for) == UL_ATE;
    *made = (ul_averaged){dataset,
                          full,
                          reported,
                          by_propensity ? dataset->balance.propensity : dataset->sample.z,
                          target->stands_for && target->is_chance,
                          NULL};
    if (!reported || dataset->follow_up.kinds == 0)
        return UNLURK_OK;
    UL_ARRAY(ctx, arena, horizon, 1, ul_horizon);
    made->horizon = horizon;
    return ul_fit_horizon(ctx, arena, dataset, reported->dataset, made->treated_share, horizon);
}

unlurk_status ul_average_models(ul_bound_target *target, ul_arena *arena) {
    const ul_study *study = target->study;
    const size_t scales = study->spec.is_survival ? UL_SCALES : target->rule.is_difference ? 1 : 2;
    ul_effects *effects = &target->effects;
    UL_ARRAY(target->ctx, arena, averaged, study->count, ul_averaged);
    *effects = (ul_effects){.study = reported_study(target),
                            .arena = arena,
                            .averaged = averaged,
                            .unit = target->rule.unit.delta};
    for (size_t m = 0; m < study->count; m++)
        UL_TRY(ul_prepare_averages(target->ctx, arena, target, &study->datasets[m],
                                   target->models ? &target->models[m] : NULL,
                                   target->models ? &target->reported[m] : NULL, &averaged[m]));
    for (size_t estimand = 0; estimand < UL_ESTIMANDS; estimand++)
        for (size_t scale = 0; scale < scales; scale++)
            if (!target->stands_for || estimand == estimand_for(target->stands_for))
                effects->listed[effects->count++] = ul_effect_number(estimand, scale);
    return ul_open_effects(effects);
}

unlurk_status ul_add_effects(ul_bound_target *target) {
    const ul_model_spec *spec = &target->study->spec;
    if (target->rule.is_dose || (spec->is_survival && spec->horizon == 0.0) ||
        (target->models && ul_keeps_estimate(target->study)))
        return UNLURK_OK;
    if (ul_given(target->options, UL_OPT_ESTIMAND) || isnan(target->coefficient.estimate))
        target->headline = ul_effect_number(ul_leading_estimand(target), UL_DIFFERENCE);
    else if (spec->is_table_row)
        return UNLURK_OK;
    UL_TRY(ul_progress(target->ctx, "average effects", 0, 1));
    UL_TRY(ul_average_models(target, &target->study->arena));
    const ul_wald headline = ul_unbiased(target, target->headline);
    return isfinite(headline.conf_low + headline.conf_high)
               ? UNLURK_OK
               : UL_FAIL(target->ctx, UNLURK_ERR_NUMERIC,
                         "the estimate is too large to compute; rescale the outcome");
}

unlurk_status ul_headline_influence(const ul_bound_target *target, size_t dataset, double *estimate,
                                    double *influence) {
    double unused = NAN;
    if (target->headline != UL_COEFFICIENT)
        return ul_effect_influence(&target->effects, target->headline, dataset, estimate,
                                   influence);
    *estimate = ul_coefficient_of(&target->reported[dataset]);
    return influence ? ul_coefficient_influence(target->ctx, &target->reported[dataset], influence,
                                                NULL, &unused)
                     : UNLURK_OK;
}

unlurk_status ul_read_null(ul_bound_target *target) {
    const double given = ul_option_number(target->options, UL_OPT_NULL_VALUE);
    const bool is_average = target->headline != UL_COEFFICIENT,
               is_ratio = !is_average && target->ratio;
    if (isnan(given))
        return UNLURK_OK;
    if (is_ratio && !(given > 0.0))
        return UL_BAD_CALL(
            target->ctx,
            "--null is %g, but the %s is above 0; give the ratio itself, which is 1 for no effect",
            given, target->ratio);
    if (is_average && target->is_chance && !(fabs(given) < 1.0))
        return UL_BAD_CALL(target->ctx,
                           "--null is %g, but the result is a difference of risks; give it as a "
                           "share, like 0.05 for 5 percentage points",
                           given);
    if (target->study && ul_has_probit(target->study))
        return UL_BAD_CALL(target->ctx, "--null cannot serve both a probit model and the worst "
                                        "case, which is in odds; use logit");
    target->null = is_ratio ? log(given) : given;
    if (is_ratio && target->null != 0.0 && target->stands_for &&
        target->stands_for != UL_TARGET_ATT)
        ul_warn(
            target->ctx,
            "under these weights the bound on the ratio is sure only where there is no effect, so "
            "the tipping points for --null are approximate; those of --target att are exact");
    return UNLURK_OK;
}

double ul_null_of(const ul_bound_target *target, size_t which) {
    const bool shares_scale =
        target->rule.is_difference || (which == UL_COEFFICIENT || target->headline == UL_COEFFICIENT
                                           ? which == target->headline
                                           : ul_scale_of(which) == UL_DIFFERENCE);
    return shares_scale ? target->null : 0.0;
}

unlurk_status ul_bounds_at(ul_bound_target *target, size_t which, ul_strength c,
                           ul_bounds *bounds) {
    const double bias = ul_bias_at(&target->rule, c);
    const ul_wald *b = &target->coefficient;
    *bounds = isinf(bias) ? NO_BOUNDS
                          : (ul_bounds){bias, b->estimate - bias, b->estimate + bias,
                                        b->conf_low - bias, b->conf_high + bias};
    return which == UL_COEFFICIENT || isinf(bias)
               ? UNLURK_OK
               : ul_effect_bounds(&target->effects, which, bias, bounds);
}

unlurk_status ul_overturning_bias(ul_bound_target *target, size_t which, bool interval,
                                  double *bias) {
    const double null = ul_null_of(target, which), own = ul_null_of(target, UL_COEFFICIENT);
    *bias = interval ? ul_distance_from(target->coefficient, own)
                     : fabs(target->coefficient.estimate - own);
    return which == UL_COEFFICIENT
               ? UNLURK_OK
               : ul_bias_to_overturn(&target->effects, which, null, interval, *bias, bias);
}

unlurk_status ul_bound_grid(ul_bound_target *target, ul_grid *grid) {
    const bool in_probits = target->study && ul_has_probit(target->study);
    const ul_bias_rule *rule = &target->rule;
    if (!in_probits)
        ul_warn_of_units(target->ctx, grid,
                         (ul_strength){rule->is_dose ? rule->unit.gamma : NAN,
                                       rule->is_difference ? rule->unit.delta : NAN, 0.0});
    for (size_t i = 0; i < grid->count; i++) {
        grid->bounds[i] = NO_BOUNDS;
        if (!in_probits)
            UL_TRY(ul_bounds_at(target, ul_of_points(target), grid->c[i], &grid->bounds[i]));
    }
    return UNLURK_OK;
}

unlurk_status ul_bound_points(ul_study *study, double width, ul_grid *grid) {
    ul_bound_target target = {.study = study};
    if (!ul_has_probit(study))
        UL_TRY(ul_fit_target(study, width, &target));
    return ul_bound_grid(&target, grid);
}
