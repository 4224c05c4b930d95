#include "host/methods/tsiv/study.h"

#include "host/fit/separation.h"
#include "host/methods/corrections/concatenation.h"

enum {
    OUTCOME = UL_TSIV_OUTCOME_ROLE,
    TREATMENT = UL_TSIV_TREATMENT_ROLE,
    INSTRUMENT = UL_TSIV_INSTRUMENT_ROLE
};

static unlurk_status read_instruments(ul_correction *correction, ul_tsiv_study *study) {
    const ul_terms *terms = &study->instruments.terms;
    UL_TRY(ul_read_model_terms(correction, UL_OPT_INSTRUMENT, NULL, NULL, &study->instruments));
    if (terms->count == 0)
        return UL_BAD_CALL(correction->ctx, "--instrument is missing; name its column");
    const ul_piece *first = terms->terms->pieces;
    study->roles[INSTRUMENT] = (ul_role){UL_OPT_INSTRUMENT, *first};
    study->is_regression =
        terms->count > 1 || terms->terms->count > 1 || first->log || first->power > 1;
    return UNLURK_OK;
}

static unlurk_status add_modifiers(unlurk_context *ctx, ul_arena *arena, const ul_terms *modifiers,
                                   ul_terms *covariates) {
    for (const ul_term *modifier = modifiers->terms; modifier < modifiers->terms + modifiers->count;
         modifier++) {
        size_t at = 0;
        while (at < covariates->count && strcmp(covariates->terms[at].label, modifier->label) != 0)
            at++;
        if (at == covariates->count)
            UL_APPEND(ctx, arena, covariates->terms, covariates->count, *modifier);
    }
    return UNLURK_OK;
}

static unlurk_status read_lists(ul_correction *correction, const char *instrument,
                                ul_working_model *lists) {
    static const ul_option OPTIONS[] = {[UL_TSIV_OUTCOME] = UL_OPT_OUTCOME_TERMS,
                                        [UL_TSIV_TREATMENT] = UL_OPT_TREATMENT_TERMS,
                                        [UL_TSIV_SAMPLE] = UL_OPT_SAMPLE_TERMS,
                                        [UL_TSIV_INSTRUMENT] = UL_OPT_INSTRUMENT_TERMS};
    ul_working_model *covariates = &lists[UL_TSIV_COVARIATES],
                     *modifiers = &lists[UL_TSIV_MODIFIERS];
    UL_TRY(ul_read_model_terms(correction, UL_OPT_COVARIATES, NULL, NULL, covariates));
    UL_TRY(ul_read_model_terms(correction, UL_OPT_MODIFIERS, NULL, NULL, modifiers));
    UL_TRY(
        add_modifiers(correction->ctx, &correction->arena, &modifiers->terms, &covariates->terms));
    for (size_t list = UL_TSIV_OUTCOME; list <= UL_TSIV_INSTRUMENT; list++)
        UL_TRY(ul_read_model_terms(correction, OPTIONS[list],
                                   list == UL_TSIV_TREATMENT || list == UL_TSIV_SAMPLE ? instrument
                                                                                       : NULL,
                                   &covariates->terms, &lists[list]));
    return UNLURK_OK;
}

/* The modifiers come first, since the covariates repeat them. */
static unlurk_status check_roles(unlurk_context *ctx, const ul_table *table,
                                 const ul_tsiv_study *study) {
    if (study->is_regression)
        return ul_check_regressor_roles(ctx, table, study->roles, INSTRUMENT, &study->instruments,
                                        &study->lists[UL_TSIV_COVARIATES]);
    UL_TRY(ul_check_model_roles(ctx, table, study->roles, UL_TSIV_ROLES,
                                &study->lists[UL_TSIV_MODIFIERS], 1));
    return ul_check_model_roles(ctx, table, study->roles, UL_TSIV_ROLES, study->lists,
                                UL_TSIV_MODIFIERS);
}

static unlurk_status load_files(ul_correction *correction, const ul_request *request,
                                ul_tsiv_study *study) {
    unlurk_context *ctx = correction->ctx;
    ul_arena *arena = &correction->arena;
    ul_table *tables = study->tables;
    ul_wanted wanted[2] = {{0}};
    for (size_t t = 0; t < 2; t++) {
        UL_TRY(ul_want_column(ctx, arena, &wanted[t], study->roles[t].piece.column, false));
        for (size_t i = 0; i < correction->wanted.count; i++)
            UL_APPEND(ctx, arena, wanted[t].columns, wanted[t].count,
                      correction->wanted.columns[i]);
        UL_TRY(ul_load_surveyed(ctx, arena, request, t, &wanted[t], &tables[t]));
        if (!tables[t].reading)
            tables[t].source = t == 0 ? "the primary table" : "the auxiliary table";
        UL_TRY(check_roles(ctx, &tables[t], study));
    }
    if (strcmp(tables[0].source, tables[1].source) == 0 &&
        !ul_given(request->options, UL_OPT_CLUSTER))
        ul_warn(ctx,
                "both files are %s, but the standard errors take it that nobody is in both; give "
                "each person's id as --cluster",
                tables[0].source);
    return ul_read_survey(ctx, arena, request->options, wanted, tables, 2, &correction->survey);
}

