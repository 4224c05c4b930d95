/* The table method: `bound` for many outcomes and groups, allowing for having looked many times. */
#include "host/core/command_line.h"
#include "host/core/labels.h"
#include "host/inference/band.h"
#include "host/methods/analysis/table/collect.h"
#include "host/methods/analysis/table/joint.h"
#include "host/methods/analysis/table/messages.h"
#include "host/report/figures/table_rows.h"
#include "host/report/render.h"
#include "host/report/report.h"

static void close_layout(ul_table_layout *layout) {
    ul_arena_clear(&layout->arena);
}

/* Gives the rows of one kind their joint strengths. `*critical` is NaN if there are none. */
static unlurk_status judge_together(const ul_table_layout *layout, const ul_table_cell *cells,
                                    bool of_controls, json_t *rows, double *critical) {
    unlurk_context *ctx = layout->ctx;
    size_t count = 0;
    UL_TEMPORARY(ctx, chosen, ul_row_count(layout), size_t);
    for (size_t row = 0; row < ul_row_count(layout); row++)
        if (cells[row].summary.is_fitted &&
            layout->outcomes[row % layout->outcome_count].is_control == of_controls)
            chosen[count++] = row;
    *critical = NAN;
    if (count == 0)
        return UNLURK_OK;
    UL_TRY(ul_progress(ctx, "the joint critical value", 0, 1));
    UL_TEMPORARY(ctx, covariance, count * count, double);
    UL_TRY(ul_table_covariance(layout, cells, chosen, count, covariance));
    UL_TRY(ul_joint_quantile(ctx, covariance, count,
                             ul_option_number(layout->options, UL_OPT_LEVEL),
                             ul_seed_of(layout->options), critical));
    for (size_t k = 0; k < count; k++)
        ul_put_number(ctx, json_array_get(rows, chosen[k]), "joint_significance",
                      ul_joint_strength(&cells[chosen[k]].summary, *critical));
    return UNLURK_OK;
}

static void mark_by_controls(unlurk_context *ctx, json_t *rows) {
    UL_EACH_AT (control, rows, "") {
        const double strength = ul_number_at(control, "joint_significance");
        if (!json_is_true(ul_at(control, "is_negative_control")) || isnan(strength))
            continue;
        UL_EACH_AT (row, rows, "")
            if (!json_is_true(ul_at(row, "is_negative_control")) &&
                ul_text_at_is(row, "link", ul_text_at(control, "link")))
                ul_put_number(ctx, json_array_get(rows, row_index), "control_strength",
                              fmax(strength, ul_number_at(row, "control_strength")));
    }
}

static void name_rows(const ul_table_layout *layout, json_t *rows) {
    unlurk_context *ctx = layout->ctx;
    for (size_t k = 0; k < ul_row_count(layout); k++) {
        const ul_table_outcome *outcome = &layout->outcomes[k % layout->outcome_count];
        const ul_row_set *set = &layout->sets[k / layout->outcome_count];
        json_t *row = json_array_get(rows, k);
        if (!ul_find(row, "outcome"))
            ul_put_text(ctx, row, "outcome", outcome->label);
        ul_put_text(ctx, row, "by", set->by);
        ul_put_text(ctx, row, "group", set->name);
        ul_put(ctx, row, "is_negative_control", json_boolean(outcome->is_control));
        ul_complete_row(ctx, row);
    }
}

/* The rows were fitted set by set, and are shown outcome by outcome. One row's study speaks for
 * all. */
static void put_rows(const ul_table_layout *layout, const json_t *fitted, json_t *result) {
    unlurk_context *ctx = layout->ctx;
    json_t *rows = ul_at(result, "rows");
    for (size_t k = 0; k < ul_row_count(layout); k++) {
        json_t *row = json_array_get(fitted, k % layout->set_count * layout->outcome_count +
                                                 k / layout->set_count);
        if (ul_find(row, "study") && !json_is_object(ul_at(result, "study")))
            ul_put(ctx, result, "study", json_incref(ul_find(row, "study")));
        json_object_del(row, "study");
        ul_put(ctx, rows, NULL, json_incref(row));
    }
}

