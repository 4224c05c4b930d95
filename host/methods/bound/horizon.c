#include "host/methods/bound/horizon.h"

#include "host/methods/bound/incidence.h"

#include <cblas.h>

static size_t node_count(const ul_curve_model *model) {
    return model->grid.count * model->grid.nodes;
}

static unlurk_status add_model(unlurk_context *ctx, ul_arena *arena, const ul_dataset *dataset,
                               ul_horizon *made) {
    const ul_sample *sample = &dataset->sample;
    ul_curve_model *model = &made->models[made->count++];
    const ul_index_grid *grid = &model->grid;
    UL_TRY(ul_fit_baselines(ctx, arena, dataset, &model->baselines));
    UL_TRY(ul_lay_index_grid(ctx, arena, &model->baselines, &model->grid));
    UL_NEW(ctx, arena, model->masses, node_count(model));
    for (size_t row = 0; row < sample->rows; row++) {
        const double treated = sample->weight[row] * made->treated_share[row];
        ul_node_shares weights;
        ul_share_out_row(grid, row, &weights);
        for (size_t k = 0; k < grid->nodes; k++) {
            double *mass = model->masses[grid->of_row[row] * grid->nodes + k][sample->z[row] > 0.0];
            mass[0] += (sample->weight[row] - treated) * weights.value[k];
            mass[1] += treated * weights.value[k];
        }
    }
    return UNLURK_OK;
}

unlurk_status ul_fit_horizon(unlurk_context *ctx, ul_arena *arena, const ul_dataset *full,
                             const ul_dataset *reported, const double *treated_share,
                             ul_horizon *made) {
    *made = (ul_horizon){.treated_share = treated_share};
    if (reported != full)
        UL_TRY(add_model(ctx, arena, reported, made));
    UL_TRY(add_model(ctx, arena, full, made));
    made->models[0].is_reported = made->models[made->count - 1].is_full = true;
    for (size_t row = 0; row < full->sample.rows; row++)
        made->weights[full->sample.z[row] > 0.0] += full->sample.weight[row];
    return UNLURK_OK;
}

ul_risk_question ul_question_of(size_t effect, double bias) {
    const bool is_time = ul_scale_of(effect) == UL_RESTRICTED_MEAN;
    const double sign = is_time ? -1.0 : 1.0;
    return (ul_risk_question){
        {ul_estimand_of(effect), {-sign, sign}, ul_scale_of(effect) == UL_LOG_RATIO, !is_time},
        is_time,
        sign * bias};
}

/* `states` has room for any curve. */
static ul_incidence follow(const ul_curve_model *model, size_t node, size_t arm,
                           ul_survival_state *states) {
    const ul_baselines *of = &model->baselines;
    const ul_curve own =
        of->curves[2 * (size_t)model->grid.list[node / model->grid.nodes].stratum + arm];
    ul_incidence curve = {.steps = of->steps + own.first,
                          .count = own.count,
                          .is_plain = of->is_plain,
                          .horizon = of->dataset->follow_up.horizon,
                          .states = states};
    ul_risks_at_node(&model->grid, node, curve.risks);
    ul_follow_incidence(&curve);
    return curve;
}

static double power_for(const ul_curve_model *model, size_t arm, double bias) {
    return model->is_full ? exp(arm ? -bias : bias) : 1.0;
}

/* How much of an arm's curve at a node enters an estimand as it is, and how much shifted. */
typedef struct {
    double plain, shifted;
} mixture;

static mixture mixture_at(const ul_curve_model *model, size_t node, size_t arm, size_t estimand) {
    double seen = 0.0, unseen = 0.0;
    for (size_t group = 0; group < 2; group++) {
        seen += ul_covers(estimand, group) * model->masses[node][group][arm];
        unseen += ul_covers(estimand, group) * model->masses[node][group][1 - arm];
    }
    return (mixture){model->is_reported * (seen + unseen) - model->is_full * unseen,
                     model->is_full * unseen};
}

/* A model's part in the outcome under each arm, of a row at a node whose treated share is 0 or 1.
 */
typedef double node_values[2][2];

/* A model with no part at no bias is spared the work. */
static bool has_part(const ul_curve_model *model, double bias) {
    return model->is_reported || bias != 0.0;
}