static unlurk_status choose_route(ul_correction *correction, ul_tsiv_study *study) {
    unlurk_context *ctx = correction->ctx;
    ul_arena *arena = &correction->arena;
    ul_wanted wanted = {0};
    ul_table joined;
    UL_TRY(ul_want_terms(ctx, arena, &wanted, &study->instruments.terms));
    UL_TRY(ul_concatenate_tables(ctx, arena, study->tables, &wanted, &joined));
    if (!study->is_regression &&
        (joined.columns->is_text || study->roles[INSTRUMENT].piece.factor)) {
        ul_factor levels;
        UL_TRY(ul_factor_of(ctx, arena, joined.columns, joined.rows, 2, UL_CASE_MERGED, &levels));
        study->is_regression = levels.count > 2;
    }
    if (study->is_regression && ul_option_is(correction->options, UL_OPT_ROUTE, "weighting"))
        return UL_BAD_CALL(ctx, "--route weighting takes one column as the instrument, with "
                                "numbers or two levels; name one, or use --route regression");
    study->is_regression |= ul_option_is(correction->options, UL_OPT_ROUTE, "regression");
    if (!study->is_regression)
        return UNLURK_OK;
    UL_TRY(ul_expand_terms(ctx, arena, &joined, &study->instruments.terms, correction->options,
                           true, false, &study->instruments.expansion));
    ul_centre_terms(ctx, &study->instruments.expansion);
    return UNLURK_OK;
}

/* Spreads the outcome and the treatment over the joined rows. */
static unlurk_status spread_responses(ul_correction *correction, ul_tsiv_study *study) {
    const ul_table *tables = study->tables;
    unlurk_context *ctx = correction->ctx;
    ul_arena *arena = &correction->arena;
    ul_response *const responses[] = {&correction->outcome, &correction->treatment};
    double **columns[] = {&study->y, &study->a}, scales[2];
    for (size_t t = 0; t < 2; t++) {

        ul_response scaled = *responses[t];
        UL_NEW(ctx, arena, *columns[t], study->rows);
        scaled.values = memcpy(*columns[t] + t * study->primary, scaled.values,
                               tables[t].rows * sizeof(double));
        scales[t] = ul_scale_to_unit(&scaled, tables[t].rows);
    }
    study->effect_scale = scales[OUTCOME] / scales[TREATMENT];
    UL_NEW(ctx, arena, study->in_primary, study->rows);
    UL_NEW(ctx, arena, study->in_auxiliary, study->rows);
    for (size_t i = 0; i < study->rows; i++)
        (i < study->primary ? study->in_primary : study->in_auxiliary)[i] = 1.0;
    return UNLURK_OK;
}

static unlurk_status set_instrument(ul_correction *correction, const ul_role *role,
                                    ul_table *joined, ul_tsiv_study *study) {
    unlurk_context *ctx = correction->ctx;
    const unlurk_options *options = correction->options;
    const bool logistic = ul_option_is(options, UL_OPT_INSTRUMENT_MODEL, "logistic");
    UL_TRY(ul_read_response(correction, joined, role,
                            logistic ? UL_CODE_ALWAYS : UL_CODE_IF_TWO_VALUED, &study->z_response));
    study->binary_z = study->z_response.levels[1] != NULL;
    study->logistic_instrument =
        study->binary_z && !ul_option_is(options, UL_OPT_INSTRUMENT_MODEL, "linear");
    study->z_scale = ul_scale_to_unit(&study->z_response, study->rows);
    study->z = study->z_response.values;
    UL_TRY(study->binary_z ? ul_recode_column(ctx, joined, role, study->z, &study->instrument)
                           : ul_find_column(ctx, joined, role->piece.column, &study->instrument));
    study->z_moves_treatment =
        ul_term_using(joined, &study->lists[UL_TSIV_TREATMENT].terms, role->piece.column);
    return UNLURK_OK;
}

