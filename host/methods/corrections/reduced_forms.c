#include "host/methods/corrections/reduced_forms.h"

#include "host/core/generator.h"
#include "host/fit/separation.h"
#include "host/inference/variance.h"
#include "host/platform/absolute_sum.h"

#include <cblas.h>

static bool is_covariate_of(const ul_reduced_form *other, const ul_reduced_form *own) {
    return other != own && other->family == UL_LOGIT;
}

static void fill_design(const void *task, ul_rows block, double *x) {
    const ul_form_design *self = task;
    const ul_form_file *file = self->own->file;
    const ul_matrix regressors =
        ul_some_rows(&self->all->regressors, file->first, file->table->rows);
    ul_fill_from_matrix(&file->covariates.q, block, x);
    x += file->covariates.q.columns * UL_PASS_ROWS;
    for (size_t j = 0; j < self->all->count; j++)
        if (is_covariate_of(&self->all->forms[j], self->own)) {
            memcpy(x, self->all->forms[j].y + block.first, block.rows * sizeof *x);
            x += UL_PASS_ROWS;
        }
    ul_fill_from_matrix(&regressors, block, x);
}

ul_glm ul_glm_of_form(const ul_form_design *design, const double *weight) {
    const ul_reduced_form *own = design->own;
    ul_glm glm = ul_glm_on(&own->file->covariates.q, own->family, own->y,
                           weight ? weight + own->file->first : NULL, own->separated);
    glm.fill = fill_design;
    glm.design = design;
    glm.columns += design->all->k;
    for (size_t j = 0; j < design->all->count; j++)
        glm.columns += is_covariate_of(&design->all->forms[j], own);
    return glm;
}

static unlurk_status find_separated(const ul_reduced_forms *forms, ul_reduced_form *form) {
    const ul_form_file *file = form->file;
    const double *weight = forms->survey->weight;
    const size_t width = ul_width(&file->covariates.q);

    UL_NEW(forms->ctx, forms->arena, form->is_free, width);
    memset(form->is_free, true, width);
    const ul_separable response = {form->role, form->name, form->y,
                                   .counts = form->family == UL_POISSON};
    return form->family == UL_GAUSSIAN
               ? UNLURK_OK
               : ul_find_separated(forms->ctx, forms->arena, &file->expansion, &file->covariates,
                                   weight ? weight + file->first : NULL, response, &form->separated,
                                   form->is_free);
}

typedef struct {
    const ul_glm *glm;
    const double *adjoints;
    const ul_matrix *whitened;
} whitening;

static void whiten_block(const void *task, ul_rows block) {
    const whitening *self = task;
    self->glm->fill(self->glm->design, block, block.work);
    for (size_t a = 0; a < self->whitened->columns; a++)
        ul_glm_predict(self->glm, block, block.work, self->adjoints + a * ul_glm_size(self->glm),
                       ul_column_of(self->whitened, a) + block.first);
}

static unlurk_status keep_rows(const ul_reduced_forms *forms, const ul_glm *glm, const ul_fit *fit,
                               ul_reduced_form *form) {
    unlurk_context *ctx = forms->ctx;
    const size_t k = forms->k, size = ul_glm_size(glm);
    UL_COPY(ctx, forms->arena, form->score, fit->row_score, glm->rows);
    for (const ul_reduced_form *twin = forms->forms; twin < form; twin++)
        if (twin->file == form->file && twin->family == UL_GAUSSIAN &&
            form->family == UL_GAUSSIAN) {
            form->whitened = twin->whitened;
            form->information = twin->information;
            return UNLURK_OK;
        }
    UL_NEW(ctx, forms->arena, form->information, glm->rows);
    for (size_t i = 0; i < glm->rows; i++)
        form->information[i] =
            ul_weight_at(glm->weight, i) *
            (form->family == UL_GAUSSIAN  ? 1.0
             : form->family == UL_POISSON ? exp(fit->index[i])
                                          : ul_expit(fit->index[i]) * ul_expit(-fit->index[i]));
    UL_TEMPORARY(ctx, adjoints, k * size, double);
    for (size_t a = 0; a < k; a++) {
        adjoints[a * size + glm->columns - k + a] = 1.0;
        ul_unwhiten(&fit->information, adjoints + a * size);
    }
    UL_TRY(ul_new_matrix(ctx, forms->arena, glm->rows, k, &form->whitened));
    const whitening task = {glm, adjoints, &form->whitened};
    return ul_run_pass(
        ctx, (ul_pass){glm->rows, 0, glm->columns * UL_PASS_ROWS, whiten_block, &task}, NULL);
}

