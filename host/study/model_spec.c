/* From the options to the model that they ask for. */
#include "host/study/scales.h"
#include "host/study/steps.h"

static unlurk_status read_family(unlurk_context *ctx, const unlurk_options *options,
                                 ul_option option, ul_family *family) {
    const char *name = ul_option_text(options, option);
    UL_TEXT(choices);
    for (*family = 0; *family < UL_FAMILY_COUNT; ++*family) {
        const ul_family_traits traits = ul_traits(*family);
        if (option == UL_OPT_TREATMENT_FAMILY && traits.values == UL_VALUES_COUNT)
            continue;
        if (name && strcmp(name, traits.name) == 0)
            return UNLURK_OK;
        ul_print(&choices, "%s%s", choices.length ? ", " : "", traits.name);
    }
    return name ? UL_BAD_CALL(ctx, "--%s is '%s'; choose one of %s", ul_option_name(option), name,
                              ul_text_of(&choices))
                : UNLURK_OK;
}

static unlurk_status refuse_clashes(unlurk_context *ctx, const unlurk_options *options) {
    static const char
        ONE_RATIO
            [] = "Cox's model is fitted with one hazard ratio",
   OWN_WEIGHTS[] =
        "the predictions have their own chance of treatment, and --estimand chooses the average";
    static const struct {
        ul_option one, other;
        const char *why;
    } CLASHES[] = {
        {UL_OPT_TIME, UL_OPT_OUTCOME_FAMILY, "Cox's model has its own"},
        {UL_OPT_TIME, UL_OPT_TRIALS,
         "give each time's events and censorings a row each, with --frequency"},
        {UL_OPT_TIME, UL_OPT_EXPOSURE, "Cox's model allows for the time at risk itself"},
        {UL_OPT_TIME, UL_OPT_MODIFIERS, ONE_RATIO},
        {UL_OPT_TIME, UL_OPT_PREDICTIONS, ONE_RATIO},
        {UL_OPT_HORIZON, UL_OPT_PERSON, "risks are averaged over people, so give each one row"},
        {UL_OPT_PREDICTIONS, UL_OPT_PROPENSITY_WEIGHTS, OWN_WEIGHTS},
        {UL_OPT_PREDICTIONS, UL_OPT_TARGET, OWN_WEIGHTS},
        {UL_OPT_ESTIMATE, UL_OPT_MODIFIERS, "with products the treatment has no one coefficient"},
        {UL_OPT_TRIALS, UL_OPT_EVENT, "the outcome counts the events"},
        {UL_OPT_PREDICTIONS, UL_OPT_OFFSET, "the predictions must include it"},
        {UL_OPT_PREDICTIONS, UL_OPT_EXPOSURE, "the predictions must include it"}};
    for (size_t i = 0; i < UL_COUNT(CLASHES); i++)
        if (ul_given(options, CLASHES[i].one) && ul_given(options, CLASHES[i].other))
            return UL_BAD_CALL(ctx, "--%s takes no --%s: %s", ul_option_name(CLASHES[i].one),
                               ul_option_name(CLASHES[i].other), CLASHES[i].why);
    if (!ul_given(options, UL_OPT_TIME) &&
        (ul_given(options, UL_OPT_ENTRY) || ul_given(options, UL_OPT_BASELINE_STRATA)))
        return UL_BAD_CALL(ctx,
                           "--entry and --baseline-strata are for Cox's model; give --time too");
    if (ul_given(options, UL_OPT_HORIZON) && !ul_given(options, UL_OPT_TIME))
        return UL_BAD_CALL(
            ctx, "--horizon is a time of follow-up; name the column of times with --time");
    if (ul_given(options, UL_OPT_COMPETING) && !ul_given(options, UL_OPT_HORIZON))
        return UL_BAD_CALL(ctx, "--competing changes the risks, and not the hazard ratio; give "
                                "their time with --horizon");
    if (ul_given(options, UL_OPT_TIME) && ul_given(options, UL_OPT_ESTIMAND) &&
        !ul_given(options, UL_OPT_HORIZON))
        return UL_BAD_CALL(
            ctx,
            "with --time, --estimand is for a difference of risks; give their time with --horizon");
    return UNLURK_OK;
}

