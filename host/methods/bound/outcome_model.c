#include "host/methods/bound/outcome_model.h"

#include "host/ranks/ranks.h"

#include <cblas.h>
#include <string.h>

void ul_fill_before_treatment(const ul_outcome_model *model, ul_rows block, double *x) {
    const ul_dataset *dataset = model->dataset;
    const size_t p = dataset->design.q.columns;
    double *squares = x + p * UL_PASS_ROWS, *cubes = squares + model->polynomials * UL_PASS_ROWS,
           *treated = x + model->first_treated * UL_PASS_ROWS;
    ul_fill_from_matrix(&dataset->design.q, block, x);
    if (model->polynomials > 0)
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)block.rows,
                    (int)model->polynomials, (int)p, 1.0, x, UL_PASS_ROWS, model->polynomial_loads,
                    (int)p, 0.0, cubes, UL_PASS_ROWS);
    const ul_levels *levels = &dataset->design.q.levels;
    for (size_t i = 0; levels->count > 0 && i < block.rows; i++)
        for (size_t j = 0; j < model->polynomials; j++)
            cubes[j * UL_PASS_ROWS + i] +=
                model->polynomial_means[levels->of_row[block.first + i] * model->polynomials + j];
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
    const double *z = model->dataset->system.sample.z + block.first;
    ul_fill_before_treatment(model, block, x);
    for (size_t j = 0; j < model->treated; j++) {
        double *column = x + (model->first_treated + j) * UL_PASS_ROWS;
        for (size_t i = 0; i < block.rows; i++)
            column[i] *= ul_treatment_factor(model, j, z[i]);
    }
}

static double weighted_mean(const unlurk_context *ctx, const ul_dataset *dataset,
                            const double *values) {
    const ul_sample *sample = &dataset->system.sample;
    return ul_shard_total(ctx, cblas_ddot((int)sample->rows, sample->weight, 1, values, 1)) /
           (double)dataset->rows;
}

/* The model has its dataset and its polynomials columns. */
static unlurk_status lay_out(unlurk_context *ctx, ul_arena *arena, ul_outcome_model *model) {
    const ul_dataset *dataset = model->dataset;
    const ul_sample *sample = &dataset->system.sample;
    model->first_treated = dataset->design.q.columns + 2 * model->polynomials;
    model->treated = ul_larger(1, dataset->modifiers.columns);
    if (model->treated > 1 && ul_spans_constant(&dataset->design))
        model->mean_treatment = weighted_mean(ctx, dataset, sample->z);
    model->glm = (ul_glm){.family = ul_is_binary(sample->outcome) ? UL_LOGIT : sample->outcome,
                          .rows = sample->rows,
                          .columns = model->first_treated + model->treated,
                          .fill = fill_observed,
                          .design = model,
                          .y = sample->y,
                          .weight = sample->weight,
                          .offset = sample->offset,
                          .separated = sample->separated_y,
                          .levels = dataset->design.q.levels};
    UL_TRY(ul_start_glm(ctx, arena, &model->glm, &model->fit));
    memcpy(model->fit.information.is_free, dataset->system.is_free, dataset->design.q.columns);
    return UNLURK_OK;
}

static unlurk_status fit_model(unlurk_context *ctx, ul_outcome_model *model) {
    const ul_survival *survival = &model->dataset->survival;
    return survival->events ? ul_fit_cox(ctx, &model->glm, survival, &model->fit)
                            : ul_fit_glm(ctx, &model->glm, &model->fit);
}

/* The same index in every row. An amount may be in any unit, and an offset of any size. */
static double starting_index(const unlurk_context *ctx, const ul_dataset *dataset) {
    const ul_sample *sample = &dataset->system.sample;
    if (dataset->survival.events)
        return 0.0;
    return (ul_is_binary(sample->outcome) ? 0.0 : log(weighted_mean(ctx, dataset, sample->y))) -
           (sample->offset ? weighted_mean(ctx, dataset, sample->offset) : 0.0);
}

unlurk_status ul_fit_outcome(unlurk_context *ctx, ul_arena *arena, const ul_dataset *dataset,
                             const double *start, ul_outcome_model *model) {
    const ul_sample *sample = &dataset->system.sample;
    *model = (ul_outcome_model){.dataset = dataset};
    UL_TRY(lay_out(ctx, arena, model));
    if (!start && ul_has_scale(sample->outcome))
        start = dataset->system.ordinary;
    model->fit.is_warm = start != NULL;
    const size_t dense = dataset->design.q.columns;
    const double *of_design = start ? start : dataset->system.constant,
                 factor = start ? 1.0 : starting_index(ctx, dataset);
    for (size_t j = 0; j < sample->columns; j++)
        model->fit.coefficients[j < dense ? j : j + model->treated] = factor * of_design[j];
    model->fit.coefficients[dense] = start ? start[sample->columns] : 0.0;
    return fit_model(ctx, model);
}

