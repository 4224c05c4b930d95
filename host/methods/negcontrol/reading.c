/* From the options and the file to a study that is ready to fit. */
#include "host/methods/negcontrol/stages.h"

enum { OUTCOME, TREATMENT, EXPOSURE, CONTROL_OUTCOME, ROLES };

/* The covariates, and after them the models. */
enum { LISTS = 1 + UL_NC_MODELS };

static unlurk_status read_contrasts(unlurk_context *ctx, const unlurk_options *options,
                                    ul_nc_study *study) {
    const char *list = ul_option_text(options, UL_OPT_CONTRASTS);
    bool z_contrast = false;
    for (ul_span word; ul_next_item(&list, ',', &word);) {
        bool *named = ul_span_is(word, "a")    ? &study->a_contrast
                      : ul_span_is(word, "z")  ? &z_contrast
                      : ul_span_is(word, "az") ? &study->az_contrast
                                               : NULL;
        if (!named)
            return UL_BAD_CALL(ctx, "--contrasts names '%.*s'; choose among the words a, z and az",
                               (int)word.length, word.start);
        *named = true;
    }
    return z_contrast
               ? UNLURK_OK
               : UL_BAD_CALL(ctx,
                             "--contrasts lacks z, without which nothing is identified; add it");
}

unlurk_status ul_nc_read_models(ul_correction *correction, const ul_nc_call *call,
                                ul_nc_study *study) {
    static const ul_option OPTIONS[] = {
        [UL_NC_TREATMENT] = UL_OPT_TREATMENT_MODEL,   [UL_NC_EXPOSURE] = UL_OPT_NC_EXPOSURE_MODEL,
        [UL_NC_W_BASELINE] = UL_OPT_NC_OUTCOME_MODEL, [UL_NC_CONTRASTS] = UL_OPT_CONTRAST_MODEL,
        [UL_NC_Y_BASELINE] = UL_OPT_OUTCOME_MODEL,    [UL_NC_RATIO] = UL_OPT_RATIO_MODEL};
    const char *treatment = call->roles[UL_NC_TREATMENT_ROLE].piece.column;
    UL_ARRAY(correction->ctx, &correction->arena, lists, LISTS, ul_working_model);
    ul_working_model *models = lists + 1;
    *lists = call->covariates;
    *study =
        (ul_nc_study){.survey = &correction->survey,
                      .covariates = lists,
                      .models = models,
                      .logit_w = ul_option_is(correction->options, UL_OPT_LINK, "logit"),
                      .pseudo_inverse = ul_option_is(correction->options, UL_OPT_REDUCE, "pinv")};
    for (size_t m = 0; m < UL_NC_MODELS; m++)
        UL_TRY(ul_read_model_terms(
            correction, OPTIONS[m], ul_nc_may_use_treatment(m) ? treatment : NULL,
            m == UL_NC_CONTRASTS || m == UL_NC_RATIO ? NULL : &lists->terms, &models[m]));
    models[UL_NC_RATIO].no_intercept = ul_given(correction->options, UL_OPT_RATIO_NO_INTERCEPT);
    if (models[UL_NC_RATIO].no_intercept && models[UL_NC_RATIO].terms.count == 0)
        return UL_BAD_CALL(correction->ctx,
                           "--ratio-no-intercept leaves --ratio-model empty; give it a term");
    return read_contrasts(correction->ctx, correction->options, study);
}

static unlurk_status set_designs(unlurk_context *ctx, ul_arena *arena, const ul_column *treatment,
                                 ul_nc_study *study) {
    UL_TEMPORARY(ctx, other, study->rows, double);
    for (size_t i = 0; i < study->rows; i++)
        other[i] = 1.0 - study->treatment.values[i];
    for (size_t m = 0; m < UL_NC_MODELS; m++) {
        const ul_working_model *model = &study->models[m];
        ul_matrix *designs = study->designs[m];
        designs[0] = model->design.q;
        if (m == UL_NC_Y_BASELINE && designs[0].x == study->designs[UL_NC_EXPOSURE][0].x) {
            designs[1] = study->designs[UL_NC_EXPOSURE][1];
        } else if (ul_nc_may_use_treatment(m)) {
            UL_TRY(ul_new_matrix(ctx, arena, study->rows, designs[0].columns, &designs[1]));
            ul_design_under(ctx, &model->expansion, &model->design,
                            (ul_substitution){treatment, other}, &designs[1]);
        }
    }
    return UNLURK_OK;
}

static void put_control(unlurk_context *ctx, const ul_nc_control *control, json_t *entry) {
    ul_put_text(ctx, entry, "name", control->name);
    json_t *levels = ul_put(ctx, entry, "levels", json_array());
    for (size_t level = 0; level < control->levels.count; level++)
        ul_put_text(ctx, levels, NULL, control->levels.names[level]);
}

void ul_nc_put_study(const ul_correction *correction, const ul_nc_study *study, json_t *result) {
    unlurk_context *ctx = correction->ctx;
    put_control(ctx, &study->z, ul_put(ctx, result, "nc_exposure", json_object()));
    put_control(ctx, &study->w, ul_put(ctx, result, "nc_outcome", json_object()));
    ul_put_text(ctx, result, "route", "categorical");
    ul_put_models(ctx, result, study->models, UL_NC_MODELS);
    ul_put_count(ctx, result, "confounder_levels", study->confounder_levels);
    ul_put_text(ctx, result, "link", ul_option_text(correction->options, UL_OPT_LINK));
    ul_put_text(ctx, result, "reduce", ul_option_text(correction->options, UL_OPT_REDUCE));
}

unlurk_status ul_nc_read_study(ul_correction *correction, const ul_nc_call *call,
                               ul_nc_study *study) {
    unlurk_context *ctx = correction->ctx;
    ul_working_model *lists = study->covariates;
    ul_table table = call->table;
    const ul_role roles[ROLES] = {call->roles[UL_NC_OUTCOME_ROLE],
                                  call->roles[UL_NC_TREATMENT_ROLE],
                                  {UL_OPT_NC_EXPOSURE, *call->exposures.terms.terms->pieces},
                                  {UL_OPT_NC_OUTCOME, *call->outcomes.terms.terms->pieces}};
    UL_TRY(ul_check_model_roles(ctx, &table, roles, ROLES, lists, LISTS));
    study->rows = table.rows;
    UL_TRY(ul_read_response(correction, &table, &roles[OUTCOME], UL_CODE_IF_TWO_VALUED,
                            &study->outcome));
    UL_TRY(
        ul_read_response(correction, &table, &roles[TREATMENT], UL_CODE_ALWAYS, &study->treatment));
    study->outcome_scale = ul_scale_to_unit(&study->outcome, table.rows);
    study->logit_y = study->logit_w && study->outcome.levels[1];
    UL_TRY(ul_nc_read_controls(correction, &table, &roles[EXPOSURE], study));

    const ul_column *treatment = NULL;
    UL_TRY(ul_recode_column(ctx, &table, &roles[TREATMENT], study->treatment.values, &treatment));
    UL_TRY(ul_build_models(correction, &table, lists, LISTS));
    correction->outcome = study->outcome;
    correction->treatment = study->treatment;
    return set_designs(ctx, &correction->arena, treatment, study);
}