static unlurk_status check_ranks(unlurk_context *ctx, const ul_tsiv_study *study) {

    UL_TRY(ul_check_model_rank(ctx, &study->lists[UL_TSIV_OUTCOME], study->in_primary,
                               "the rows of the primary file"));
    return ul_check_model_rank(ctx, &study->lists[UL_TSIV_TREATMENT], study->in_auxiliary,
                               "the rows of the auxiliary file");
}

/* With one-sided non-compliance, nobody is treated at one level of the instrument. */
static unlurk_status find_certain_rows(ul_correction *correction, ul_tsiv_study *study) {
    const ul_working_model *model = &study->lists[UL_TSIV_TREATMENT];
    if (!study->logistic_treatment)
        return UNLURK_OK;
    UL_NEW(correction->ctx, &correction->arena, study->free_in_h, model->design.q.columns);
    memset(study->free_in_h, true, model->design.q.columns);
    const ul_separable treatment = {"treatment", correction->treatment.label, study->a,
                                    .seen = study->in_auxiliary};
    return ul_find_separated(correction->ctx, &correction->arena, &model->expansion, &model->design,
                             NULL, treatment, &study->certain_h, study->free_in_h);
}

unlurk_status ul_tsiv_read_files(const ul_request *request, ul_correction *correction,
                                 ul_tsiv_study *study) {
    unlurk_context *ctx = correction->ctx;
    const unlurk_options *options = request->options;
    ul_role *roles = study->roles;
    *study = (ul_tsiv_study){.roles = {{.option = UL_OPT_OUTCOME}, {.option = UL_OPT_TREATMENT}},
                             .survey = &correction->survey,
                             .logistic_treatment =
                                 ul_option_is(options, UL_OPT_TREATMENT_MODEL, "logistic")};
    if (ul_given(options, UL_OPT_TREATMENT_MODEL) && !study->logistic_treatment &&
        !ul_option_is(options, UL_OPT_TREATMENT_MODEL, "linear"))
        return UL_BAD_CALL(ctx,
                           "--treatment-model is '%s'; choose linear or logistic, and give terms "
                           "with --treatment-terms",
                           ul_option_text(options, UL_OPT_TREATMENT_MODEL));
    for (size_t role = OUTCOME; role <= TREATMENT; role++)
        UL_TRY(ul_parse_response(ctx, &correction->arena, options, roles[role].option,
                                 &roles[role].piece));
    UL_TRY(read_instruments(correction, study));
    UL_TRY(read_lists(correction, roles[INSTRUMENT].piece.column, study->lists));
    UL_TRY(check_roles(ctx, NULL, study));
    UL_TRY(load_files(correction, request, study));
    correction->covariates = study->lists[UL_TSIV_COVARIATES].terms;
    UL_TRY(choose_route(correction, study));
    UL_TRY(ul_read_response(correction, &study->tables[OUTCOME], &roles[OUTCOME],
                            UL_CODE_IF_TWO_VALUED, &correction->outcome));
    return ul_read_response(
        correction, &study->tables[TREATMENT], &roles[TREATMENT],
        study->logistic_treatment && !study->is_regression ? UL_CODE_ALWAYS : UL_CODE_IF_TWO_VALUED,
        &correction->treatment);
}

unlurk_status ul_tsiv_join_files(ul_correction *correction, ul_tsiv_study *study) {
    ul_table joined;
    UL_TRY(ul_concatenate_tables(correction->ctx, &correction->arena, study->tables,
                                 &correction->wanted, &joined));
    study->rows = joined.rows;
    study->primary = study->tables->rows;
    UL_TRY(spread_responses(correction, study));
    UL_TRY(set_instrument(correction, &study->roles[INSTRUMENT], &joined, study));
    UL_TRY(ul_build_models(correction, &joined, study->lists, UL_TSIV_LISTS));
    ul_hint(correction->ctx,
            "with --route regression a covariate or a level may be in one file alone");
    UL_TRY(check_ranks(correction->ctx, study));
    *correction->ctx->hint = '\0';
    return find_certain_rows(correction, study);
}

void ul_tsiv_put_study(unlurk_context *ctx, const ul_tsiv_study *study, json_t *result) {
    ul_put_text(ctx, result, "route", "weighting");
    ul_put_response(ctx, result, UL_OPT_INSTRUMENT, &study->z_response);
    ul_put_terms(ctx, result, "modifiers", &study->lists[UL_TSIV_MODIFIERS].terms);
    ul_put_models(ctx, result, &study->lists[UL_TSIV_OUTCOME], UL_TSIV_MODIFIERS - UL_TSIV_OUTCOME);
    ul_put_text(ctx, result, "treatment_model", study->logistic_treatment ? "logistic" : "linear");
    ul_put_text(ctx, result, "instrument_model",
                study->logistic_instrument ? "logistic" : "linear");
}
