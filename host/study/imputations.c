/* A study's tables: one, or imputations given as files, stacked in one file, or made here. */
#include "host/impute/chained.h"
#include "host/model/rows.h"
#include "host/ranks/ranks.h"
#include "host/study/diagnostics.h"
#include "host/study/frequencies.h"
#include "host/study/steps.h"

static unlurk_status split_long_table(unlurk_context *ctx, ul_arena *arena, const char *name,
                                      ul_tables *tables) {
    const ul_table *whole = tables->tables;
    const ul_column *column = NULL;
    ul_factor numbers;
    UL_TRY(ul_find_column(ctx, whole, name, &column));
    UL_TRY(ul_factor_of(ctx, arena, column, whole->rows, UL_MAX_IMPUTATIONS, UL_CASE_MERGED,
                        &numbers));
    if (numbers.count > UL_MAX_IMPUTATIONS || numbers.count < 1)
        return UL_BAD_DATA(
            ctx, "column '%s' must number the imputations, with from 1 to the limit of %d values",
            column->name, UL_MAX_IMPUTATIONS);
    UL_ARRAY(ctx, arena, rows, whole->rows, uint32_t);
    UL_NEW(ctx, arena, tables->tables, numbers.count);
    tables->count = 0;
    for (uint32_t level = 0; level < numbers.count; level++) {
        size_t count = 0, gaps = 0;
        for (uint32_t i = 0; i < whole->rows; i++) {
            if (numbers.codes[i] == UL_NO_LEVEL)
                return UL_BAD_DATA(
                    ctx,
                    "column '%s' is empty in row %u; every row needs the number of its imputation",
                    column->name, i + 1);
            if (numbers.codes[i] == level)
                rows[count++] = i;
        }
        ul_table *table = &tables->tables[tables->count];
        UL_TRY(ul_take_rows(ctx, arena, whole, rows, count, table));
        UL_KEEP(ctx, table->source,
                ul_format(arena, "imputation %s of %s", numbers.names[level], whole->source));
        for (size_t j = 0; j < table->column_count; j++)
            for (size_t i = 0; table->columns[j].values && i < count; i++)
                gaps += isnan(table->columns[j].values[i]) != 0;
        /* mice, Stata and SPSS keep the data with its gaps as number 0. */
        if (gaps > 0 && numbers.count > 1 &&
            (column->is_text ? strcmp(numbers.names[level], "0") == 0
                             : numbers.values[level] == 0.0))
            ul_note(ctx, "imputation 0 has missing values, so it is taken for the original data "
                         "and left out");
        else
            tables->count++;
    }
    return UNLURK_OK;
}

/* Weights and clusters are not imputed: rows that lack them are dropped later, as without --impute.
 */
static unlurk_status impute_table(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                  const ul_terms *helpers, ul_tables *tables) {
    size_t count = 2;
    UL_ARRAY(ctx, arena, pieces, count, ul_piece);
    pieces[0] = spec->outcome;
    pieces[1] = spec->treatment;
    const ul_terms *const lists[] = {&spec->covariates, helpers};
    for (size_t k = 0; k < UL_COUNT(lists); k++)
        for (size_t t = 0; t < lists[k]->count; t++)
            for (size_t i = 0; i < lists[k]->terms[t].count; i++)
                UL_APPEND(ctx, arena, pieces, count, lists[k]->terms[t].pieces[i]);
    /* What the outcome's model has, the imputation's must have. */
    static const ul_option FOLLOW_UP[] = {UL_OPT_OFFSET, UL_OPT_EXPOSURE, UL_OPT_TIME,
                                          UL_OPT_COMPETING};
    for (size_t i = 0; i < UL_COUNT(FOLLOW_UP); i++)
        if (ul_given(spec->options, FOLLOW_UP[i]))
            UL_APPEND(ctx, arena, pieces, count,
                      (ul_piece){.column = ul_option_text(spec->options, FOLLOW_UP[i]),
                                 .log = FOLLOW_UP[i] == UL_OPT_EXPOSURE,
                                 .power = 1});
    const bool is_rate =
        !spec->is_survival && !spec->outcome.log &&
        (ul_given(spec->options, UL_OPT_EXPOSURE) ||
         (ul_given(spec->options, UL_OPT_OFFSET) && spec->families[0] == UL_POISSON));
    return ul_impute(ctx, arena, tables->tables, pieces, count, is_rate, ul_seed_of(spec->options),
                     ul_option_count(spec->options, UL_OPT_IMPUTE), tables);
}

