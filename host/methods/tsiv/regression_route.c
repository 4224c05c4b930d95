/* tsiv's regression route, and the part of it that the weighting route borrows. */
#include "host/methods/corrections/regressors.h"
#include "host/methods/tsiv/stages.h"

#include <cblas.h>

typedef struct {
    const ul_tsiv_study *study;
    ul_reduced_forms forms;
    ul_tsiv_diagnostics diagnostics;
} route;

static unlurk_status fit_forms(ul_correction *correction, const ul_tsiv_study *study,
                               const ul_terms *covariates, const ul_working_model *instruments,
                               ul_reduced_forms *forms) {
    const ul_response *responses[] = {&correction->outcome, &correction->treatment};
    UL_TRY(ul_open_forms(correction, study->tables, 2, covariates, NULL, instruments, forms));
    for (size_t t = 0; t < 2; t++)
        UL_TRY(ul_add_form(forms, (ul_reduced_form){ul_option_name(study->roles[t].option),
                                                    responses[t]->label, UL_GAUSSIAN,
                                                    &forms->files[t], .y = responses[t]->values}));
    return ul_fit_forms(forms);
}

unlurk_status ul_tsiv_find_first_stage(ul_correction *correction, const ul_tsiv_study *study,
                                       bool wants_set, ul_tsiv_two_stage *found) {
    unlurk_context *ctx = correction->ctx;
    UL_SCRATCH(scratch);
    ul_reduced_forms forms = {.arena = &scratch};
    ul_column column = {.name = study->instrument->name, .values = study->z};
    const ul_table alone = {
        .source = "the two files", .rows = study->rows, .columns = &column, .column_count = 1};
    ul_piece piece = {.column = column.name, .power = 1};
    ul_working_model instrument = {UL_OPT_INSTRUMENT,
                                   .terms = {&(ul_term){column.name, &piece, 1, false}, 1}};
    UL_TRY(
        UL_QUIETLY(ctx, ul_expand_terms(ctx, &scratch, &alone, &instrument.terms,
                                        correction->options, true, false, &instrument.expansion)));
    const unlurk_status status =
        UL_QUIETLY(ctx, fit_forms(correction, study, &study->lists[UL_TSIV_OUTCOME].terms,
                                  &instrument, &forms));
    *found = (ul_tsiv_two_stage){{NAN, NAN}, 0.0, NAN, UL_NO_ROBUST_SET, UL_NO_ROUTE_DIAGNOSTICS};
    if (status != UNLURK_OK) /* The outcome terms may hold all of the instrument. */
        return ul_is_failed_fit(status) ? UNLURK_OK : status;
    UL_TRY(ul_tsiv_solve_forms(&forms, found));
    found->attenuation = NAN;
    return wants_set ? ul_tsiv_test_forms(correction, &forms, found) : UNLURK_OK;
}

static unlurk_status refit(unlurk_context *ctx, const void *task, const double *weight,
                           double *values) {
    UL_SCRATCH(scratch);
    ul_reduced_forms forms;
    UL_TRY(ul_refit_forms(ctx, &scratch, task, weight, &forms));
    UL_TEMPORARY(ctx, projection, forms.k, double);
    ul_tsiv_project(&forms, projection);
    *values = ul_tsiv_unit_of(&forms) * cblas_ddot((int)forms.k, projection, 1, forms.forms->b, 1);
    return UNLURK_OK;
}

static void put_own(const ul_correction *correction, json_t *result) {
    unlurk_context *ctx = correction->ctx;
    const route *own = correction->own;
    const ul_response instruments = {.label =
                                         ul_option_text(correction->options, UL_OPT_INSTRUMENT)};
    ul_put_text(ctx, result, "route", "regression");
    ul_put_terms(ctx, ul_put_response(ctx, result, UL_OPT_INSTRUMENT, &instruments), "terms",
                 &own->study->instruments.terms);
    ul_put_count(ctx, result, "n_instruments", own->forms.k);
    ul_put(ctx, result, "modifiers", json_array());
    ul_put(ctx, result, "models", json_array());
    ul_put_text(ctx, result, "treatment_model", "linear");
    ul_put_text(ctx, result, "instrument_model", NULL);
    ul_tsiv_put_diagnostics(correction, &own->diagnostics, result);
}

static const ul_corrector ROUTE = {.estimators = {{"ts2sls", "two-stage"}},
                                   .default_count = 1,
                                   .headlines = "*",
                                   .put_own = put_own};

unlurk_status ul_tsiv_correct_by_regression(ul_correction *correction, const ul_tsiv_study *study) {
    static const ul_option OF_WEIGHTING[] = {UL_OPT_MODIFIERS,       UL_OPT_OUTCOME_TERMS,
                                             UL_OPT_TREATMENT_TERMS, UL_OPT_TREATMENT_MODEL,
                                             UL_OPT_SAMPLE_TERMS,    UL_OPT_INSTRUMENT_TERMS,
                                             UL_OPT_INSTRUMENT_MODEL};
    static const char WHY[] = ", which these instruments take";
    unlurk_context *ctx = correction->ctx;
    UL_ARRAY(ctx, &correction->arena, own, 1, route);
    ul_tsiv_two_stage *found = &own->diagnostics.two_stage;
    *own = (route){study, {.arena = &correction->arena}, {.overlap = UL_TSIV_NO_OVERLAP}};
    UL_TRY(ul_take_route(correction, &ROUTE, own, WHY));
    UL_TRY(ul_refuse_options(correction, OF_WEIGHTING, UL_COUNT(OF_WEIGHTING), "regression", WHY));
    UL_TRY(fit_forms(correction, study, &correction->covariates, &study->instruments, &own->forms));
    UL_TRY(ul_tsiv_solve_forms(&own->forms, found));
    if (!(found->first_stage_f > 0.0))
        return UL_BAD_DATA(ctx, "the effect is not identified: given the covariates, the "
                                "instruments do not move the treatment at all; choose others");
    UL_TRY(ul_tsiv_test_forms(correction, &own->forms, found));
    ul_tsiv_check_first_stage(correction, found->first_stage_f, found->set.shape);
    if (found->attenuation * fabs(found->effect.estimate) > 0.5 * found->effect.std_error)
        ul_judge(correction, "attenuation", true, found->set.shape ? "Use the robust set" : "",
                 "So many instruments pull the estimate towards 0, by about %.0f%%.",
                 100.0 * fmin(found->attenuation, 1.0));
    UL_TRY(ul_add_entry(correction, (ul_correction_entry){.estimator = ROUTE.estimators,
                                                          .status = ul_status_of_fit(UNLURK_OK),
                                                          .effect = found->effect,
                                                          .reports_set = true,
                                                          .set = found->set}));
    UL_TRY(ul_resample_entries(correction, ul_option_count(correction->options, UL_OPT_BOOTSTRAP),
                               refit, &own->forms));
    ul_warn_of_failed_replicates(correction);
    return UNLURK_OK;
}
