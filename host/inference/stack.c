#include "host/inference/stack.h"

#include <lapacke.h>

/* For central differences in an index of about unit size. */
static const double STEP = 2e-6;

/* Where each model's part begins, and after the last model the total. */
typedef struct {
    size_t fitted[UL_MOST_STACKED + 1], factors[UL_MOST_STACKED + 1],
        coefficients[UL_MOST_STACKED + 1];
} offsets;

typedef struct {
    const ul_stack *stack;
    offsets at;
    size_t values, results, size; /* a row's fitted values; its factors and targets; coefficients */
    size_t work;
    const double *means, *adjoints; /* for the influence; an adjoint is G J^-1 of one target */
    double *influence;
} plan;

/* A block's share of the work memory. */
typedef struct {
    double *indexes;      /* by fitted value, then row */
    double *fitted;       /* by row, then fitted value */
    double *columns;      /* by result, then row */
    double *plus, *minus; /* a row's results */
    double *saved;
    ul_stack_row row;
} frame;

static plan plan_of(const ul_stack *stack) {
    plan made = {.stack = stack};
    size_t widest = 0;
    for (size_t m = 0; m < UL_MOST_STACKED; m++) {
        const ul_stacked_model *model = &stack->models[m];
        const size_t columns = model->outputs ? model->designs->columns : 0;
        made.at.fitted[m + 1] = made.at.fitted[m] + model->design_count * model->outputs;
        made.at.factors[m + 1] = made.at.factors[m] + model->outputs;
        made.at.coefficients[m + 1] = made.at.coefficients[m] + columns * model->outputs;
        widest = ul_larger(widest, columns);
    }
    made.values = made.at.fitted[UL_MOST_STACKED];
    made.results = made.at.factors[UL_MOST_STACKED] + stack->targets;
    made.size = made.at.coefficients[UL_MOST_STACKED];
    made.work = (2 * made.values + made.results + widest + 1) * UL_PASS_ROWS + 2 * made.results +
                made.values + stack->work;
    return made;
}

static double *take(double **work, size_t count) {
    *work += count;
    return *work - count;
}

/* Computes the block's fitted values, and leaves it the work that ul_add_products() needs. */
static frame open_block(const plan *self, ul_rows *block) {
    frame made;
    made.indexes = take(&block->work, self->values * UL_PASS_ROWS);
    made.fitted = take(&block->work, self->values * UL_PASS_ROWS);
    made.columns = take(&block->work, self->results * UL_PASS_ROWS);
    made.plus = take(&block->work, self->results);
    made.minus = take(&block->work, self->results);
    made.saved = take(&block->work, self->values);
    made.row = (ul_stack_row){.work = take(&block->work, self->stack->work)};
    for (size_t m = 0; m < UL_MOST_STACKED; m++) {
        const ul_stacked_model *model = &self->stack->models[m];
        for (size_t d = 0; model->outputs && d < model->design_count; d++) {
            const size_t first = self->at.fitted[m] + d * model->outputs;
            double *indexes = made.indexes + first * UL_PASS_ROWS;
            ul_predict_block(*block, &model->designs[d], model->coefficients, model->outputs,
                             indexes, UL_PASS_ROWS);
            for (size_t i = 0; i < block->rows; i++) {
                double *fitted = made.fitted + i * self->values + first;
                for (size_t j = 0; j < model->outputs; j++)
                    fitted[j] = indexes[j * UL_PASS_ROWS + i];
                if (model->logit)
                    ul_softmax(fitted, model->outputs, 1);
            }
        }
    }
    return made;
}

static void evaluate(const plan *self, ul_rows block, frame *own, size_t i, double *results) {
    ul_stack_row *row = &own->row;
    row->number = block.first + i;
    for (size_t m = 0; m < UL_MOST_STACKED; m++) {
        const bool present = self->stack->models[m].outputs > 0;
        row->fitted[m] = present ? own->fitted + i * self->values + self->at.fitted[m] : NULL;
        row->factors[m] = results + self->at.factors[m];
    }
    row->targets = results + self->at.factors[UL_MOST_STACKED];
    self->stack->evaluate(self->stack->task, row);
}

static void add_targets(const void *task, ul_rows block) {
    const plan *self = task;
    frame own = open_block(self, &block);
    for (size_t i = 0; i < block.rows; i++) {
        const double weight = ul_weight_at(self->stack->weight, block.first + i);
        if (weight == 0.0)
            continue;
        evaluate(self, block, &own, i, own.plus);
        for (size_t t = 0; t < self->stack->targets; t++)
            block.sums[t] += weight * own.row.targets[t];
    }
}

unlurk_status ul_stack_means(unlurk_context *ctx, const ul_stack *stack, double *means) {
    const plan self = plan_of(stack);
    UL_TRY(ul_run_pass(ctx, (ul_pass){stack->rows, stack->targets, self.work, add_targets, &self},
                       means));
    for (size_t t = 0; t < stack->targets; t++)
        means[t] /= (double)stack->rows;
    return UNLURK_OK;
}

/* Fills `columns` with the weighted derivatives of the results by the index of output `moved`, of
 * the fitted values that start at `first`. A step along the link's tangent serves as well as one
 * along the link, and needs no exponential. */
