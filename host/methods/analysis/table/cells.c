#include "host/methods/analysis/table/cells.h"

#include "host/methods/bound/balance.h"
#include "host/methods/bound/worst_case.h"
#include "host/ranks/ranks.h"

#include <float.h>
#include <gsl/gsl_cdf.h>

typedef struct {
    ul_table_layout *layout;
    size_t set;
    const unlurk_data *data;
    ul_study lender; /* the last study of these rows that had a design of its own */
} set_of_rows;

static unlurk_status trace_margins(ul_worst_case *found, ul_cell_summary *made) {
    ul_bound_target *target = &found->target;
    const double side = ul_side_of_null(target);
    for (int k = 0; k < UL_MARGIN_NODES; k++) {
        const double bias =
            0.5 * found->significance_bias * (1.0 - cos(M_PI * k / (UL_MARGIN_NODES - 1)));
        ul_wald at = target->coefficient;
        at.estimate -= side * bias;
        if (target->headline != UL_COEFFICIENT)
            UL_TRY(ul_find_effect(&target->effects, target->headline, side * bias, &at));
        made->biases[k] = bias;
        made->margins[k] = side * (at.estimate - target->null);
        made->errors[k] = at.std_error;
    }
    return UNLURK_OK;
}

static double interpolate(const double *nodes, const double *values, double at) {
    double sum = 0.0;
    for (int k = 0; k < UL_MARGIN_NODES; k++) {
        double term = values[k];
        for (int j = 0; j < UL_MARGIN_NODES; j++)
            term *= j == k ? 1.0 : (at - nodes[j]) / (nodes[k] - nodes[j]);
        sum += term;
    }
    return sum;
}

double ul_joint_strength(const ul_cell_summary *of, double critical) {
    const double quantile = ul_interval_quantile(1.0 - 2.0 * gsl_cdf_ugaussian_Q(critical), of->df);
    double low = 0.0, high = of->biases[UL_MARGIN_NODES - 1];
    if (!(high > 0.0 && *of->margins > quantile * *of->errors))
        return 0.0;
    for (int halving = 0; halving < DBL_MANT_DIG; halving++) {
        const double bias = 0.5 * (low + high);
        *(interpolate(of->biases, of->margins, bias) >
                  quantile * interpolate(of->biases, of->errors, bias)
              ? &low
              : &high) = bias;
    }
    return ul_strength_for(&of->rule, high);
}

static unlurk_status make_room(const set_of_rows *of, ul_table_cell *cell) {
    UL_NEW(of->layout->ctx, &of->layout->arena, cell->influence, of->layout->sets[of->set].size);
    UL_NEW(of->layout->ctx, &of->layout->arena, cell->estimates, cell->summary.imputations);
    return UNLURK_OK;
}

static unlurk_status summarise(const set_of_rows *of, ul_worst_case *found, ul_table_cell *cell) {
    const ul_bound_target *target = &found->target;
    const ul_dataset *first = target->study->datasets;
    const ul_wald headline = ul_unbiased(target, target->headline);
    if (!(headline.std_error > 0.0 && isfinite(headline.std_error)))
        return UL_BAD_DATA(target->ctx, "the estimate has no standard error in these rows");
    cell->summary = (ul_cell_summary){
        .rule = target->rule, .df = headline.df, .imputations = target->study->count};
    UL_TRY(trace_margins(found, &cell->summary));
    UL_TRY(make_room(of, cell));
    UL_TEMPORARY(target->ctx, influence, first->sample.rows, double);
    for (size_t m = 0; m < target->study->count; m++) {
        UL_TRY(ul_headline_influence(target, m, &cell->estimates[m], m == 0 ? influence : NULL));
        cell->estimates[m] /= headline.std_error;
    }
    for (size_t i = 0; i < first->sample.rows; i++)
        cell->influence[(size_t)first->places[i]] += (float)(influence[i] / headline.std_error);
    cell->summary.is_fitted = true;
    return UNLURK_OK;
}

static unlurk_status fit_cell(set_of_rows *of, size_t outcome, json_t *row, ul_table_cell *cell) {
    const ul_table_layout *layout = of->layout;
    unlurk_context *ctx = layout->ctx;
    const unlurk_options options = ul_options_for(layout, outcome);
    UL_STUDY(study);
    ul_worst_case found;
    UL_TRY(ul_begin_bound(ctx, &options, &study));
    study.spec.is_table_row = true;
    study.spec.is_subgroup = of->set > 0;
    study.spec.keeps_numbers[0] = of->set > 0 && layout->outcomes[outcome].has_many_values;
    study.spec.keeps_numbers[1] = of->set > 0 && layout->has_dose;
    study.spec.skips_flexible = ul_skips_flexible(layout);
    study.spec.like = of->lender.datasets;
    UL_TRY(ul_want_column(ctx, &study.arena, &study.spec.wanted, UL_PLACE_COLUMN, true));
    if (ul_column_named(layout->tables.tables, UL_SIZES_COLUMN))
        UL_TRY(ul_want_column(ctx, &study.arena, &study.spec.wanted, UL_SIZES_COLUMN, true));
    if (ul_given(&options, UL_OPT_TIMES) && ul_given(&options, UL_OPT_PERSON) &&
        !ul_given(&options, UL_OPT_TIME))
        ul_warn(ctx,
                "this outcome has no time, so a person counts once for each row of their "
                "follow-up; give it a table of its own, from a file with a row for each person");
    UL_TRY(ul_load_study(&study, of->data));
    UL_TRY(ul_find_worst_case(&study, 1.0, &found));
    UL_TRY(summarise(of, &found, cell));
    ul_put_row(row, &found);
    json_t *described = ul_put(ctx, row, "study", json_object());
    ul_put_study(&study, described);
    ul_put_balance(ctx, described, &study);
    /* Trials, imputations and an offset's meaning all depend on the outcome. */
    if (!study.datasets->borrows && study.count == 1 && !ul_given(&options, UL_OPT_TRIALS) &&
        !ul_given(&options, UL_OPT_OFFSET) && !ul_given(&options, UL_OPT_EXPOSURE)) {
        const ul_study former = of->lender;
        of->lender = study;
        study = former;
    }
    return UNLURK_OK;
}

