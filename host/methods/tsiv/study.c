#include "host/methods/tsiv/study.h"
#include "host/methods/tsiv/concatenation.h"
#include "host/model/rows.h"

/* The first two are also the numbers of the files that hold them. */
enum { OUTCOME, TREATMENT, INSTRUMENT, ROLES };

static unlurk_status read_instrument(ul_correction *correction, ul_role *role) {
    unlurk_context *ctx = correction->ctx;
    const char *text = ul_option_text(correction->options, UL_OPT_INSTRUMENT);
    ul_terms terms = {0};
    UL_TRY(ul_parse_terms(ctx, &correction->arena, "instrument", text, &terms));
    if (terms.count == 0)
        return UL_BAD_CALL(ctx, "--instrument is missing; name its column");
    if (terms.count > 1)
        return UL_BAD_CALL(ctx,
                           "--instrument names more than one instrument (%s); give one, or combine "
                           "them into one score first",
                           text);
    *role = (ul_role){UL_OPT_INSTRUMENT, *terms.terms->pieces};
    if (terms.terms->count > 1 || role->piece.log || role->piece.power > 1)
        return UL_BAD_CALL(ctx,
                           "--instrument is '%s'; name a column, and put its powers and products "
                           "in --treatment-terms",
                           text);
    return ul_want_column(ctx, &correction->arena, &correction->wanted, role->piece.column, false);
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
static unlurk_status check_roles(unlurk_context *ctx, const ul_table *table, const ul_role *roles,
                                 const ul_working_model *lists) {
    UL_TRY(ul_check_model_roles(ctx, table, roles, ROLES, &lists[UL_TSIV_MODIFIERS], 1));
    return ul_check_model_roles(ctx, table, roles, ROLES, lists, UL_TSIV_MODIFIERS);
}

static unlurk_status read_files(ul_correction *correction, const ul_request *request,
                                const ul_role *roles, const ul_working_model *lists,
                                ul_table tables[2]) {
    unlurk_context *ctx = correction->ctx;
    ul_arena *arena = &correction->arena;
    for (size_t t = 0; t < 2; t++) {
        ul_wanted wanted = {0};
        ul_table loaded;
        UL_TRY(ul_want_column(ctx, arena, &wanted, roles[t].piece.column, false));
        for (size_t i = 0; i < correction->wanted.count; i++)
            UL_APPEND(ctx, arena, wanted.columns, wanted.count, correction->wanted.columns[i]);
        UL_TRY(ul_load_table(ctx, arena, request->data, t, request->options, &wanted, &loaded));
        if (!loaded.reading)
            loaded.source = t == 0 ? "the primary table" : "the auxiliary table";
        UL_TRY(ul_select_columns(ctx, arena, &loaded, &wanted, &tables[t]));
        UL_TRY(check_roles(ctx, &tables[t], roles, lists));
        UL_TRY(ul_drop_incomplete(ctx, arena, &tables[t], tables[t].column_count));
        correction->rows += tables[t].rows;
        correction->rows_dropped += loaded.rows - tables[t].rows;
    }
    if (strcmp(tables[0].source, tables[1].source) == 0)
        ul_warn(ctx,
                "both files are %s, but the standard errors take it that nobody is in both; with "
                "one sample, use ordinary two-stage least squares",
                tables[0].source);
    return UNLURK_OK;
}

/* Spreads the outcome and the treatment over the joined rows. */
static unlurk_status read_responses(ul_correction *correction, const ul_role *roles,
                                    const ul_table tables[2], ul_tsiv_study *study) {
    unlurk_context *ctx = correction->ctx;
    ul_arena *arena = &correction->arena;
    ul_response *const responses[] = {&correction->outcome, &correction->treatment};
    double **columns[] = {&study->y, &study->a}, scales[2];
    for (size_t t = 0; t < 2; t++) {
        const bool coded = t == TREATMENT && study->logistic_treatment;
        UL_TRY(ul_read_response(correction, &tables[t], &roles[t],
                                coded ? UL_CODE_ALWAYS : UL_CODE_IF_TWO_VALUED, responses[t]));
        scales[t] = ul_scale_to_unit(responses[t], tables[t].rows);
        UL_NEW(ctx, arena, *columns[t], study->rows);
        memcpy(*columns[t] + t * study->primary, responses[t]->values,
               tables[t].rows * sizeof(double));
    }
    study->effect_scale = scales[OUTCOME] / scales[TREATMENT];
    UL_NEW(ctx, arena, study->in_primary, study->rows);
    for (size_t i = 0; i < study->primary; i++)
        study->in_primary[i] = 1.0;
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
    UL_TEMPORARY(ctx, in_auxiliary, study->rows, double);
    for (size_t i = study->primary; i < study->rows; i++)
        in_auxiliary[i] = 1.0;
    UL_TRY(ul_check_model_rank(ctx, &study->lists[UL_TSIV_OUTCOME], study->in_primary,
                               "the rows of the primary file"));
    return ul_check_model_rank(ctx, &study->lists[UL_TSIV_TREATMENT], in_auxiliary,
                               "the rows of the auxiliary file");
}

unlurk_status ul_tsiv_read_study(const ul_request *request, ul_correction *correction,
                                 ul_tsiv_study *study) {
    unlurk_context *ctx = correction->ctx;
    ul_arena *arena = &correction->arena;
    const unlurk_options *options = request->options;
    ul_role roles[ROLES] = {{.option = UL_OPT_OUTCOME}, {.option = UL_OPT_TREATMENT}};
    *study = (ul_tsiv_study){.logistic_treatment =
                                 ul_option_is(options, UL_OPT_TREATMENT_MODEL, "logistic")};
    if (ul_given(options, UL_OPT_TREATMENT_MODEL) && !study->logistic_treatment &&
        !ul_option_is(options, UL_OPT_TREATMENT_MODEL, "linear"))
        return UL_BAD_CALL(ctx,
                           "--treatment-model is '%s'; choose linear or logistic, and give terms "
                           "with --treatment-terms",
                           ul_option_text(options, UL_OPT_TREATMENT_MODEL));
    for (size_t role = OUTCOME; role <= TREATMENT; role++)
        UL_TRY(ul_parse_response(ctx, arena, options, roles[role].option, &roles[role].piece));
    UL_TRY(read_instrument(correction, &roles[INSTRUMENT]));
    UL_TRY(read_lists(correction, roles[INSTRUMENT].piece.column, study->lists));
    UL_TRY(check_roles(ctx, NULL, roles, study->lists));

    ul_table tables[2], joined;
    UL_TRY(read_files(correction, request, roles, study->lists, tables));
    UL_TRY(ul_concatenate_tables(ctx, arena, tables, &correction->wanted, &joined));
    study->rows = joined.rows;
    study->primary = tables[0].rows;
    UL_TRY(read_responses(correction, roles, tables, study));
    UL_TRY(set_instrument(correction, &roles[INSTRUMENT], &joined, study));
    UL_TRY(ul_build_models(correction, &joined, study->lists, UL_TSIV_LISTS));
    correction->covariates = study->lists[UL_TSIV_COVARIATES].terms;
    return check_ranks(ctx, study);
}

void ul_tsiv_put_study(unlurk_context *ctx, const ul_tsiv_study *study, json_t *result) {
    ul_put_response(ctx, result, UL_OPT_INSTRUMENT, &study->z_response);
    ul_put_terms(ctx, result, "modifiers", &study->lists[UL_TSIV_MODIFIERS].terms);
    ul_put_models(ctx, result, &study->lists[UL_TSIV_OUTCOME], UL_TSIV_MODIFIERS - UL_TSIV_OUTCOME);
    ul_put_text(ctx, result, "treatment_model", study->logistic_treatment ? "logistic" : "linear");
    ul_put_text(ctx, result, "instrument_model",
                study->logistic_instrument ? "logistic" : "linear");
}