unlurk_status ul_want_imputations(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                  ul_terms *helpers, ul_wanted *wanted) {
    const char *numbering = ul_option_text(spec->options, UL_OPT_IMPUTATION_COLUMN);
    *wanted = spec->wanted;
    UL_COPY(ctx, arena, wanted->columns, spec->wanted.columns, wanted->count);
    UL_TRY(ul_parse_terms(ctx, arena, "impute-with",
                          ul_option_text(spec->options, UL_OPT_IMPUTE_WITH), helpers));
    UL_TRY(ul_want_terms(ctx, arena, wanted, helpers));
    return numbering ? ul_want_column(ctx, arena, wanted, numbering, true) : UNLURK_OK;
}

unlurk_status ul_load_imputations(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                  const unlurk_data *data, ul_tables *tables,
                                  const ul_table **with_gaps) {
    const unlurk_options *options = spec->options;
    const char *numbering = ul_option_text(options, UL_OPT_IMPUTATION_COLUMN);
    const bool impute = ul_given(options, UL_OPT_IMPUTE);
    if ((ul_data_count(data) > 1) + (numbering != NULL) + impute > 1)
        return UL_BAD_CALL(ctx, "imputations come from several files, from --imputation-column or "
                                "from --impute; use one of the three");
    if (ul_given(options, UL_OPT_IMPUTE_WITH) && !impute)
        return UL_BAD_CALL(ctx, "--impute-with needs --impute, as in --impute 20");

    ul_wanted wanted;
    ul_terms helpers = {0};
    UL_TRY(ul_want_imputations(ctx, arena, spec, &helpers, &wanted));
    const char *cluster = ul_option_text(options, UL_OPT_CLUSTER);
    const bool one_by_one =
        impute || spec->is_survival || ul_option_count(options, UL_OPT_BOOTSTRAP);
    /* These need every row at hand. */
    const bool whole = numbering || ul_given(options, UL_OPT_ESTIMATE) || spec->target ||
                       one_by_one || ul_given(options, UL_OPT_CHECK) ||
                       ul_given(options, UL_OPT_STRATA) || ul_given(options, UL_OPT_PERSON) ||
                       ul_frequency_column(options) || (cluster && strchr(cluster, ','));
    ctx->sharded = ctx->mpi && !whole && ul_data_is_all_files(data);
    UL_TRY(ul_load_tables(ctx, arena, data, options, &wanted, tables));
    if (ctx->sharded &&
        ul_shard_count(ctx, tables->tables->rows < ctx->thresholds.shard_rows) > 0) {
        ctx->sharded = false;
        UL_TRY(ul_load_tables(ctx, arena, data, options, &wanted, tables));
    }
    if (!numbering)
        ul_warn_of_stacking(ctx, tables->tables);
    if (numbering || impute)
        UL_TRY(ul_select_columns(ctx, arena, tables->tables, &wanted, tables->tables));
    if (numbering)
        UL_TRY(split_long_table(ctx, arena, numbering, tables));
    for (ul_table *table = tables->tables;
         ul_frequency_column(options) && table < tables->tables + tables->count; table++) {
        UL_TRY(ul_select_columns(ctx, arena, table, &wanted, table));
        UL_TRY(ul_count_people(ctx, arena, options, spec->outcome.column, one_by_one, table));
    }
    *with_gaps = impute ? tables->tables : NULL;
    return impute ? impute_table(ctx, arena, spec, &helpers, tables) : UNLURK_OK;
}
