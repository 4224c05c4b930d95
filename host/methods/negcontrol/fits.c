/* Solves an estimator's equations, model by model. */
#include "host/fit/separation.h"
#include "host/methods/negcontrol/models.h"

static const double LONGEST_MOVE = 2.0;

typedef enum { ALL_ROWS, FIRST_LEVEL, FIRST_CELL } subsample;

/* A regression whose sides are filled row by row, from the models fitted so far. */
typedef struct {
    const ul_nc_task *task;
    size_t model;
    subsample rows;
    const ul_matrix *modifiers; /* Each added column is one of these times a number of the row's. */
    ul_regression regression;
    double *weight;
} builder;

unlurk_status ul_nc_not_identified(unlurk_context *ctx, const ul_nc_study *study) {
    return UL_BAD_DATA(ctx,
                       "%s carries no information about %s; the effect is not identified. Choose "
                       "other controls, lower --confounder-levels, or simplify --ratio-model and "
                       "--contrast-model",
                       study->z.name, study->w.name);
}

static void set_products(const builder *self, const ul_matrix *matrix, size_t block, size_t row,
                         double number) {
    for (size_t c = 0; c < self->modifiers->columns; c++)
        ul_column_of(matrix, block * self->modifiers->columns + c)[row] =
            number * ul_column_of(self->modifiers, c)[row];
}

static void fill_row(const void *task, const ul_stack_row *stacked) {
    const builder *self = task;
    const ul_nc_row row = ul_nc_row_of(self->task, stacked);
    const ul_regression *of = &self->regression;
    const size_t i = stacked->number;
    const bool of_w = self->model == UL_NC_W_BASELINE || self->model == UL_NC_CONTRASTS;
    self->weight[i] *=
        self->rows == ALL_ROWS || (row.z == 0 && (self->rows == FIRST_LEVEL || row.a == 0));
    for (size_t j = 0; j < of->y.columns; j++)
        ul_column_of(&of->y, j)[i] = self->model == UL_NC_TREATMENT  ? (double)row.a
                                     : self->model == UL_NC_EXPOSURE ? row.z == j + 1
                                     : of_w                          ? ul_nc_w_residual(&row, 0, j)
                                            : row.y - ul_nc_baseline_y(&row, row.a);
    for (size_t block = 0; self->modifiers && block < (of_w ? row.blocks : row.kz); block++) {
        set_products(self, &of->added, block, i,
                     of_w                         ? ul_nc_block_value(&row, block)
                     : self->model == UL_NC_RATIO ? ul_nc_w_residual(&row, 0, block)
                                                  : row.z == block + 1);
        if (of->instruments.columns)
            set_products(self, &of->instruments, block, i,
                         of_w ? ul_nc_centred_block(&row, block)
                              : ul_nc_ratio_instrument(&row, block));
    }
}

static size_t outputs_of(const ul_nc_task *task, size_t model) {
    return model == UL_NC_TREATMENT || model == UL_NC_Y_BASELINE ? 1
           : model == UL_NC_W_BASELINE                           ? task->cuts.w.last
           : model == UL_NC_CONTRASTS ? task->cuts.w.last * ul_nc_block_count(task)
                                      : task->cuts.z.last;
}

static bool is_logit(const ul_nc_study *study, size_t model) {
    return model == UL_NC_TREATMENT || model == UL_NC_EXPOSURE ||
           (model == UL_NC_W_BASELINE && study->logit_w) ||
           (model == UL_NC_Y_BASELINE && study->logit_y);
}

static bool is_additive(size_t model) {
    return model == UL_NC_CONTRASTS || model == UL_NC_RATIO;
}

/* Names the levels of a model's terms in which some level of its response never occurs, or always.
 */