/* The rows of an estimate are fitted in the nearest family. */
static unlurk_status settle_scale(unlurk_context *ctx, ul_model_spec *spec) {
    const ul_given_scale *scale = ul_scale_in(spec->options);
    ul_family *outcome = &spec->families[0];
    UL_TRY(ul_check_given(ctx, spec->options, true));
    if (ul_given(spec->options, UL_OPT_TREATMENT_SIGMA))
        spec->families[1] = UL_GAUSSIAN;
    if (!scale)
        return UNLURK_OK;
    if (spec->predictions.count > 0)
        return scale->ratio ? UL_BAD_CALL(ctx, "with --predictions the estimate is an average "
                                               "difference; give --scale difference")
                            : UNLURK_OK;
    const bool is_hazard = strcmp(scale->name, "hazard-ratio") == 0;
    if (spec->is_survival != is_hazard && !(is_hazard && ul_given(spec->options, UL_OPT_EXPOSURE)))
        return UL_BAD_CALL(
            ctx, "--scale hazard-ratio and the rows' --time go together; give both or neither");
    if (*outcome != UL_FAMILY_COUNT && *outcome != scale->nearest)
        return UL_BAD_CALL(
            ctx,
            "--scale is %s, which is not what the family %s estimates; leave out --outcome-family",
            scale->name, ul_traits(*outcome).name);
    *outcome = scale->nearest;
    return UNLURK_OK;
}

static unlurk_status settle_kind(unlurk_context *ctx, ul_model_spec *spec) {
    const unlurk_options *options = spec->options;
    ul_family *outcome = &spec->families[0];
    UL_TRY(refuse_clashes(ctx, options));
    spec->is_survival = ul_given(options, UL_OPT_TIME);
    spec->intercept |= spec->is_survival;
    spec->horizon =
        ul_given(options, UL_OPT_HORIZON) ? ul_option_number(options, UL_OPT_HORIZON) : 0.0;
    spec->treatment.if_many = "compare two of them with --treated and --control";
    spec->outcome.if_many = spec->is_survival
                                ? "code the one event as 1 and the rest as 0, and for risks at a "
                                  "--horizon mark any other event in a column for --competing"
                                : "for successes out of several give --trials; ordered and nominal "
                                  "outcomes are not supported";
    UL_TRY(settle_scale(ctx, spec));
    if (spec->is_survival)
        *outcome = UL_POISSON;
    if (ul_given(options, UL_OPT_TRIALS) && *outcome == UL_FAMILY_COUNT)
        *outcome = UL_LOGIT;
    if (ul_given(options, UL_OPT_TRIALS) && spec->outcome.log)
        return UL_BAD_CALL(
            ctx, "with --trials the outcome is the number of successes; give it without log()");
    if (ul_given(options, UL_OPT_EXPOSURE) && *outcome == UL_GAUSSIAN)
        return UL_BAD_CALL(ctx, "--exposure is for rates; use --outcome-family poisson");
    return UNLURK_OK;
}

static unlurk_status read_fixed_effects(unlurk_context *ctx, ul_arena *arena, ul_model_spec *spec) {
    ul_terms named = {0};
    UL_TRY(ul_parse_terms(ctx, arena, "fixed-effects",
                          ul_option_text(spec->options, UL_OPT_FIXED_EFFECTS), &named));
    for (size_t t = 0; t < named.count; t++) {
        const ul_term *term = &named.terms[t];
        if (term->count > 1 || term->pieces->log || term->pieces->power > 1)
            return UL_BAD_CALL(
                ctx, "--fixed-effects takes columns, and '%s' is none; give it in --covariates",
                term->label);
        UL_TRY(ul_add_fixed_effect(ctx, arena, term->pieces->column, &spec->covariates));
    }
    return UNLURK_OK;
}