static unlurk_status fit_table(unlurk_context *ctx, const ul_request *request, json_t *result) {
    ul_table_layout layout
        __attribute__((cleanup(close_layout))) = {.ctx = ctx, .options = request->options};
    json_auto_t *fitted = NULL;
    UL_KEEP(ctx, fitted, json_array());
    UL_TRY(ul_lay_out_table(&layout, request->data));
    UL_TEMPORARY(ctx, cells, ul_row_count(&layout), ul_table_cell);
    UL_TRY(ul_fit_cells(&layout, fitted, cells));
    name_rows(&layout, fitted);
    for (int of_controls = 0; of_controls < 2; of_controls++) {
        double critical = NAN;
        UL_TRY(judge_together(&layout, cells, of_controls, fitted, &critical));
        ul_put_number(ctx, result, of_controls ? "control_critical_value" : "critical_value",
                      critical);
    }
    mark_by_controls(ctx, fitted);
    put_rows(&layout, fitted, result);
    UL_TRY(ul_tell_once(ctx, ul_at(result, "rows"), "warnings", ul_warn));
    if (ul_skips_flexible(&layout))
        ul_note(ctx, "the table is large, so no model was checked for missed curves and products; "
                     "`bound` does that for the rows that matter");
    return ul_tell_once(ctx, ul_at(result, "rows"), "notes", ul_note);
}

static unlurk_status check_rows(unlurk_context *ctx, json_t *result) {
    const json_t *rows = ul_at(result, "rows"), *first = NULL;
    size_t failed = 0, told = 0;
    UL_TEXT(names);
    UL_EACH_AT (row, rows, "") {
        failed += !ul_is_fitted(row);
        first = first || !ul_is_fitted(row) ? first : row;
        if (ul_is_fitted(row) && ul_number_at(row, "level") != ul_number_at(first, "level"))
            return UL_BAD_DATA(ctx,
                               "the rows have different confidence levels; make them all with one");
    }
    if (!first)
        return UL_BAD_DATA(ctx, "no row could be fitted; for the first, %s",
                           ul_text_at(rows, "0/reason"));
    UL_EACH_AT (row, rows, "")
        if (!ul_is_fitted(row))
            ul_list_item(&names, told++, failed, ul_row_name(NULL, row).text);
    if (failed > 0)
        ul_warn(ctx, "%zu of %zu rows could not be fitted, and give their reasons: %s", failed,
                json_array_size(rows), ul_text_of(&names));
    ul_put_number(ctx, result, "level", ul_number_at(first, "level"));
    return UNLURK_OK;
}

static unlurk_status run_table(unlurk_context *ctx, const ul_request *request, json_t *result) {
    json_t *rows = ul_put(ctx, result, "rows", json_array());
    ul_put_number(ctx, result, "critical_value", NAN);
    ul_put_number(ctx, result, "control_critical_value", NAN);
    ul_put(ctx, result, "study", json_null());
    if (ctx->out_of_memory)
        return UL_NO_MEMORY(ctx);
    UL_TRY(ul_given(request->options, UL_OPT_COLLECT) ? ul_collect_rows(ctx, request, rows)
                                                      : fit_table(ctx, request, result));
    for (size_t k = 0; k < json_array_size(rows); k++)
        ul_complete_row(ctx, json_array_get(rows, k));
    UL_TRY(check_rows(ctx, result));
    ul_put_files(ctx, result);
    ul_put_labels(ctx, request->options, result);
    ul_put_command(ctx, request, result);
    return UNLURK_OK;
}

const ul_method ul_table_method = {
    .name = "table",
    .options = UL_TABULATE,
    .run = run_table,
    .text = ul_table_text,
    .csv = ul_table_csv,
    .report = &ul_table_report,
    .help =
        {.operands = "DATA...",
         UL_WRITES_REPORT,
         .summary = "the worst case for many outcomes and groups, as one table and figure",
         .details = "Each row is what `bound` gives for one outcome on those people. A joint "
                    "critical value\n"
                    "allows for having looked many times.\n" UL_SEVERAL_FILES,
         .example =
             "unlurk table study.csv --outcomes y,x2 --treatment z --covariates x1 -o supplement"},
};