/* T comes last, so the corner of the information's factor is R. */
static unlurk_status fit_form(const ul_reduced_forms *forms, const double *weight, bool by_row,
                              ul_reduced_form *form) {
    unlurk_context *ctx = forms->ctx;
    const ul_form_design design = {forms, form};
    const ul_glm glm = ul_glm_of_form(&design, weight);
    const size_t k = forms->k, first = glm.columns - k;
    UL_SCRATCH(scratch);
    ul_fit fit;
    UL_TRY(ul_start_glm(ctx, &scratch, &glm, &fit));
    memcpy(fit.information.is_free, form->is_free, form->file->covariates.q.columns);
    fit.is_warm = form->family == UL_GAUSSIAN; /* Least squares needs no pilot. */
    UL_TRY(ul_fit_glm(ctx, &glm, &fit));
    UL_COPY(ctx, forms->arena, form->b, fit.coefficients + first, k);
    UL_NEW(ctx, forms->arena, form->root, k * k);
    for (size_t a = 0; a < k; a++) {
        if (!ul_has_limit(&fit, first + a))
            return UL_BAD_DATA(ctx,
                               "the treatment or a control exposure predicts '%s' perfectly, in "
                               "some or all rows (separation); merge rare levels, or give it the "
                               "gaussian family",
                               form->name);
        memcpy(form->root + a * k, fit.information.factor + (first + a) * glm.columns + first,
               (a + 1) * sizeof(double));
    }
    return by_row ? keep_rows(forms, &glm, &fit, form) : UNLURK_OK;
}

unlurk_status ul_fit_forms(ul_reduced_forms *forms) {
    for (size_t j = 0; j < forms->count; j++) {
        UL_TRY(ul_progress(forms->ctx, "fitting", j, forms->count));
        UL_TRY(find_separated(forms, &forms->forms[j]));
        UL_TRY(fit_form(forms, forms->survey->weight, true, &forms->forms[j]));
    }
    return UNLURK_OK;
}

unlurk_status ul_refit_forms(unlurk_context *ctx, ul_arena *arena, const ul_reduced_forms *forms,
                             const double *weight, ul_reduced_forms *refitted) {
    *refitted = *forms;
    refitted->ctx = ctx;
    refitted->arena = arena;
    UL_COPY(ctx, arena, refitted->forms, forms->forms, forms->count);
    for (size_t j = 0; j < forms->count; j++)
        UL_TRY(fit_form(refitted, weight, false, &refitted->forms[j]));
    return UNLURK_OK;
}

unlurk_status ul_variance_of_forms(const ul_reduced_forms *forms, const double *loads,
                                   double *variance) {
    unlurk_context *ctx = forms->ctx;
    const int k = (int)forms->k;
    UL_TEMPORARY(ctx, influence, forms->regressors.rows, double);
    UL_TEMPORARY(ctx, part, forms->regressors.rows, double);
    UL_TEMPORARY(ctx, load, forms->k, double);
    for (const ul_reduced_form *form = forms->forms; form < forms->forms + forms->count; form++) {
        cblas_dcopy(k, loads + (form - forms->forms) * k, 1, load, 1);
        if (ul_absolute_sum(load, (size_t)k) == 0.0)
            continue;
        cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, k, form->root, k, load, 1);
        ul_predict(ctx, &form->whitened, load, 1, part);
        for (size_t i = 0; i < form->whitened.rows; i++)
            influence[form->file->first + i] += part[i] * form->score[i];
    }
    *variance = ul_variance_of(ctx, &forms->survey->sampling.plan, influence);
    return ul_poll(ctx);
}
