#include "host/study/outcome_model.h"

#include "host/fit/parts.h"
#include "host/ranks/ranks.h"

#include <cblas.h>

void ul_fill_before_treatment(const ul_outcome_model *model, ul_rows block, double *x) {
    double *treated = x + model->first_treated * UL_PASS_ROWS;
    ul_fill_from_matrix(model->q, block, x);
    ul_fill_added(&model->added, block, x, x + model->q->columns * UL_PASS_ROWS,
                  treated + (model->treated - model->added.leading.count) * UL_PASS_ROWS);
    ul_fill_from_matrix(&model->dataset->modifiers, block, treated);
    for (size_t i = 0; i < block.rows; i++)
        treated[i] = 1.0;
}

static void fill_observed(const void *design, ul_rows block, double *x) {
    const ul_outcome_model *model = design;
    const double *z = model->dataset->sample.z + block.first;
    ul_fill_before_treatment(model, block, x);
    for (size_t j = 0; j < model->treated; j++) {
        double *column = x + (model->first_treated + j) * UL_PASS_ROWS;
        for (size_t i = 0; i < block.rows; i++)
            column[i] *= ul_treatment_factor(model, j, z[i]);
    }
}

static double weighted_mean(const unlurk_context *ctx, const ul_dataset *dataset,
                            const double *values) {
    const ul_sample *sample = &dataset->sample;
    return ul_shard_total(ctx, cblas_ddot((int)sample->rows, sample->weight, 1, values, 1)) /
           (double)dataset->rows;
}

/* The model has its dataset, and any columns that are not the dataset's. */
static unlurk_status lay_out(unlurk_context *ctx, ul_arena *arena, ul_family family,
                             ul_outcome_model *model) {
    const ul_dataset *dataset = model->dataset;
    const ul_sample *sample = &dataset->sample;
    const bool is_whole = !model->q;
    model->q = is_whole ? &dataset->design.q : model->q;
    model->first_treated = model->q->columns + ul_added_count(&model->added);
    model->treated = ul_larger(1, dataset->modifiers.columns) + model->added.leading.count;
    if (dataset->modifiers.columns > 1 && !dataset->counts && ul_spans_constant(&dataset->design))
        model->mean_treatment = weighted_mean(ctx, dataset, sample->z);
    model->glm = (ul_glm){.family = family,
                          .rows = sample->rows,
                          .columns = model->first_treated + model->treated,
                          .fill = fill_observed,
                          .design = model,
                          .y = sample->y,
                          .weight = sample->weight,
                          .offset = sample->offset,
                          .separated = sample->separated_y,
                          .levels = model->q->levels,
                          .counts = dataset->counts};
    UL_TRY(ul_start_glm(ctx, arena, &model->glm, &model->fit));
    if (is_whole)
        memcpy(model->fit.information.is_free, dataset->outcome.is_free, dataset->design.q.columns);
    return UNLURK_OK;
}

static unlurk_status fit_model(unlurk_context *ctx, ul_outcome_model *model) {
    const ul_survival *survival = &model->dataset->survival;
    return survival->events ? ul_fit_cox(ctx, &model->glm, survival, &model->fit)
                            : ul_fit_glm(ctx, &model->glm, &model->fit);
}

/* One index for every row. An amount may be in any unit, and an offset of any size. */
static double starting_index(const unlurk_context *ctx, const ul_dataset *dataset) {
    const ul_sample *sample = &dataset->sample;
    if (dataset->survival.events)
        return 0.0;
    return (ul_is_binary(sample->outcome) ? 0.0 : log(weighted_mean(ctx, dataset, sample->y))) -
           (sample->offset ? weighted_mean(ctx, dataset, sample->offset) : 0.0);
}