unlurk_status ul_design_coefficients(unlurk_context *ctx, ul_arena *arena,
                                     const ul_outcome_model *model, const double **coefficients) {
    const ul_matrix *q = &model->dataset->design.q;
    double *joined = NULL;
    UL_NEW(ctx, arena, joined, ul_width(q));
    memcpy(joined + q->columns, model->fit.coefficients + model->glm.columns,
           q->levels.count * sizeof *joined);
    *coefficients = memcpy(joined, model->fit.coefficients, q->columns * sizeof *joined);
    return UNLURK_OK;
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
    const ul_levels *levels = &dataset->design.q.levels;
    const size_t polynomials = ul_polynomial_columns(dataset);
    UL_TRY(ul_columns_in_basis(ctx, arena, &dataset->design, &model->polynomial_loads));
    UL_NEW(ctx, arena, model->polynomial_means, polynomials * levels->count);
    for (size_t j = 0; j < p; j++) {
        if (!dataset->has_many_values[j])
            continue;
        double *load = memmove(model->polynomial_loads + p * model->polynomials++,
                               model->polynomial_loads + p * j, p * sizeof *load);
        const double *means = dataset->design.level_means;
        double squares = cblas_ddot((int)p, load, 1, load, 1);
        for (size_t level = 0; level < levels->count; level++)
            squares += pow(means[j * levels->count + level] / levels->scale[level], 2);
        cblas_dscal((int)p, 1.0 / sqrt(squares), load, 1);
        for (size_t level = 0; level < levels->count; level++)
            model->polynomial_means[level * polynomials + model->polynomials - 1] =
                means[j * levels->count + level] / sqrt(squares);
    }
    UL_TRY(lay_out(ctx, arena, model));
    memcpy(model->fit.coefficients, plain->fit.coefficients, p * sizeof(double));
    memcpy(model->fit.coefficients + model->first_treated, plain->fit.coefficients + p,
           (model->treated + levels->count) * sizeof(double));
    model->fit.is_warm = true;
    return fit_model(ctx, model);
}

bool ul_has_effect(const ul_outcome_model *model) {
    return model->fit.state == UL_FIT_CONVERGED &&
           !memchr(model->fit.information.is_free + model->first_treated, false, model->treated);
}

double ul_influence_variance(unlurk_context *ctx, const ul_dataset *dataset,
                             const double *influence) {
    return ul_variance_of(ctx, &dataset->system.variance, influence) * dataset->small_sample;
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

unlurk_status ul_coefficient_of(unlurk_context *ctx, const ul_outcome_model *model,
                                double *estimate, double *variance, double *hazards_p_value) {
    const ul_glm *glm = &model->glm;
    const double unit = ul_effect_unit(model->dataset);
    UL_SCRATCH(scratch);
    double *adjoint = NULL;
    UL_NEW(ctx, &scratch, adjoint, ul_glm_size(glm));
    adjoint[model->first_treated] = unit;
    ul_schur_solve(&model->fit.information, adjoint);
    influence_task task = {model, adjoint, NULL};
    UL_NEW(ctx, &scratch, task.influence, glm->rows);
    const ul_survival *survival = &model->dataset->survival;
    UL_TRY(survival->events ? ul_cox_influence(ctx, glm, survival, &model->fit, adjoint,
                                               task.influence, hazards_p_value)
                            : ul_run_pass(ctx,
                                          (ul_pass){glm->rows, 0, glm->columns * UL_PASS_ROWS,
                                                    set_influence, &task},
                                          NULL));
    *estimate = unit * model->fit.coefficients[model->first_treated];
    *variance = ul_influence_variance(ctx, model->dataset, task.influence);
    return UNLURK_OK;
}

double ul_residual_sigma(const unlurk_context *ctx, const ul_outcome_model *model) {
    const ul_glm *glm = &model->glm;
    double squares = 0.0;
    for (size_t i = 0; i < glm->rows; i++)
        squares += model->fit.row_score[i] * (glm->y[i] - model->fit.index[i]);
    return model->dataset->outcome.scale *
           sqrt(ul_shard_total(ctx, squares) / (double)model->dataset->rows);
}