static bool is_of_the_row(unlurk_status status) {
    return status == UNLURK_ERR_DATA || status == UNLURK_ERR_NUMERIC ||
           status == UNLURK_ERR_ARGUMENT;
}

/* The row's own warnings and notes are kept apart from the call's, and so is its reason to fail. */
static unlurk_status try_cell(set_of_rows *of, ul_arena *arena, size_t outcome, json_t *row,
                              ul_table_cell *cell) {
    unlurk_context *ctx = of->layout->ctx;
    json_t *const warnings = ctx->warnings, *const notes = ctx->notes, *const files = ctx->files,
                  *const unused = ctx->unused_labels;
    ctx->warnings = ul_put(ctx, row, "warnings", json_array());
    ctx->notes = ul_put(ctx, row, "notes", json_array());
    ctx->files = ctx->unused_labels = NULL;
    unlurk_status status =
        of->data ? UNLURK_OK : ul_data_of_set(of->layout, arena, of->set, &of->data);
    if (status == UNLURK_OK)
        status = fit_cell(of, outcome, row, cell);
    if (is_of_the_row(status))
        ul_put_text(ctx, row, "reason", ctx->error);
    ctx->warnings = warnings;
    ctx->notes = notes;
    ctx->files = files;
    ctx->unused_labels = unused;
    *ctx->hint = '\0';
    return is_of_the_row(status) ? UNLURK_OK : status;
}

static int owner_of(const unlurk_context *ctx, size_t row) {
    return (int)(row % (size_t)ctx->place.size);
}

static unlurk_status fit_set(ul_table_layout *layout, size_t set, json_t *rows,
                             ul_table_cell *cells) {
    unlurk_context *ctx = layout->ctx;
    UL_SCRATCH(scratch);
    set_of_rows of = {layout, set, NULL, {0}};
    unlurk_status status = UNLURK_OK;
    for (size_t k = 0; status == UNLURK_OK && k < layout->outcome_count; k++) {
        const size_t row = set * layout->outcome_count + k;
        json_t *entry = ul_put(ctx, rows, NULL, json_object());
        status =
            entry ? ul_progress(ctx, "the table", row, ul_row_count(layout)) : UL_NO_MEMORY(ctx);
        ctx->holds_stage = true;
        if (status == UNLURK_OK && owner_of(ctx, row) == ctx->place.rank)
            status = try_cell(&of, &scratch, k, entry, &cells[row]);
        ctx->holds_stage = false;
    }
    ul_close_study(&of.lender);
    return status;
}

static unlurk_status share_cell(ul_table_layout *layout, size_t row, json_t *rows,
                                ul_table_cell *cell) {
    unlurk_context *ctx = layout->ctx;
    const set_of_rows of = {layout, row / layout->outcome_count, NULL, {0}};
    const int owner = owner_of(ctx, row);
    UL_TEXT(own);
    ul_json_text(json_array_get(rows, row), &own);
    size_t length = own.length;
    ctx->mpi->broadcast(&length, sizeof length, owner);
    UL_TEMPORARY(ctx, text, length + 1, char);
    memcpy(text, ul_text_of(&own), ul_smaller(length, own.length));
    ctx->mpi->broadcast(text, length, owner);
    ctx->out_of_memory |= json_array_set_new(rows, row, json_loadb(text, length, 0, NULL)) != 0;
    ctx->mpi->broadcast(&cell->summary, sizeof cell->summary, owner);
    if (!cell->summary.is_fitted)
        return UNLURK_OK;
    if (owner != ctx->place.rank)
        UL_TRY(make_room(&of, cell));
    ctx->mpi->broadcast(cell->influence, layout->sets[of.set].size * sizeof *cell->influence,
                        owner);
    ctx->mpi->broadcast(cell->estimates, cell->summary.imputations * sizeof *cell->estimates,
                        owner);
    return UNLURK_OK;
}

unlurk_status ul_fit_cells(ul_table_layout *layout, json_t *rows, ul_table_cell *cells) {
    for (size_t set = 0; set < layout->set_count; set++)
        UL_TRY(fit_set(layout, set, rows, cells));
    for (size_t row = 0; layout->ctx->mpi && row < ul_row_count(layout); row++)
        UL_TRY(share_cell(layout, row, rows, &cells[row]));
    return layout->ctx->out_of_memory ? UL_NO_MEMORY(layout->ctx) : UNLURK_OK;
}
