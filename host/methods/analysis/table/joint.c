#include "host/methods/analysis/table/joint.h"

#include "host/fit/blocks.h"
#include "host/inference/pooling.h"
#include "host/inference/variance.h"
#include "host/model/rows.h"

#include <cblas.h>

typedef struct {
    const ul_table_layout *layout;
    const ul_table_cell *cells;
    size_t count;
    size_t *column_of;     /* by row of the table; SIZE_MAX if it is not chosen */
    const double *sources; /* for each row in the plan's order, its number in the data */
    const ul_variance_term *term;
} crossing;

/* A row's successes and failures are summed, so trials count for nothing here. */
static unlurk_status plan_all_rows(const ul_table_layout *layout, ul_arena *arena, crossing *task,
                                   ul_variance_plan *plan) {
    unlurk_context *ctx = layout->ctx;
    unlurk_options options = *layout->options;
    const ul_option roles[] = {UL_OPT_PERSON, UL_OPT_FREQUENCY};
    ul_wanted wanted = {0};
    ul_table table = {.rows = layout->tables.tables->rows, .source = layout->tables.tables->source};
    ul_sampling sampling;
    options.settings[UL_OPT_TRIALS] = (ul_setting){0};
    UL_TRY(ul_want_sampling(ctx, arena, &options, &wanted));
    for (size_t k = 0; k < UL_COUNT(roles); k++)
        if (ul_given(&options, roles[k]))
            UL_TRY(ul_want_column(ctx, arena, &wanted, ul_option_text(&options, roles[k]), true));
    UL_NEW(ctx, arena, table.columns, 1);
    if (wanted.count > 0)
        UL_TRY(ul_select_columns(ctx, arena, layout->tables.tables, &wanted, &table));
    const size_t numbers = table.column_count;
    UL_TRY(ul_number_rows(ctx, arena, &table));
    UL_TRY(ul_begin_sampling(ctx, arena, &options,
                             ul_option_text(&options, ul_given(&options, UL_OPT_CLUSTER)
                                                          ? UL_OPT_CLUSTER
                                                          : UL_OPT_PERSON),
                             &table, &sampling));
    if (ul_given(&options, UL_OPT_FREQUENCY))
        UL_TRY(ul_drop_weightless(ctx, arena, &table, ul_option_text(&options, UL_OPT_FREQUENCY)));
    UL_TRY(ul_drop_incomplete(ctx, arena, &table, table.column_count));
    UL_TRY(ul_finish_sampling(ctx, arena, arena, &table, &sampling));
    task->sources = table.columns[numbers].values;
    *plan = sampling.plan;
    return UNLURK_OK;
}

static void add_row(const crossing *self, size_t row, double *totals) {
    const ul_table_layout *layout = self->layout;
    const size_t source = (size_t)self->sources[row];
    const double factor = ul_weight_at(self->term->factors, row);
    for (size_t way = 0; way < layout->ways; way++) {
        const uint32_t set = way ? layout->set_of[way][source] : 0;
        const size_t place = way ? layout->place_of[way][source] : source,
                     first = set * layout->outcome_count;
        for (size_t k = first; set != UL_NO_LEVEL && k < first + layout->outcome_count; k++)
            if (self->column_of[k] != SIZE_MAX)
                totals[self->column_of[k]] += factor * self->cells[k].influence[place];
    }
}

static void add_units(const void *task, ul_rows block) {
    const crossing *self = task;
    const ul_variance_term *term = self->term;
    const uint32_t *start = term->units.start;
    const int count = (int)self->count;
    memset(block.work, 0, block.rows * self->count * sizeof *block.work);
    for (size_t i = 0, unit = block.first; i < block.rows; i++, unit++)
        for (size_t at = start ? start[unit] : unit; at < (start ? start[unit + 1] : unit + 1);
             at++)
            add_row(self, term->order ? term->order[at] : at, block.work + i * self->count);
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasNoTrans, count, (int)block.rows, 1.0, block.work,
                count, 1.0, block.sums, count);
}

unlurk_status ul_table_covariance(const ul_table_layout *layout, const ul_table_cell *cells,
                                  const size_t *chosen, size_t count, double *covariance) {
    unlurk_context *ctx = layout->ctx;
    UL_SCRATCH(scratch);
    crossing task = {layout, cells, .count = count};
    ul_variance_plan plan;
    UL_TRY(UL_QUIETLY(ctx, plan_all_rows(layout, &scratch, &task, &plan)));
    UL_NEW(ctx, &scratch, task.column_of, ul_row_count(layout));
    memset(task.column_of, 0xFF, ul_row_count(layout) * sizeof *task.column_of);
    for (size_t k = 0; k < count; k++)
        task.column_of[chosen[k]] = k;
    UL_ARRAY(ctx, &scratch, sums, plan.count * count * count, double);
    for (size_t k = 0; k < plan.count; k++) {
        task.term = &plan.terms[k];
        UL_TRY(ul_run_pass(ctx,
                           (ul_pass){task.term->units.count, count * count, count * UL_PASS_ROWS,
                                     add_units, &task},
                           sums + k * count * count));
    }
    UL_QUIETLY(ctx, (ul_combine_terms(ctx, &plan, sums, count * count, count, covariance), 0));
    for (size_t j = 0; j < count; j++) {
        for (size_t i = 0; i <= j; i++) {
            const ul_table_cell *one = &cells[chosen[i]], *other = &cells[chosen[j]];
            if (one->summary.imputations == other->summary.imputations)
                covariance[j * count + i] += ul_between_covariance(one->estimates, other->estimates,
                                                                   one->summary.imputations);
        }
        /* The rest of a variance, such as Poisson's own in a few cells, is shared with no other. */
        covariance[j * count + j] = fmax(covariance[j * count + j], 1.0);
    }
    return UNLURK_OK;
}
