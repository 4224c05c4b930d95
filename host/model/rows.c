#include "host/model/rows.h"
#include "host/ranks/ranks.h"

unlurk_status ul_select_columns(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                                const ul_wanted *wanted, ul_table *selected) {
    ul_table made = *table;
    made.column_count = 0;
    UL_NEW(ctx, arena, made.columns, wanted->count);
    for (size_t i = 0; i < wanted->count; i++) {
        const ul_column *column = NULL;
        if (ul_is_absent(table, &wanted->columns[i]))
            continue;
        UL_TRY(ul_find_column(ctx, table, wanted->columns[i].name, &column));
        size_t at = 0;
        while (at < made.column_count && made.columns[at].name != column->name)
            at++;
        if (at == made.column_count)
            made.columns[made.column_count++] = *column;
    }
    *selected = made;
    return UNLURK_OK;
}

unlurk_status ul_keep_rows(unlurk_context *ctx, ul_arena *arena, ul_table *table,
                           const bool *dropped) {
    UL_TEMPORARY(ctx, kept, table->rows, uint32_t);
    size_t count = 0;
    for (uint32_t i = 0; i < table->rows; i++)
        if (!dropped[i])
            kept[count++] = i;
    return ul_take_rows(ctx, arena, table, kept, count, table);
}

static size_t count_unusable(const double *values, size_t rows) {
    size_t count = 0;
    for (size_t i = 0; i < rows; i++)
        count += !(values[i] - values[i] == 0.0);
    return count;
}

unlurk_status ul_drop_incomplete(unlurk_context *ctx, ul_arena *arena, ul_table *table,
                                 size_t required) {
    UL_SCRATCH(scratch);
    UL_TEXT(culprits);
    size_t columns_lacking = 0, dropped_count = 0;
    UL_TEMPORARY(ctx, missing, required, size_t);
#pragma omp parallel for num_threads(ul_threads_for_rows(ctx, table->rows))
    for (size_t j = 0; j < required; j++)
        missing[j] = count_unusable(table->columns[j].values, table->rows);
    for (size_t j = 0; j < required; j++) {
        missing[j] = ul_shard_count(ctx, missing[j]);
        columns_lacking += missing[j] > 0;
    }
    if (columns_lacking == 0)
        return UNLURK_OK;

    UL_TEMPORARY(ctx, dropped, table->rows, bool);
    for (size_t j = 0; j < required; j++) {
        const ul_column *column = &table->columns[j];
        for (size_t i = 0; missing[j] && i < table->rows; i++) {
            if (isinf(column->values[i]))
                return UL_BAD_DATA(
                    ctx, "column '%s' holds an infinite value; correct it or make it missing",
                    column->name);
            dropped_count += isnan(column->values[i]) && !dropped[i];
            dropped[i] |= isnan(column->values[i]) != 0;
        }
    }
    for (size_t listed = 0; listed < columns_lacking; listed++) {
        size_t worst = 0;
        for (size_t j = 0; j < required; j++)
            worst = missing[j] > missing[worst] ? j : worst;
        const char *item = NULL;
        UL_KEEP(ctx, item,
                ul_format(&scratch, "%zu in %s", missing[worst], table->columns[worst].name));
        ul_list_item(&culprits, listed, columns_lacking, item);
        missing[worst] = 0;
    }
    const size_t all_rows = ul_shard_count(ctx, table->rows);
    dropped_count = ul_shard_count(ctx, dropped_count);
    if (dropped_count == all_rows)
        return UL_BAD_DATA(ctx,
                           "every row of %s lacks a value (%s); leave out the emptiest columns",
                           table->source, ul_text_of(&culprits));
    ul_warn(ctx, "dropped %zu of %zu rows of %s for missing values (%s)", dropped_count, all_rows,
            table->source, ul_text_of(&culprits));
    if (2 * dropped_count > all_rows)
        ul_hint(ctx, "%zu of %zu rows were dropped for missing values: %s", dropped_count, all_rows,
                ul_text_of(&culprits));
    return ul_keep_rows(ctx, arena, table, dropped);
}

unlurk_status ul_drop_weightless(unlurk_context *ctx, ul_arena *arena, ul_table *table,
                                 const char *weights) {
    const ul_column *column = NULL;
    UL_TRY(ul_find_column(ctx, table, weights, &column));
    if (column->is_text)
        return UL_BAD_DATA(ctx, "--weights needs numbers, but column '%s' holds text",
                           column->name);
    UL_TEMPORARY(ctx, dropped, table->rows, bool);
    size_t count = 0;
    for (size_t i = 0; i < table->rows; i++) {
        if (column->values[i] < 0.0)
            return UL_BAD_DATA(ctx,
                               "column '%s' holds the negative weight %g; weights must be 0 or "
                               "more (if it codes a "
                               "missing value, name it with --na)",
                               column->name, column->values[i]);
        count += dropped[i] = column->values[i] == 0.0;
    }
    count = ul_shard_count(ctx, count);
    if (count == 0)
        return UNLURK_OK;
    if (count == ul_shard_count(ctx, table->rows))
        return UL_BAD_DATA(ctx,
                           "every weight in column '%s' is 0; give some rows a positive weight",
                           column->name);
    ul_note(ctx, "left out %zu row%s of %s whose weight is 0", count, ul_plural(count),
            table->source);
    return ul_keep_rows(ctx, arena, table, dropped);
}

unlurk_status ul_add_column(unlurk_context *ctx, ul_arena *arena, ul_table *table,
                            double **values) {
    UL_ARRAY(ctx, arena, columns, table->column_count + 1, ul_column);
    UL_NEW(ctx, arena, *values, table->rows);
    table->columns = memcpy(columns, table->columns, table->column_count * sizeof *columns);
    columns[table->column_count++] = (ul_column){.name = "", .values = *values};
    return UNLURK_OK;
}

unlurk_status ul_numbers_in(unlurk_context *ctx, const ul_table *table, const char *name,
                            ul_option option, const double **values) {
    const ul_column *column = NULL;
    *values = NULL;
    if (!name)
        return UNLURK_OK;
    UL_TRY(ul_find_column(ctx, table, name, &column));
    if (column->is_text)
        return UL_BAD_DATA(ctx, "--%s needs numbers, but column '%s' holds %s",
                           ul_option_name(option), column->name,
                           column->is_date ? "dates; turn them into days since the start" : "text");
    *values = column->values;
    return UNLURK_OK;
}

unlurk_status ul_numbers_for(unlurk_context *ctx, const ul_table *table,
                             const unlurk_options *options, ul_option option,
                             const double **values) {
    return ul_numbers_in(ctx, table,
                         ul_given(options, option) ? ul_option_text(options, option) : NULL, option,
                         values);
}

unlurk_status ul_number_rows(unlurk_context *ctx, ul_arena *arena, ul_table *table) {
    double *numbers = NULL;
    UL_TRY(ul_add_column(ctx, arena, table, &numbers));
    for (size_t i = 0; i < table->rows; i++)
        numbers[i] = (double)i;
    return UNLURK_OK;
}