/* A Gaussian outcome starts from least squares. */
unlurk_status ul_fit_outcome(unlurk_context *ctx, ul_arena *arena, const ul_dataset *dataset,
                             ul_family family, ul_outcome_model *model) {
    const ul_projections *known = &dataset->projections;
    const size_t dense = dataset->design.q.columns;
    const bool is_linear = ul_has_scale(family);
    const double effect = is_linear ? known->zy / known->zz : 0.0,
                 index = is_linear ? 0.0 : starting_index(ctx, dataset);
    *model = (ul_outcome_model){.dataset = dataset};
    UL_TRY(lay_out(ctx, arena, family, model));
    for (size_t j = 0; j < dataset->sample.columns; j++)
        model->fit.coefficients[j < dense ? j : j + model->treated] =
            is_linear ? known->y[j] - effect * known->z[j] : index * dataset->constant[j];
    model->fit.coefficients[dense] = effect;
    model->fit.is_warm = is_linear;
    return fit_model(ctx, model);
}

unlurk_status ul_refit_outcome(unlurk_context *ctx, ul_arena *arena,
                               const ul_outcome_model *original, const ul_dataset *resample,
                               ul_outcome_model *model) {
    *model = (ul_outcome_model){.dataset = resample, .mean_treatment = original->mean_treatment};
    UL_TRY(lay_out(ctx, arena, original->glm.family, model));
    memcpy(model->fit.coefficients, original->fit.coefficients,
           ul_glm_size(&model->glm) * sizeof(double));
    model->fit.is_warm = true;
    return fit_model(ctx, model);
}

void ul_design_coefficients(const ul_outcome_model *model, double *coefficients) {
    const ul_matrix *q = &model->dataset->design.q;
    memcpy(coefficients, model->fit.coefficients, q->columns * sizeof *coefficients);
    memcpy(coefficients + q->columns, model->fit.coefficients + model->glm.columns,
           q->levels.count * sizeof *coefficients);
}

/* A plain model's coefficients as those of a flexible one, in an array of zeros. */
static void embed_coefficients(const ul_outcome_model *plain, const ul_outcome_model *model,
                               double *out) {
    const double *known = plain->fit.coefficients;
    memcpy(out, known, plain->first_treated * sizeof *out);
    memcpy(out + model->first_treated, known + plain->first_treated, plain->treated * sizeof *out);
    memcpy(out + model->glm.columns, known + plain->glm.columns,
           plain->glm.levels.count * sizeof *out);
}

unlurk_status ul_fit_flexible(unlurk_context *ctx, ul_arena *arena, const ul_outcome_model *plain,
                              const ul_added_columns *added, ul_outcome_model *model) {
    *model = (ul_outcome_model){.dataset = plain->dataset, .added = *added};
    UL_TRY(lay_out(ctx, arena, plain->glm.family, model));
    embed_coefficients(plain, model, model->fit.coefficients);
    model->fit.is_warm = true;
    return fit_model(ctx, model);
}

/* The start gives the covariates what they predict of the treatment's part of the index. */
unlurk_status ul_fit_without_treatment(unlurk_context *ctx, ul_arena *arena,
                                       const ul_outcome_model *plain, ul_outcome_model *model) {
    const ul_dataset *dataset = plain->dataset;
    const size_t p = plain->first_treated;
    *model = (ul_outcome_model){.dataset = dataset};
    UL_TRY(lay_out(ctx, arena, plain->glm.family, model));
    UL_TEMPORARY(ctx, predicted, dataset->sample.columns, double);
    ul_mean_products(ctx, model->q, dataset->sample.weight, dataset->sample.z, predicted);
    for (size_t j = 0; j < dataset->sample.columns; j++) {
        const size_t place = j < p ? j : j + model->treated;
        model->fit.coefficients[place] =
            plain->fit.coefficients[place] + (ul_is_solved_for(&plain->fit.information, place)
                                                  ? plain->fit.coefficients[p] * predicted[j]
                                                  : 0.0);
    }
    memset(model->fit.information.is_free + p, false, model->treated);
    model->fit.is_warm = true;
    return fit_model(ctx, model);
}

