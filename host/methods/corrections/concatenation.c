#include "host/methods/corrections/concatenation.h"
#include "host/model/factor.h"

#include <stdlib.h>

/* Whether two columns of labelled numbers give one label different numbers. */
static bool labels_conflict(const ul_column *one, const ul_column *other) {
    for (size_t i = 0; i < one->level_count; i++)
        for (size_t j = 0; j < other->level_count; j++)
            if (strcmp(one->levels[i], other->levels[j]) == 0 &&
                one->level_values[i] != other->level_values[j])
                return true;
    return false;
}

static bool have_same_levels(const ul_column *one, const ul_column *other) {
    bool same = one->is_text && other->is_text && one->level_count == other->level_count;
    for (size_t i = 0; same && i < one->level_count; i++)
        same = strcmp(one->levels[i], other->levels[i]) == 0;
    return same;
}

static int compare_names(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Matches levels by name. A number is named by its label, or else by its digits. */
static unlurk_status unite_levels(unlurk_context *ctx, ul_arena *arena, const ul_table tables[2],
                                  const ul_column *const parts[2], bool as_labels,
                                  ul_column *united) {
    const size_t most = as_labels || (parts[0]->is_text && parts[1]->is_text)
                            ? UL_MAX_ABSORBED_LEVELS
                            : UL_MAX_FACTOR_LEVELS;
    ul_factor factors[2];
    const char **names = NULL;
    size_t count = 0;
    for (size_t t = 0; t < 2; t++) {
        UL_TRY(
            ul_factor_of(ctx, arena, parts[t], tables[t].rows, most, UL_CASE_APART, &factors[t]));
        if (factors[t].count > most)
            return UL_BAD_DATA(
                ctx,
                "column '%s' holds text in one file, and over %zu values in %s; code "
                "it alike in both, with fewer levels",
                united->name, most, tables[t].source);
        UL_GROW(ctx, arena, names, count + factors[t].count);
        memcpy(names + count, factors[t].names, factors[t].count * sizeof *names);
        count += factors[t].count;
    }
    qsort(names, count, sizeof *names, compare_names);
    *united = (ul_column){
        .name = united->name, .values = united->values, .is_text = true, .levels = names};
    for (size_t i = 0; i < count; i++)
        if (i == 0 || strcmp(names[i], names[united->level_count - 1]) != 0)
            names[united->level_count++] = names[i];
    for (size_t t = 0; t < 2; t++) {
        for (size_t level = 0; level < factors[t].count; level++) {
            const char **found = bsearch(&factors[t].names[level], names, united->level_count,
                                         sizeof *names, compare_names);
            factors[t].values[level] = (double)(found - names);
        }
        for (size_t i = 0; i < tables[t].rows; i++)
            united->values[t * tables[0].rows + i] =
                factors[t].codes[i] == UL_NO_LEVEL ? NAN : factors[t].values[factors[t].codes[i]];
    }
    return UNLURK_OK;
}

static unlurk_status concatenate_column(unlurk_context *ctx, ul_arena *arena,
                                        const ul_table tables[2], const ul_column *const parts[2],
                                        bool as_labels, ul_column *column) {
    const bool numbers =
        !parts[0]->is_text && !parts[1]->is_text && !labels_conflict(parts[0], parts[1]);
    *column = *parts[parts[0]->level_count == 0];
    column->name = parts[0]->name;
    UL_NEW(ctx, arena, column->values, tables[0].rows + tables[1].rows);
    if (numbers || have_same_levels(parts[0], parts[1])) {
        for (size_t t = 0; t < 2; t++)
            memcpy(column->values + t * tables[0].rows, parts[t]->values,
                   tables[t].rows * sizeof(double));
    } else {
        /* The joined column gets its warnings once it is used, where --merge-case is heeded. */
        UL_TRY(UL_QUIETLY(ctx, unite_levels(ctx, arena, tables, parts, as_labels, column)));
    }
    column->is_date = parts[0]->is_date || parts[1]->is_date;
    column->stray = parts[0]->stray ? parts[0]->stray : parts[1]->stray;
    return UNLURK_OK;
}

unlurk_status ul_concatenate_tables(unlurk_context *ctx, ul_arena *arena, const ul_table tables[2],
                                    const ul_wanted *wanted, ul_table *joined) {
    *joined = (ul_table){.source = "the two files", .rows = tables[0].rows + tables[1].rows};
    if (joined->rows > UL_MAX_ROWS)
        return UL_BAD_DATA(ctx, "the two files have more rows than the limit of %d", UL_MAX_ROWS);
    UL_NEW(ctx, arena, joined->columns, wanted->count);
    for (size_t i = 0; i < wanted->count; i++) {
        const ul_column *parts[2] = {NULL, NULL};
        if (ul_is_absent(&tables[0], &wanted->columns[i]) &&
            ul_is_absent(&tables[1], &wanted->columns[i]))
            continue;
        for (size_t t = 0; t < 2; t++)
            UL_TRY(ul_find_column(ctx, &tables[t], wanted->columns[i].name, &parts[t]));
        size_t at = 0;
        while (at < joined->column_count && joined->columns[at].name != parts[0]->name)
            at++;
        if (at == joined->column_count)
            UL_TRY(concatenate_column(ctx, arena, tables, parts, wanted->columns[i].as_labels,
                                      &joined->columns[joined->column_count++]));
    }
    return UNLURK_OK;
}
