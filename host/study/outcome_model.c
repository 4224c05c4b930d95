#include "host/study/outcome_model.h"

#include "host/ranks/ranks.h"

#include <cblas.h>

void ul_fill_before_treatment(const ul_outcome_model *model, ul_rows block, double *x) {
    const ul_dataset *dataset = model->dataset;
    const size_t p = dataset->design.q.columns;
    double *squares = x + p * UL_PASS_ROWS, *cubes = squares + model->polynomials * UL_PASS_ROWS,
           *treated = x + model->first_treated * UL_PASS_ROWS;
    ul_fill_from_matrix(&dataset->design.q, block, x);
    if (model->polynomials > 0)
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)block.rows,
                    (int)model->polynomials, (int)p, 1.0, x, UL_PASS_ROWS, model->polynomial_loads,
                    (int)dataset->sample.columns, 0.0, cubes, UL_PASS_ROWS);
    const ul_levels *levels = &dataset->design.q.levels;
    for (size_t i = 0; levels->count > 0 && i < block.rows; i++)
        for (size_t j = 0; j < model->polynomials; j++)
            cubes[j * UL_PASS_ROWS + i] += ul_level_effect(
                levels, model->polynomial_loads + j * dataset->sample.columns + p, block.first + i);
    for (size_t j = 0; j < model->polynomials; j++) {
        for (size_t i = j * UL_PASS_ROWS; i < j * UL_PASS_ROWS + block.rows; i++) {
            squares[i] = cubes[i] * cubes[i];
            cubes[i] *= squares[i];
        }
    }
    ul_fill_from_matrix(&dataset->modifiers, block, treated);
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

/* The model has its dataset and its polynomials. */
static unlurk_status lay_out(unlurk_context *ctx, ul_arena *arena, ul_family family,
                             ul_outcome_model *model) {
    const ul_dataset *dataset = model->dataset;
    const ul_sample *sample = &dataset->sample;
    model->first_treated = dataset->design.q.columns + 2 * model->polynomials;
    model->treated = ul_larger(1, dataset->modifiers.columns);
    if (model->treated > 1 && !dataset->counts && ul_spans_constant(&dataset->design))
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
                          .levels = dataset->design.q.levels,
                          .counts = dataset->counts};
    UL_TRY(ul_start_glm(ctx, arena, &model->glm, &model->fit));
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

size_t ul_polynomial_columns(const ul_dataset *dataset) {
    size_t count = 0;
    for (size_t j = 0; j < dataset->design.q.columns; j++)
        count += dataset->has_many_values[j];
    return count;
}

unlurk_status ul_fit_flexible(unlurk_context *ctx, ul_arena *arena, const ul_outcome_model *plain,
                              ul_outcome_model *model) {
    const ul_dataset *dataset = plain->dataset;
    const size_t p = dataset->design.q.columns;
    *model = (ul_outcome_model){.dataset = dataset};
    const size_t width = dataset->sample.columns;
    UL_NEW(ctx, arena, model->polynomial_loads, ul_polynomial_columns(dataset) * width);
    for (size_t j = 0; j < p; j++) {
        if (!dataset->has_many_values[j])
            continue;
        double *load = model->polynomial_loads + width * model->polynomials++;
        ul_column_in_basis(&dataset->design, j, NULL, load);
        cblas_dscal((int)width, 1.0 / cblas_dnrm2((int)width, load, 1), load, 1);
    }
    UL_TRY(lay_out(ctx, arena, plain->glm.family, model));
    memcpy(model->fit.coefficients, plain->fit.coefficients, p * sizeof(double));
    memcpy(model->fit.coefficients + model->first_treated, plain->fit.coefficients + p,
           (model->treated + width - p) * sizeof(double));
    model->fit.is_warm = true;
    return fit_model(ctx, model);
}

bool ul_has_effect(const ul_outcome_model *model) {
    bool has = model->dataset->counts || model->fit.state == UL_FIT_CONVERGED;
    for (size_t j = 0; j < model->treated; j++)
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

unlurk_status ul_coefficient_influence(unlurk_context *ctx, const ul_outcome_model *model,
                                       double *influence, double *hazards_p_value) {
    const ul_glm *glm = &model->glm;
    const ul_survival *survival = &model->dataset->survival;
    UL_TEMPORARY(ctx, adjoint, ul_glm_size(glm), double);
    adjoint[model->first_treated] = ul_effect_unit(model->dataset);
    ul_schur_solve(&model->fit.information, adjoint);
    if (survival->events)
        return ul_cox_influence(ctx, glm, survival, &model->fit, adjoint, influence,
                                hazards_p_value);
    const influence_task task = {model, adjoint, influence};
    return ul_run_pass(
        ctx, (ul_pass){glm->rows, 0, glm->columns * UL_PASS_ROWS, set_influence, &task}, NULL);
}

double ul_residual_sigma(const unlurk_context *ctx, const ul_outcome_model *model) {
    const ul_glm *glm = &model->glm;
    double squares = 0.0;
    for (size_t i = 0; i < glm->rows; i++)
        squares += model->fit.row_score[i] * (glm->y[i] - model->fit.index[i]);
    return model->dataset->outcome.scale *
           sqrt(ul_shard_total(ctx, squares) / (double)model->dataset->rows);
}
