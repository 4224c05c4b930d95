/* The treatment's model without the weights, which shows whether they balance the covariates. */
#include "host/fit/separation.h"
#include "host/model/rows.h"
#include "host/study/frequencies.h"
#include "host/study/steps.h"

static size_t row_number(const ul_table *table, size_t row) {
    return (size_t)table->columns[table->column_count - 1].values[row];
}

/* The rows that have the treatment and the covariates. A row that was not matched may lack the
 * rest. */
static unlurk_status treatment_table(unlurk_context *ctx, ul_arena *arena,
                                     const ul_model_spec *spec, const ul_table *all,
                                     ul_table *table) {
    ul_wanted wanted = {0};
    UL_TRY(ul_want_column(ctx, arena, &wanted, spec->treatment.column, false));
    UL_TRY(ul_want_terms(ctx, arena, &wanted, &spec->covariates));
    if (ul_frequency_column(spec->options))
        UL_TRY(ul_want_column(ctx, arena, &wanted, ul_frequency_column(spec->options), false));
    UL_TRY(ul_select_columns(ctx, arena, all, &wanted, table));
    UL_APPEND(ctx, arena, table->columns, table->column_count, all->columns[all->column_count - 1]);
    return ul_drop_incomplete(ctx, arena, table, table->column_count);
}

static unlurk_status read_treatment(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                    const ul_table *table, const ul_part *own,
                                    ul_unweighted *made) {
    ul_response z;
    UL_TRY(ul_response_of(ctx, arena, table, spec->options, UL_OPT_TREATMENT, &spec->treatment,
                          own->response.levels[1] ? UL_CODE_ALWAYS : UL_CODE_IF_NEEDED, &z));
    for (size_t i = 0; i < table->rows; i++)
        z.values[i] = (z.values[i] - own->centre) / own->scale;
    made->z = z.values;
    return UNLURK_OK;
}

static unlurk_status make_unweighted(unlurk_context *ctx, ul_arena *arena,
                                     const ul_model_spec *spec, const ul_table *all,
                                     const ul_table *own, ul_dataset *dataset) {
    UL_SCRATCH(scratch);
    ul_table table;
    ul_expansion expansion;
    UL_ARRAY(ctx, arena, made, 1, ul_unweighted);
    UL_TRY(treatment_table(ctx, &scratch, spec, all, &table));
    UL_TRY(read_treatment(ctx, arena, spec, &table, &dataset->treatment, made));
    UL_TRY(ul_expand_covariates(ctx, &scratch, spec, &table, &expansion));
    if (dataset->frequency)
        UL_COPY(ctx, arena, made->counts, ul_frequencies_in(spec->options, &table), table.rows);
    UL_TRY(ul_read_weights(ctx, arena, spec->options, &table, false, &made->frequency));
    UL_TRY(ul_design_of(ctx, arena, &expansion, made->frequency, &made->design));
    UL_TRY(ul_recall_given_columns(ctx, arena, &expansion, made->frequency, &made->design));
    UL_NEW(ctx, arena, made->is_free, ul_width(&made->design.q));
    UL_NEW(ctx, arena, made->row_of, own->rows);
    UL_TEMPORARY(ctx, place, all->rows, size_t);

    memset(made->is_free, true, ul_width(&made->design.q));
    for (size_t i = 0; i < table.rows; i++)
        place[row_number(&table, i)] = i;
    for (size_t i = 0; i < own->rows; i++)
        made->row_of[i] = place[row_number(own, i)];
    const ul_separable treatment = {"treatment", dataset->treatment.response.label, made->z, false};
    if (ul_is_binary(spec->families[1]))
        UL_TRY(ul_find_separated(ctx, arena, &expansion, &made->design, made->frequency, treatment,
                                 &made->separated, made->is_free));
    dataset->unweighted = made;
    return UNLURK_OK;
}

unlurk_status ul_add_unweighted(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                const ul_table *all, const ul_table *own, ul_dataset *dataset) {
    const unlurk_status status =
        UL_QUIETLY(ctx, make_unweighted(ctx, arena, spec, all, own, dataset));
    if (status != UNLURK_ERR_DATA)
        return status;
    ul_warn(ctx,
            "the benchmarks look too weak if the weights balance the covariates, and that could "
            "not be checked on the rows of weight 0: %s",
            ctx->error);
    return UNLURK_OK;
}
