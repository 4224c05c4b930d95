/* An estimate from a paper, or from a model that unlurk does not fit. */
#include "host/methods/bound/target.h"
#include "host/strength/given.h"
#include "host/study/scales.h"

static void take_units(ul_bound_target *target) {
    const unlurk_options *options = target->options;
    if (ul_given(options, UL_OPT_SIGMA))
        target->rule.unit.delta = ul_option_number(options, UL_OPT_SIGMA);
    if (ul_given(options, UL_OPT_TREATMENT_SIGMA))
        target->rule.unit.gamma = ul_option_number(options, UL_OPT_TREATMENT_SIGMA);
}

unlurk_status ul_read_finished(unlurk_context *ctx, const unlurk_options *options,
                               ul_bound_target *target) {
    UL_TRY(ul_check_given(ctx, options, false));
    const ul_given_scale *scale = ul_scale_in(options);
    *target = (ul_bound_target){.ctx = ctx,
                                .options = options,
                                .rule = {ul_given(options, UL_OPT_TREATMENT_SIGMA),
                                         !scale->ratio,
                                         {1.0, 1.0, 0.0},
                                         1.0,
                                         INFINITY},
                                .effect = scale->effect,
                                .ratio = scale->ratio,
                                .headline = UL_COEFFICIENT};
    take_units(target);
    return ul_read_given(ctx, options, scale->ratio, &target->coefficient);
}

unlurk_status ul_adopt_estimate(ul_bound_target *target) {
    static const ul_option NEED_THE_FIT[] = {UL_OPT_ESTIMAND, UL_OPT_HORIZON, UL_OPT_BOOTSTRAP,
                                             UL_OPT_R_MAX};
    const ul_study *study = target->study;
    const ul_given_scale *scale = ul_scale_in(target->options);
    take_units(target);
    if (!ul_given(target->options, UL_OPT_ESTIMATE) || !target->models)
        return UNLURK_OK;
    if (study->spec.was_probit)
        return ul_require_reproduced(
            study, "a probit coefficient, since the worst case is stated in odds,");
    if (study->given.keeps_interval)
        UL_TRY(ul_read_given(target->ctx, target->options, target->ratio, &target->coefficient));
    if (!ul_keeps_estimate(study))
        return UNLURK_OK;
    for (size_t i = 0; i < UL_COUNT(NEED_THE_FIT); i++)
        if (ul_given(target->options, NEED_THE_FIT[i]))
            return UL_BAD_DATA(
                target->ctx,
                "--%s needs a model that unlurk can fit again, and its fit to the rows does not "
                "give this estimate; leave it out, or let unlurk fit its own model",
                ul_option_name(NEED_THE_FIT[i]));
    if (!study->given.keeps_interval)
        target->coefficient =
            ul_shifted(target->coefficient, study->given.shift, study->confidence);
    target->effect = scale ? scale->effect : target->effect;
    target->ratio = scale ? scale->ratio : target->ratio;
    return UNLURK_OK;
}

/* Predictions have no coefficient, so the estimate is that of the leading average. */
unlurk_status ul_adopt_average(ul_bound_target *target) {
    ul_study *study = target->study;
    ul_effects *effects = &target->effects;
    if (!ul_given(target->options, UL_OPT_ESTIMATE) || target->models)
        return UNLURK_OK;
    UL_TRY(ul_reconcile(study, false, ul_unbiased(target, target->headline)));
    if (ul_keeps_estimate(study)) {
        if (ul_given(target->options, UL_OPT_BOOTSTRAP))
            return ul_require_reproduced(study, "--bootstrap");
        effects->shift = study->given.shift;
        effects->count = 1;
        *effects->listed = target->headline;
    }
    effects->seen_count = 0;
    return ul_open_effects(effects);
}
