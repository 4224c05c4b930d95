/* What the average effects need beyond the regression: --modifiers, --predictions or --balance. */
#include "host/study/steps.h"

static bool is_among(const ul_term *term, const ul_terms *terms) {
    for (size_t t = 0; t < terms->count; t++)
        if (ul_compare_folded(terms->terms[t].label, term->label) == 0)
            return true;
    return false;
}

static unlurk_status check_predictions(unlurk_context *ctx, ul_model_spec *spec) {
    bool plain = spec->predictions.count == UL_PREDICTIONS;
    for (size_t t = 0; plain && t < UL_PREDICTIONS; t++) {
        const ul_term *term = &spec->predictions.terms[t];
        plain = term->count == 1 && !term->pieces->log && !term->pieces->factor &&
                term->pieces->power == 1;
    }
    if (!plain)
        return UL_BAD_CALL(ctx, "--predictions takes three columns: the outcome's mean without "
                                "treatment, its mean with treatment, and the chance of treatment");
    const bool has_terms = ul_given(spec->options, UL_OPT_BALANCE);
    if (spec->modifiers.count > 0)
        return UL_BAD_CALL(ctx, "--predictions stand in for the regression, so there are no terms "
                                "for --modifiers; leave it out");
    if (!has_terms && ul_given(spec->options, UL_OPT_BENCHMARK))
        return UL_BAD_CALL(ctx, "--predictions stand in for the regression, so there are no terms "
                                "for --benchmark; give the learner's covariates to --balance");
    if (!has_terms && spec->covariates.count > 0) {
        ul_warn(ctx, "--predictions stand in for the regression, so the covariates are not used; "
                     "for benchmarks, give them to --balance");
        spec->covariates = (ul_terms){0};
    }
    spec->intercept = true;
    return UNLURK_OK;
}

unlurk_status ul_read_effect_terms(unlurk_context *ctx, ul_arena *arena, ul_model_spec *spec) {
    const unlurk_options *options = spec->options;
    UL_TRY(ul_parse_terms(ctx, arena, "modifiers", ul_option_text(options, UL_OPT_MODIFIERS),
                          &spec->modifiers));
    UL_TRY(ul_parse_terms(ctx, arena, "predictions", ul_option_text(options, UL_OPT_PREDICTIONS),
                          &spec->predictions));
    if (ul_given(options, UL_OPT_PREDICTIONS))
        return check_predictions(ctx, spec);
    for (size_t t = 0; t < spec->modifiers.count; t++)
        if (!is_among(&spec->modifiers.terms[t], &spec->covariates))
            return UL_BAD_CALL(
                ctx, "--modifiers names '%s', which is not among --covariates; add it there too",
                spec->modifiers.terms[t].label);
    return UNLURK_OK;
}

const char *ul_target_name(ul_target target) {
    static const char *const NAMES[] = {NULL, "ate", "att", "atc", "ato", "weighted"};
    return NAMES[target];
}

static ul_target target_in(const unlurk_options *options, ul_option option) {
    ul_target target = UL_TARGET_WEIGHTED;
    while (target != UL_NO_TARGET && !ul_option_is(options, option, ul_target_name(target)))
        target--;
    return target;
}

static unlurk_status read_target(unlurk_context *ctx, ul_model_spec *spec) {
    const unlurk_options *options = spec->options;
    const bool makes_weights = ul_given(options, UL_OPT_PROPENSITY_WEIGHTS);
    const ul_target named = target_in(options, UL_OPT_TARGET),
                    estimand = target_in(options, UL_OPT_ESTIMAND);
    if (makes_weights)
        spec->target = named ? named : estimand ? estimand : UL_TARGET_ATE;
    else if (named || (ul_given(options, UL_OPT_BALANCE) && spec->predictions.count == 0))
        spec->target = named ? named : UL_TARGET_WEIGHTED;
    if (!spec->target && estimand >= UL_TARGET_ATO)
        return UL_BAD_CALL(ctx,
                           "--estimand %s is for balancing weights; name the covariates that they "
                           "balance with --balance",
                           ul_target_name(estimand));
    if (spec->target && spec->covariates.count == 0)
        return UL_BAD_CALL(
            ctx,
            "balancing weights need the covariates that they balance; name them with --balance");
    if (makes_weights && spec->target == UL_TARGET_WEIGHTED)
        return UL_BAD_CALL(ctx, "--propensity-weights need to know whom they stand for; give "
                                "--target ate, att, atc or ato");
    if (spec->target && estimand && estimand != spec->target)
        return UL_BAD_CALL(ctx,
                           "balancing weights have one average effect, that of their target; give "
                           "--estimand %s, or --target %s if that is whom they stand for",
                           ul_target_name(spec->target), ul_target_name(estimand));
    return UNLURK_OK;
}

unlurk_status ul_read_balance(unlurk_context *ctx, ul_arena *arena, ul_model_spec *spec) {
    ul_terms named = {0};
    UL_TRY(ul_parse_terms(ctx, arena, "balance", ul_option_text(spec->options, UL_OPT_BALANCE),
                          &named));
    for (const ul_term *term = named.terms; term < named.terms + named.count; term++) {
        if (is_among(term, &spec->covariates))
            continue;
        UL_APPEND(ctx, arena, spec->covariates.terms, spec->covariates.count, *term);
        spec->balance_terms++;
    }
    return read_target(ctx, spec);
}

static unlurk_status add_modifiers(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                   const ul_table *table, ul_dataset *dataset) {
    UL_SCRATCH(scratch);
    ul_expansion expansion;
    ul_design design;
    UL_TRY(ul_expand_terms(ctx, &scratch, table, &spec->modifiers, spec->options, true, false,
                           &expansion));
    ul_centre_terms(ctx, &expansion);
    UL_TRY(ul_design_of(ctx, arena, &expansion, dataset->sample.weight, &design));
    dataset->modifiers = design.q;
    return UNLURK_OK;
}

unlurk_status ul_add_effect_terms(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                  const ul_table *table, ul_dataset *dataset) {
    if (spec->modifiers.count > 0)
        UL_TRY(add_modifiers(ctx, arena, spec, table, dataset));
    for (size_t k = 0; k < spec->predictions.count; k++) {
        const ul_column *column = NULL;
        UL_TRY(ul_find_column(ctx, table, spec->predictions.terms[k].pieces->column, &column));
        if (column->is_text)
            return UL_BAD_DATA(ctx, "--predictions needs numbers, but column '%s' holds text",
                               column->name);
        UL_COPY(ctx, arena, dataset->predictions[k], column->values, table->rows);
    }
    return UNLURK_OK;
}
