#include "host/table/table.h"

static unlurk_status no_such_column(unlurk_context *ctx, const ul_table *table, const char *name) {
    ul_suggestion suggestion = {.typed = name};
    UL_TEXT(names);
    for (size_t j = 0; j < table->column_count; j++) {
        ul_consider(&suggestion, table->columns[j].name);
        ul_list_item(&names, j, table->column_count, table->columns[j].name);
    }
    if (suggestion.best)
        return UL_BAD_DATA(ctx, "%s has no column '%s'; did you mean '%s'?", table->source, name,
                           suggestion.best);
    return UL_BAD_DATA(
        ctx,
        "%s has no column '%s'; its columns are %.400s (`unlurk describe` shows how it is read)",
        table->source, name, ul_text_of(&names));
}

/* With each run of spaces and line breaks as one space. */
static void write_on_one_line(const char *name, char *line, size_t size) {
    size_t length = 0;
    for (; *name && length + 1 < size; name++)
        if ((unsigned char)*name > ' ' || (length > 0 && line[length - 1] != ' '))
            line[length++] = (char)((unsigned char)*name > ' ' ? *name : ' ');
    line[length] = '\0';
}

static bool is_alike(const char *a, const char *b) {
    enum { LONGEST = 512 };
    char lines[2][LONGEST];
    write_on_one_line(a, lines[0], LONGEST);
    write_on_one_line(b, lines[1], LONGEST);
    return ul_compare_folded(a, b) == 0 ||
           (strlen(a) < LONGEST && ul_compare_folded(lines[0], lines[1]) == 0);
}

unlurk_status ul_find_column(unlurk_context *ctx, const ul_table *table, const char *name,
                             const ul_column **found) {
    for (int ignore_case = 0; ignore_case < 2; ignore_case++) {
        const ul_column *match = NULL;
        for (const ul_column *column = table->columns;
             column < table->columns + table->column_count; column++) {
            if (ignore_case ? !is_alike(column->name, name) : strcmp(column->name, name) != 0)
                continue;
            if (match && strcmp(match->name, column->name) == 0)
                return UL_BAD_DATA(ctx, "%s has two columns named '%s'; rename one", table->source,
                                   match->name);
            if (match)
                return UL_BAD_DATA(ctx, "'%s' could be '%s' or '%s' in %s; give the exact case",
                                   name, match->name, column->name, table->source);
            match = column;
        }
        if (match && match->skipped)
            return UL_BAD_DATA(ctx, "column '%s' of %s %s", match->name, table->source,
                               match->skipped);
        if (match) {
            *found = match;
            return UNLURK_OK;
        }
    }
    return no_such_column(ctx, table, name);
}

const ul_column *ul_column_named(const ul_table *table, const char *name) {
    const ul_column *column = NULL;
    return name && ul_find_column(NULL, table, name, &column) == UNLURK_OK ? column : NULL;
}

const char *ul_value_label(const ul_column *column, double value) {
    for (size_t i = 0; !column->is_text && i < column->level_count; i++)
        if (column->level_values[i] == value)
            return column->levels[i];
    return NULL;
}

unlurk_status ul_take_rows(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                           const uint32_t *rows, size_t count, ul_table *taken) {
    UL_ARRAY(ctx, arena, columns, table->column_count, ul_column);
    for (size_t j = 0; j < table->column_count; j++) {
        const double *values = table->columns[j].values;
        columns[j] = table->columns[j];
        if (!values)
            continue;
        UL_NEW(ctx, arena, columns[j].values, count);
        double *copy = columns[j].values;
#pragma omp parallel for schedule(static) num_threads(ul_threads_for(ctx, 10 * count))
        for (size_t i = 0; i < count; i++)
            copy[i] = values[rows ? rows[i] : i];
    }
    *taken = (ul_table){table->source, count, table->column_count, columns, table->reading};
    return UNLURK_OK;
}