static unlurk_status blame_levels(unlurk_context *ctx, const builder *self, ul_text *blamed) {
    const ul_nc_study *study = self->task->study;
    const ul_matrix *y = &self->regression.y;
    UL_TEMPORARY(ctx, others, y->rows, double);
    ul_separable response = {.name = self->model == UL_NC_TREATMENT    ? study->treatment.label
                                     : self->model == UL_NC_EXPOSURE   ? study->z.name
                                     : self->model == UL_NC_W_BASELINE ? study->w.name
                                                                       : study->outcome.label,
                             .seen = self->weight};
    const ul_working_model *model = &study->models[self->model];
    UL_TEXT(levels);
    for (size_t j = 0; j <= y->columns && levels.length == 0; j++) {
        response.values = j < y->columns ? ul_column_of(y, j) : others;
        for (size_t i = 0; j < y->columns && i < y->rows; i++)
            others[i] += response.values[i];
        UL_TRY(ul_name_separated(ctx, &model->expansion, &model->design, response, &levels));
    }
    if (levels.length > 0)
        ul_print(blamed, "some value of %s never occurs where %s", response.name,
                 ul_text_of(&levels));
    return UNLURK_OK;
}

/* Says why a fit failed. */
static unlurk_status explain(unlurk_context *ctx, const builder *self, ul_fit_state state) {
    const ul_nc_study *study = self->task->study;
    const ul_working_model *model = &study->models[self->model];
    UL_TEXT(rows);
    ul_print(&rows, self->rows == ALL_ROWS ? "all rows" : "the rows with ");
    if (self->rows == FIRST_CELL)
        ul_print(&rows, "%s=%s and ", study->treatment.label, study->treatment.levels[0]);
    if (self->rows != ALL_ROWS)
        ul_print(&rows, "%s=%s", study->z.name, study->z.levels.names[0]);
    UL_TEXT(blamed);
    if (state != UL_FIT_SINGULAR)
        UL_TRY(blame_levels(ctx, self, &blamed));
    if (state != UL_FIT_SINGULAR)
        return UL_FAIL(
            ctx, UNLURK_ERR_NUMERIC,
            "the logit fit of --%s does not converge on %s: %s (separation); give it fewer terms%s",
            ul_option_name(model->option), ul_text_of(&rows),
            blamed.length ? ul_text_of(&blamed) : "its terms predict some level perfectly",
            self->model < UL_NC_W_BASELINE ? " or merge levels" : ", or use --link identity");
    UL_TRY(ul_check_model_rank(ctx, model, self->weight, ul_text_of(&rows)));
    if (self->model == UL_NC_RATIO)
        return ul_nc_not_identified(ctx, study);
    return UL_BAD_DATA(
        ctx, "--%s is collinear on %s%s; give it fewer terms, or merge levels of %s",
        ul_option_name(
            study->models[self->model + (self->modifiers && !is_additive(self->model))].option),
        ul_text_of(&rows),
        self->modifiers ? ", once its terms are split by treatment and control" : "",
        study->z.name);
}

static void stack_model(const ul_nc_task *task, size_t model, const double *coefficients,
                        ul_stack *stack) {
    stack->models[model] =
        (ul_stacked_model){task->study->designs[model], 1U + ul_nc_may_use_treatment(model),
                           outputs_of(task, model), is_logit(task->study, model), coefficients};
}