unlurk_status ul_coefficient_without(unlurk_context *ctx, const ul_outcome_model *plain,
                                     const bool *members, double *coefficient) {
    const ul_dataset *dataset = plain->dataset;
    UL_SCRATCH(scratch);
    ul_reduced_design reduced;
    UL_TEMPORARY(ctx, known, dataset->sample.columns, double);
    ul_design_coefficients(plain, known);
    UL_TRY(ul_design_without(ctx, &scratch, &dataset->design, known, members, &reduced));
    ul_outcome_model model = {.dataset = dataset, .q = &reduced.q};
    UL_TRY(lay_out(ctx, &scratch, plain->glm.family, &model));
    for (size_t t = 0; t < dataset->design.term_count; t++)
        if (members[t] && dataset->outcome.separating[t])
            model.glm.separated = NULL;
    const size_t p = model.first_treated;
    memcpy(model.fit.coefficients, reduced.coefficients, p * sizeof *known);
    memcpy(model.fit.coefficients + p + 1, reduced.coefficients + p,
           reduced.q.levels.count * sizeof *known);
    model.fit.coefficients[p] = plain->fit.coefficients[plain->first_treated];
    UL_TRY(fit_model(ctx, &model));
    *coefficient = ul_has_limit(&model.fit, p) ? ul_coefficient_of(&model) : NAN;
    return UNLURK_OK;
}

bool ul_has_effect(const ul_outcome_model *model) {
    bool has = model->dataset->counts || model->fit.state == UL_FIT_CONVERGED;
    for (size_t j = 0; j + model->added.leading.count < model->treated; j++)
        has = has && ul_has_limit(&model->fit, model->first_treated + j);
    return has;
}

typedef struct {
    const ul_outcome_model *model;
    const double *adjoint;
    double *influence;
} influence_task;

static void set_influence(const void *task, ul_rows block) {
    const influence_task *self = task;
    fill_observed(self->model, block, block.work);
    ul_glm_influence(&self->model->glm, &self->model->fit, block, block.work, self->adjoint, 1,
                     self->influence + block.first, block.rows);
}

unlurk_status ul_influence_along(unlurk_context *ctx, const ul_outcome_model *model,
                                 const double *adjoint, double *influence, double *trend) {
    const ul_glm *glm = &model->glm;
    const ul_survival *survival = &model->dataset->survival;
    if (survival->events)
        return ul_cox_influence(ctx, glm, survival, &model->fit, adjoint, influence, trend);
    const influence_task task = {model, adjoint, influence};
    return ul_run_pass(
        ctx, (ul_pass){glm->rows, 0, glm->columns * UL_PASS_ROWS, set_influence, &task}, NULL);
}

unlurk_status ul_coefficient_influence(unlurk_context *ctx, const ul_outcome_model *model,
                                       double *influence, double *trend, double *model_variance) {
    const ul_dataset *dataset = model->dataset;
    UL_TEMPORARY(ctx, adjoint, ul_glm_size(&model->glm), double);
    adjoint[model->first_treated] = ul_effect_unit(dataset);
    ul_schur_solve(&model->fit.information, adjoint);
    *model_variance =
        ul_effect_unit(dataset) * adjoint[model->first_treated] * ul_rows_a_person(dataset);
    return ul_influence_along(ctx, model, adjoint, influence, trend);
}

double ul_residual_sigma(const unlurk_context *ctx, const ul_outcome_model *model) {
    const ul_glm *glm = &model->glm;
    const double people = (double)model->dataset->people;
    double squares = 0.0;
    for (size_t i = 0; i < glm->rows; i++)
        squares += model->fit.row_score[i] * (glm->y[i] - model->fit.index[i]);
    return model->dataset->outcome.scale *
           sqrt(ul_shard_total(ctx, squares) / (double)model->dataset->rows * people /
                fmax(people - (double)ul_glm_size(glm), 1.0));
}