unlurk_status ul_read_model_spec(unlurk_context *ctx, ul_arena *arena,
                                 const unlurk_options *options, ul_model_spec *spec) {
    *spec =
        (ul_model_spec){.options = options, .intercept = !ul_given(options, UL_OPT_NO_INTERCEPT)};
    UL_TRY(ul_parse_response(ctx, arena, options, UL_OPT_OUTCOME, &spec->outcome));
    UL_TRY(ul_parse_response(ctx, arena, options, UL_OPT_TREATMENT, &spec->treatment));
    UL_TRY(ul_parse_terms(ctx, arena, "covariates", ul_option_text(options, UL_OPT_COVARIATES),
                          &spec->covariates));
    UL_TRY(read_fixed_effects(ctx, arena, spec));
    UL_TRY(ul_read_effect_terms(ctx, arena, spec));
    UL_TRY(ul_read_balance(ctx, arena, spec));
    UL_TRY(read_family(ctx, options, UL_OPT_OUTCOME_FAMILY, &spec->families[0]));
    UL_TRY(read_family(ctx, options, UL_OPT_TREATMENT_FAMILY, &spec->families[1]));
    UL_TRY(ul_want_column(ctx, arena, &spec->wanted, spec->outcome.column, false));
    UL_TRY(ul_want_column(ctx, arena, &spec->wanted, spec->treatment.column, false));
    UL_TRY(ul_want_terms(ctx, arena, &spec->wanted, &spec->covariates));
    UL_TRY(ul_want_terms(ctx, arena, &spec->wanted, &spec->predictions));
    static const ul_option COLUMNS[] = {
        UL_OPT_WEIGHTS, UL_OPT_FREQUENCY, UL_OPT_TRIALS,          UL_OPT_OFFSET, UL_OPT_EXPOSURE,
        UL_OPT_TIME,    UL_OPT_ENTRY,     UL_OPT_BASELINE_STRATA, UL_OPT_PERSON, UL_OPT_COMPETING};
    for (size_t i = 0; i < UL_COUNT(COLUMNS); i++)
        if (ul_given(options, COLUMNS[i]))
            UL_TRY(ul_want_column(ctx, arena, &spec->wanted, ul_option_text(options, COLUMNS[i]),
                                  COLUMNS[i] == UL_OPT_BASELINE_STRATA ||
                                      COLUMNS[i] == UL_OPT_PERSON));
    spec->cluster =
        ul_option_text(options, ul_given(options, UL_OPT_CLUSTER) ? UL_OPT_CLUSTER : UL_OPT_PERSON);
    UL_TRY(ul_want_sampling(ctx, arena, options, &spec->wanted));
    return settle_kind(ctx, spec);
}

unlurk_status ul_check_roles(unlurk_context *ctx, const ul_model_spec *spec,
                             const ul_table *table) {
    const ul_column *outcome = NULL, *treatment = NULL;
    UL_TRY(ul_find_column(ctx, table, spec->outcome.column, &outcome));
    UL_TRY(ul_find_column(ctx, table, spec->treatment.column, &treatment));
    if (outcome == treatment)
        return UL_BAD_CALL(ctx,
                           "column '%s' is both the outcome and the treatment; name two columns",
                           outcome->name);
    const ul_term *with_outcome = ul_term_using(table, &spec->covariates, outcome->name);
    const ul_term *term =
        with_outcome ? with_outcome : ul_term_using(table, &spec->covariates, treatment->name);
    if (term && !with_outcome && term->count > 1)
        return UL_BAD_CALL(ctx,
                           "the covariate '%s' is a product with the treatment, which leaves no "
                           "single coefficient; take it out, and give "
                           "its other part to `bound` as --modifiers for average effects",
                           term->label);
    if (term)
        return UL_BAD_CALL(ctx, "the covariate '%s' uses the %s; take it out of --%s", term->label,
                           with_outcome ? "outcome" : "treatment",
                           term < spec->covariates.terms + ul_reported_terms(spec).count
                               ? "covariates"
                               : "balance");
    return UNLURK_OK;
}

/* The reference back end stays dense, as the check; and risks need every level's variance. */
unlurk_status ul_expand_covariates(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                   const ul_terms *terms, const ul_table *table,
                                   ul_expansion *expansion) {
    const unlurk_options *options = spec->options;
    const bool is_dense = spec->horizon > 0.0 || ul_given(options, UL_OPT_CHECK) ||
                          ul_option_is(options, UL_OPT_BACKEND, "reference");
    UL_TRY(
        ul_expand_terms(ctx, arena, table, terms, options, spec->intercept, !is_dense, expansion));
    ul_centre_terms(ctx, expansion);
    return UNLURK_OK;
}

bool ul_is_margin(const ul_model_spec *spec, const ul_table *table, const ul_column *column,
                  bool by_outcome) {
    return *column->name &&
           (ul_is_same_column(table, column->name, spec->treatment.column) ||
            (by_outcome && ul_is_same_column(table, column->name, spec->outcome.column)) ||
            ul_term_using(table, &spec->covariates, column->name));
}