static void differentiate(const plan *self, ul_rows block, frame *own,
                          const ul_stacked_model *model, size_t first, size_t moved) {
    const size_t from = model->logit ? 0 : moved, to = model->logit ? model->outputs : moved + 1;
    for (size_t i = 0; i < block.rows; i++) {
        const double weight = ul_weight_at(self->stack->weight, block.first + i);
        double *fitted = own->fitted + i * self->values + first, *centre = own->saved;
        for (size_t j = from; j < to; j++)
            centre[j] = fitted[j];
        for (int side = 1; weight != 0.0 && side >= -1; side -= 2) {
            for (size_t j = from; j < to; j++)
                fitted[j] =
                    centre[j] +
                    side * STEP * (model->logit ? centre[j] * ((j == moved) - centre[moved]) : 1.0);
            evaluate(self, block, own, i, side > 0 ? own->plus : own->minus);
        }
        for (size_t j = from; j < to; j++)
            fitted[j] = centre[j];
        for (size_t r = 0; r < self->results; r++)
            own->columns[r * UL_PASS_ROWS + i] =
                weight == 0.0 ? 0.0 : weight * (0.5 / STEP) * (own->plus[r] - own->minus[r]);
    }
}

static bool is_all_zero(const double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (values[i] != 0.0)
            return false;
    return true;
}

/* Carries the derivatives by one index through to its coefficients, whose design is `x`. `out` is
 * their first row of [J' G']. */
static void add_derivatives(const plan *self, ul_rows block, const frame *own, const ul_matrix *x,
                            double *out) {
    for (size_t m = 0; m < UL_MOST_STACKED; m++) {
        const ul_stacked_model *model = &self->stack->models[m];
        for (size_t j = 0; j < model->outputs; j++) {
            const double *slopes = own->columns + (self->at.factors[m] + j) * UL_PASS_ROWS;
            const size_t equation = self->at.coefficients[m] + j * model->designs->columns;
            if (!is_all_zero(slopes, block.rows))
                ul_add_products(block, x, slopes, model->designs, out + equation * self->size,
                                self->size);
        }
    }
    for (size_t t = 0; t < self->stack->targets; t++) {
        const double *slopes =
            own->columns + (self->at.factors[UL_MOST_STACKED] + t) * UL_PASS_ROWS;
        ul_add_sums(block, x, slopes, out + (self->size + t) * self->size);
    }
}

static void add_jacobian(const void *task, ul_rows block) {
    const plan *self = task;
    frame own = open_block(self, &block);
    for (size_t m = 0; m < UL_MOST_STACKED; m++) {
        const ul_stacked_model *model = &self->stack->models[m];
        for (size_t d = 0; d < model->design_count; d++) {
            for (size_t j = 0; j < model->outputs; j++) {
                differentiate(self, block, &own, model, self->at.fitted[m] + d * model->outputs, j);
                add_derivatives(self, block, &own, &model->designs[d],
                                block.sums + self->at.coefficients[m] +
                                    j * model->designs->columns);
            }
        }
    }
}

static void set_influence(const void *task, ul_rows block) {
    const plan *self = task;
    const ul_stack *stack = self->stack;
    const size_t factors = self->at.factors[UL_MOST_STACKED];
    frame own = open_block(self, &block);
    for (size_t i = 0; i < block.rows; i++) {
        const bool used = ul_weight_at(stack->weight, block.first + i) != 0.0;
        if (used)
            evaluate(self, block, &own, i, own.plus);
        for (size_t r = 0; r < self->results; r++)
            own.columns[r * UL_PASS_ROWS + i] = used ? own.plus[r] : 0.0;
    }
    for (size_t t = 0; t < stack->targets; t++) {
        double *influence = self->influence + t * stack->rows + block.first, *loads = own.indexes;
        for (size_t m = 0; m < UL_MOST_STACKED; m++)
            ul_predict_block(block, stack->models[m].designs,
                             self->adjoints + t * self->size + self->at.coefficients[m],
                             stack->models[m].outputs, loads + self->at.factors[m] * UL_PASS_ROWS,
                             UL_PASS_ROWS);
        for (size_t i = 0; i < block.rows; i++)
            influence[i] = own.columns[(factors + t) * UL_PASS_ROWS + i] - self->means[t];
        for (size_t r = 0; r < factors; r++)
            for (size_t i = 0; i < block.rows; i++)
                influence[i] -= loads[r * UL_PASS_ROWS + i] * own.columns[r * UL_PASS_ROWS + i];
    }
}

unlurk_status ul_stack_influence(unlurk_context *ctx, const ul_stack *stack, const double *means,
                                 double *influence) {
    plan self = plan_of(stack);
    const size_t sums = self.size * (self.size + stack->targets);
    const lapack_int n = (lapack_int)self.size;
    UL_TEMPORARY(ctx, system, sums, double);
    UL_TEMPORARY(ctx, pivots, self.size, lapack_int);
    UL_TRY(ul_run_pass(ctx, (ul_pass){stack->rows, sums, self.work, add_jacobian, &self}, system));
    double *adjoints = system + self.size * self.size;
    if (LAPACKE_dgesv_work(LAPACK_COL_MAJOR, n, (lapack_int)stack->targets, system, n, pivots,
                           adjoints, n) != 0)
        for (size_t j = 0; j < self.size * stack->targets; j++)
            adjoints[j] = NAN;
    self.means = means;
    self.adjoints = adjoints;
    self.influence = influence;
    return ul_run_pass(ctx, (ul_pass){stack->rows, 0, self.work, set_influence, &self}, NULL);
}