static unlurk_status solve(const ul_nc_fits *fits, builder *self, bool jointly, ul_stack stack,
                           ul_coefficients *fit) {
    unlurk_context *ctx = fits->ctx;
    const ul_nc_study *study = fits->task.study;
    const size_t model = self->model, rows = study->rows;
    const bool additive = is_additive(model),
               of_w = model == UL_NC_W_BASELINE || model == UL_NC_CONTRASTS;
    UL_SCRATCH(scratch);
    ul_regression *regression = &self->regression;
    UL_NEW(ctx, &scratch, self->weight, rows);
    for (size_t i = 0; i < rows; i++)
        self->weight[i] = ul_weight_at(fits->weight, i);
    *regression = (ul_regression){.x = additive ? (ul_matrix){0} : study->designs[model][0],
                                  .weight = self->weight,
                                  .logit = is_logit(study, model),
                                  .longest_step = LONGEST_MOVE,
                                  .steps_by_rows = true};
    UL_TRY(ul_new_matrix(ctx, &scratch, rows,
                         of_w                      ? fits->task.cuts.w.last
                         : model == UL_NC_EXPOSURE ? fits->task.cuts.z.last
                                                   : 1,
                         &regression->y));
    if (additive || jointly) {
        self->modifiers = study->designs[model + jointly];
        const size_t columns = self->modifiers->columns *
                               (of_w ? ul_nc_block_count(&fits->task) : fits->task.cuts.z.last);
        UL_TRY(ul_new_matrix(ctx, &scratch, rows, columns, &regression->added));
        UL_TRY(
            ul_new_matrix(ctx, &scratch, rows, additive ? columns : 0, &regression->instruments));
    }
    if (!additive) /* Only [C] and [R] build on other models. */
        memset(stack.models, 0, sizeof stack.models);
    stack.evaluate = fill_row;
    stack.task = self;
    UL_TRY(ul_stack_means(ctx, &stack, NULL));
    ul_coefficients made;
    UL_TRY(ul_regress(ctx, fits->arena, *regression, &made));
    if (made.state != UL_FIT_CONVERGED)
        return explain(ctx, self, made.state);
    *fit = made;
    return UNLURK_OK;
}

/* Fits a model, or `jointly` a baseline with the additive model after it, and adds it to the stack.
 * `kept` holds the fit for other estimators, unless NULL. */
static unlurk_status add_model(ul_nc_fits *fits, size_t model, subsample rows, bool jointly,
                               ul_coefficients *kept, ul_stack *stack) {
    ul_coefficients own = {0}, *fit = kept ? kept : &own;
    builder self = {.task = &fits->task, .model = model, .rows = rows};
    if (!fit->baseline)
        UL_TRY(solve(fits, &self, jointly, *stack, fit));
    if (!is_additive(model))
        stack_model(&fits->task, model, fit->baseline, stack);
    if (is_additive(model) || jointly)
        stack_model(&fits->task, model + jointly, fit->added, stack);
    return UNLURK_OK;
}

unlurk_status ul_nc_fit_models(ul_nc_fits *fits, ul_stack *stack) {
    const ul_nc_estimator estimator = fits->task.estimator;
    const bool weighted = estimator != UL_NC_OR && estimator != UL_NC_MLE;
    *stack = (ul_stack){.rows = fits->task.study->rows, .weight = fits->weight};
    if (weighted) {
        UL_TRY(add_model(fits, UL_NC_TREATMENT, ALL_ROWS, false, &fits->treatment, stack));
        UL_TRY(add_model(fits, UL_NC_EXPOSURE, ALL_ROWS, false, &fits->exposure, stack));
    } else {
        UL_TRY(add_model(fits, UL_NC_W_BASELINE, ALL_ROWS, true, &fits->joint_w, stack));
    }
    if (estimator == UL_NC_MLE)
        return add_model(fits, UL_NC_Y_BASELINE, ALL_ROWS, true, NULL, stack);
    if (estimator == UL_NC_MR)
        UL_TRY(add_model(fits, UL_NC_W_BASELINE, FIRST_CELL, false, NULL, stack));
    if (estimator == UL_NC_MR || estimator == UL_NC_OR)
        UL_TRY(add_model(fits, UL_NC_Y_BASELINE, FIRST_LEVEL, false, &fits->baseline_y, stack));
    if (estimator == UL_NC_MR || estimator == UL_NC_IPW)
        UL_TRY(add_model(fits, UL_NC_CONTRASTS, ALL_ROWS, false, NULL, stack));
    return estimator == UL_NC_IPW ? UNLURK_OK
                                  : add_model(fits, UL_NC_RATIO, ALL_ROWS, false, NULL, stack);
}