static unlurk_status add_totals(unlurk_context *ctx, const ul_curve_model *model,
                                ul_risk_question asked, node_values *values, double *totals) {
    UL_TEMPORARY(ctx, states, model->baselines.step_count, ul_survival_state);
    for (size_t node = 0; node < node_count(model); node++) {
        for (size_t arm = 0; arm < 2; arm++) {
            const ul_incidence curve = follow(model, node, arm, states);
            const double power = power_for(model, arm, asked.bias),
                         plain =
                             ul_measure_incidence(&curve, (ul_measure){asked.is_time_lost, 1.0});
            values[node][arm][arm] = values[node][arm][1 - arm] = model->is_reported * plain;
            if (power != 1.0)
                values[node][arm][1 - arm] +=
                    ul_measure_incidence(&curve, (ul_measure){asked.is_time_lost, power}) - plain;
            for (size_t group = 0; group < 2; group++)
                totals[2 * group + arm] += model->masses[node][group][0] * values[node][arm][0] +
                                           model->masses[node][group][1] * values[node][arm][1];
        }
    }
    return ul_poll(ctx);
}

typedef struct {
    const ul_curve_model *model;
    const double *treated_share;
    size_t estimand;
    double (*combined)[2]; /* the contrast's linear part at each node, by treated share */
    double *influence, *by_index[UL_KINDS_OF_EVENT];
} row_task;

static void add_rows(const void *task, ul_rows block) {
    const row_task *self = task;
    const ul_index_grid *grid = &self->model->grid;
    const ul_sample *sample = &self->model->baselines.dataset->sample;
    for (size_t row = block.first; row < block.first + block.rows; row++) {
        if (!ul_covers(self->estimand, sample->z[row] > 0.0))
            continue;
        double(*nodes)[2] = self->combined + grid->of_row[row] * grid->nodes,
        sums[1 + UL_KINDS_OF_EVENT] = {0.0};
        ul_node_shares weights;
        ul_share_out_row(grid, row, &weights);
        for (size_t k = 0; k < grid->nodes; k++) {
            const double value =
                nodes[k][0] + self->treated_share[row] * (nodes[k][1] - nodes[k][0]);
            sums[0] += weights.value[k] * value;
            sums[1] += weights.slopes[0][k] * value;
            sums[2] += weights.slopes[1][k] * value;
        }
        self->influence[row] += sample->weight[row] * sums[0];
        for (size_t kind = 0; kind < ul_smaller(grid->dimensions, UL_KINDS_OF_EVENT); kind++)
            self->by_index[kind][row] = sample->weight[row] * sums[1 + kind];
    }
}

/* Adds the influence through a cause's baseline, and through its coefficients. `by_index` comes
 * with the slopes by each row's index at fixed baselines, and is overwritten. */
static unlurk_status add_cause(unlurk_context *ctx, const ul_baselines *of, size_t kind,
                               double (*step_loads)[UL_KINDS_OF_EVENT], double *by_index,
                               double *influence) {
    const ul_cause *cause = &of->causes[kind];
    const ul_hazard *hazard = &cause->hazard;
    const ul_matrix *q = &of->dataset->design.q;
    const size_t times = hazard->survival->time_count;
    UL_TEMPORARY(ctx, loads, times, double);
    UL_TEMPORARY(ctx, by_place, 3 * q->rows, double);
    double *const by_weight = by_place + q->rows, *const residuals = by_weight + q->rows;
    for (size_t t = 0; t < times; t++)
        loads[t] = cause->step_of[t] == UINT32_MAX ? 0.0 : step_loads[cause->step_of[t]][kind];
    UL_TRY(ul_jump_slopes(ctx, hazard, loads, by_place, by_weight));
    if (q->columns > 1) {
        UL_TEMPORARY(ctx, adjoint, q->columns, double);
        for (size_t row = 0; row < q->rows; row++)
            by_index[row] += by_place[hazard->place_of[row]];
        ul_mean_products(ctx, q, NULL, by_index, adjoint);
        cblas_dscal((int)q->columns, (double)q->rows, adjoint, 1);
        ul_schur_solve(&cause->fit.information, adjoint);
        ul_predict(ctx, q, adjoint, 1, by_index);
        for (size_t place = 0; place < q->rows; place++)
            by_place[place] = by_index[hazard->survival->exits[place]];
        UL_TRY(ul_score_residuals(ctx, hazard, by_place, residuals, NULL));
        cblas_daxpy((int)q->rows, 1.0, residuals, 1, by_weight, 1);
    }
    for (size_t row = 0; row < q->rows; row++)
        influence[row] += by_weight[hazard->place_of[row]];
    return UNLURK_OK;
}

