#include "host/methods/tsiv/models.h"
#include "host/core/generator.h"
#include "host/fit/separation.h"

#include <cblas.h>

static ul_tsiv_model model_of(const ul_tsiv_study *study, ul_tsiv_model_name name) {
    ul_tsiv_model model = {
        .list = &study->lists[UL_TSIV_SAMPLE], .y = study->in_primary, .logistic = true};
    if (name == UL_TSIV_H)
        model = (ul_tsiv_model){.list = &study->lists[UL_TSIV_TREATMENT],
                                .y = study->a,
                                .first = study->primary,
                                .certain = study->certain_h,
                                .is_free = study->free_in_h,
                                .logistic = study->logistic_treatment};
    if (name == UL_TSIV_E)
        model = (ul_tsiv_model){.list = &study->lists[UL_TSIV_INSTRUMENT],
                                .y = study->z,
                                .logistic = study->logistic_instrument};
    const ul_matrix *design = &model.list->design.q;
    model.x = name == UL_TSIV_SHARE ? ul_first_columns(design, 1) : *design;
    return model;
}

static unlurk_status fit_model(const ul_tsiv_sample *sample, ul_tsiv_model *model) {
    const size_t rows = model->x.rows - model->first;
    UL_TEMPORARY(sample->ctx, weight, rows, double);
    for (size_t i = model->first; i < model->x.rows; i++)
        weight[i - model->first] =
            model->certain && model->certain[i] != 0.0 ? 0.0 : ul_weight_at(sample->weight, i);
    UL_TRY(ul_regress(sample->ctx, sample->arena,
                      (ul_regression){.y = ul_as_matrix(model->y + model->first, rows, 1),
                                      .x = ul_some_rows(&model->x, model->first, rows),
                                      .weight = weight,
                                      .logit = model->logistic,
                                      .is_free = model->is_free},
                      &model->coefficients));
    UL_NEW(sample->ctx, sample->arena, model->fitted, model->x.rows);
    ul_predict(sample->ctx, &model->x, model->coefficients.baseline, 1, model->fitted);
    for (size_t i = 0; model->logistic && i < model->x.rows; i++)
        model->fitted[i] = model->certain && model->certain[i] != 0.0 ? model->certain[i] > 0.0
                                                                      : ul_expit(model->fitted[i]);
    return UNLURK_OK;
}

static unlurk_status refuse_separation(const ul_tsiv_sample *sample, ul_tsiv_model_name name) {
    static const char *const PREDICTED[] = {"which file a row is in", "which file a row is in",
                                            "the treatment", "the instrument"};
    const ul_tsiv_model *model = &sample->models[name];
    const ul_separable response = {.values = model->y,
                                   .seen = model->first ? sample->study->in_auxiliary : NULL};
    UL_TEXT(levels);
    UL_TRY(ul_name_separated(sample->ctx, &model->list->expansion, &model->list->design, response,
                             &levels));
    return UL_FAIL(sample->ctx, UNLURK_ERR_NUMERIC,
                   "the fit of --%s does not converge, since its terms predict %s perfectly %s%s "
                   "(separation); give it fewer terms, or drop those rows",
                   ul_option_name(model->list->option), PREDICTED[name],
                   levels.length ? "where " : "for some rows", ul_text_of(&levels));
}

unlurk_status ul_tsiv_need(ul_tsiv_sample *sample, ul_tsiv_model_name name,
                           const ul_tsiv_model **model) {
    ul_tsiv_model *own = &sample->models[name];
    if (!own->fitted) {
        *own = model_of(sample->study, name);
        UL_TRY(fit_model(sample, own));
    }
    if (own->coefficients.state != UL_FIT_CONVERGED)
        return refuse_separation(sample, name);
    *model = own;
    return UNLURK_OK;
}

unlurk_status ul_tsiv_allow_for(unlurk_context *ctx, const ul_tsiv_model *model,
                                const double *weight, double *slopes, double *influence) {
    const size_t p = model->x.columns, rows = model->x.rows;
    UL_TEMPORARY(ctx, gradient, p, double);
    UL_TEMPORARY(ctx, adjoint, p, double);
    ul_mean_products(ctx, &model->x, NULL, slopes, gradient);
    cblas_daxpy((int)p, (double)rows, gradient, 1, adjoint, 1);
    if (model->logistic)
        ul_schur_solve(&model->coefficients.information, adjoint);
    else
        cblas_dgemv(CblasColMajor, CblasTrans, (int)p, (int)p, (double)rows,
                    model->coefficients.inverse, (int)p, gradient, 1, 0.0, adjoint, 1);
    ul_predict(ctx, &model->x, adjoint, 1, slopes);
    for (size_t i = model->first; i < rows; i++)
        influence[i] += ul_weight_at(weight, i) * slopes[i] * (model->y[i] - model->fitted[i]);
    return UNLURK_OK;
}