/* `by_arm` are the contrast's slopes by the sums under each arm. */
static unlurk_status add_influence(unlurk_context *ctx, const ul_horizon *of,
                                   const ul_curve_model *model, ul_risk_question asked,
                                   node_values *values, const double by_arm[2], double *influence) {
    const ul_baselines *baselines = &model->baselines;
    const size_t rows = baselines->dataset->sample.rows;
    UL_SCRATCH(scratch);
    row_task task = {model, of->treated_share, asked.contrast.estimand, .influence = influence};
    double(*loads)[UL_KINDS_OF_EVENT] = NULL;
    UL_ARRAY(ctx, &scratch, states, baselines->step_count, ul_survival_state);
    UL_NEW(ctx, &scratch, loads, baselines->step_count);
    UL_NEW(ctx, &scratch, task.combined, node_count(model));
    for (size_t kind = 0; kind < model->grid.dimensions; kind++)
        UL_NEW(ctx, &scratch, task.by_index[kind], rows);
    for (size_t node = 0; node < node_count(model); node++) {
        for (size_t arm = 0; arm < 2; arm++) {
            const ul_incidence curve = follow(model, node, arm, states);
            const mixture own = mixture_at(model, node, arm, task.estimand);
            ul_add_jump_loads(&curve,
                              (ul_measure){asked.is_time_lost, power_for(model, arm, asked.bias)},
                              by_arm[arm] * own.plain, by_arm[arm] * own.shifted,
                              loads + (curve.steps - baselines->steps));
            for (size_t share = 0; share < 2; share++)
                task.combined[node][share] += by_arm[arm] * values[node][arm][share];
        }
    }
    UL_TRY(ul_run_pass(ctx, (ul_pass){rows, 0, 0, add_rows, &task}, NULL));
    for (size_t kind = 0; kind < ul_smaller(baselines->kinds, UL_KINDS_OF_EVENT); kind++)
        UL_TRY(add_cause(ctx, baselines, kind, loads, task.by_index[kind], influence));
    return UNLURK_OK;
}

unlurk_status ul_answer_at_horizon(unlurk_context *ctx, const ul_horizon *of,
                                   ul_risk_question asked, double *value, double *influence) {
    const ul_sample *sample = &of->models->baselines.dataset->sample;
    double totals[UL_TOTALS] = {[UL_PARTS] = of->weights[0], of->weights[1]}, loads[UL_TOTALS];
    node_values *values[2] = {NULL};
    const size_t count = ul_smaller(of->count, UL_COUNT(values));
    UL_SCRATCH(scratch);
    for (size_t k = 0; k < count; k++) {
        UL_NEW(ctx, &scratch, values[k], node_count(&of->models[k]));
        if (has_part(&of->models[k], asked.bias))
            UL_TRY(add_totals(ctx, &of->models[k], asked, values[k], totals));
    }
    *value = ul_contrast_of(asked.contrast, totals, loads);
    if (!influence)
        return UNLURK_OK;
    for (size_t row = 0; row < sample->rows; row++)
        influence[row] = sample->weight[row] * loads[UL_PARTS + (sample->z[row] > 0.0)];
    for (size_t k = 0; k < count; k++)
        if (has_part(&of->models[k], asked.bias))
            UL_TRY(add_influence(ctx, of, &of->models[k], asked, values[k],
                                 loads + (asked.contrast.estimand == UL_ATT ? 2 : 0), influence));
    return UNLURK_OK;
}

unlurk_status ul_add_risk_curves(unlurk_context *ctx, const ul_horizon *of, size_t estimand,
                                 double bias, const double *times, size_t count, double share,
                                 double (*risks)[2]) {
    const double weight =
        ul_covers(estimand, 0) * of->weights[0] + ul_covers(estimand, 1) * of->weights[1];
    for (const ul_curve_model *model = of->models; model < of->models + of->count; model++) {
        UL_TEMPORARY(ctx, states, model->baselines.step_count, ul_survival_state);
        for (size_t k = 0; k < 2 * node_count(model); k++) {
            const size_t node = k / 2, arm = k % 2;
            const ul_incidence curve = follow(model, node, arm, states);
            const mixture own = mixture_at(model, node, arm, estimand);
            for (size_t i = 0, passed = 0; i < count; i++) {
                while (passed < curve.count && !ul_is_before(times[i], curve.steps[passed].time))
                    passed++;
                const double spared = passed ? states[passed - 1].spared : 1.0;
                risks[i][arm] += share / weight *
                                 (own.plain * (1.0 - spared) +
                                  own.shifted * (1.0 - pow(spared, power_for(model, arm, bias))));
            }
        }
    }
    return UNLURK_OK;
}
