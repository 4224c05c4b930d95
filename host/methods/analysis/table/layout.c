#include "host/methods/analysis/table/layout.h"

#include "host/model/rows.h"
#include "host/study/study.h"

enum { MOST_LEVELS = 200, MOST_ROWS = 5000 };

typedef struct {
    const char **items;
    size_t count;
} name_list;

/* Splits at the commas that are outside back quotes. `is_plain` takes the quotes off. */
static unlurk_status read_list(ul_table_layout *self, ul_option option, bool is_plain,
                               name_list *list) {
    const char *start = ul_option_text(self->options, option);
    bool is_quoted = false;
    for (const char *at = start; ul_given(self->options, option); at++) {
        is_quoted ^= *at == '`';
        if (*at && (*at != ',' || is_quoted))
            continue;
        ul_span item = ul_trim((ul_span){start, (size_t)(at - start)});
        if (is_plain && item.length > 1 && *item.start == '`')
            item = (ul_span){item.start + 1, item.length - 2};
        if (item.length == 0 && option != UL_OPT_TIMES)
            return UL_BAD_CALL(self->ctx, "--%s has an empty name; give columns, by commas",
                               ul_option_name(option));
        UL_GROW(self->ctx, &self->arena, list->items, list->count + 1);
        UL_KEEP(self->ctx, list->items[list->count++],
                ul_copy_span(&self->arena, item.start, item.length));
        if (!*at)
            break;
        start = at + 1;
    }
    return UNLURK_OK;
}

static unlurk_status label_of(ul_table_layout *self, const char *text, const char **label) {
    unlurk_options options = *self->options;
    ul_piece piece;
    options.settings[UL_OPT_OUTCOME] = (ul_setting){.given = true, .text = (char *)text};
    UL_TRY(ul_parse_response(self->ctx, &self->arena, &options, UL_OPT_OUTCOME, &piece));
    UL_KEEP(self->ctx, *label,
            ul_format(&self->arena, "%s%s%s", piece.log ? "log(" : "", piece.column,
                      piece.log ? ")" : ""));
    return UNLURK_OK;
}

static ul_table_outcome *find_outcome(const ul_table_layout *self, const char *label) {
    for (size_t k = 0; k < self->outcome_count; k++)
        if (strcmp(self->outcomes[k].label, label) == 0)
            return &self->outcomes[k];
    return NULL;
}

static unlurk_status read_outcomes(ul_table_layout *self) {
    unlurk_context *ctx = self->ctx;
    name_list names = {0}, times = {0}, controls = {0};
    UL_TRY(read_list(self, UL_OPT_OUTCOMES, false, &names));
    UL_TRY(read_list(self, UL_OPT_TIMES, true, &times));
    UL_TRY(read_list(self, UL_OPT_NEGATIVE_CONTROLS, false, &controls));
    if (names.count == 0)
        return UL_BAD_CALL(ctx, "--outcomes is missing; name their columns, by commas");
    if (times.count > 0 && ul_given(self->options, UL_OPT_TIME))
        return UL_BAD_CALL(
            ctx, "--time serves every outcome, and --times gives each its own; leave out one");
    if (times.count > 0 && times.count != names.count)
        return UL_BAD_CALL(ctx,
                           "--outcomes has %zu names but --times has %zu; give a time for each, in "
                           "their order, and leave it empty for an outcome that has none",
                           names.count, times.count);
    UL_NEW(ctx, &self->arena, self->outcomes, names.count);
    for (size_t k = 0; k < names.count; k++) {
        ul_table_outcome own = {names.items[k],
                                .time = times.count && *times.items[k] ? times.items[k] : NULL};
        UL_TRY(label_of(self, own.text, &own.label));
        if (find_outcome(self, own.label))
            return UL_BAD_CALL(ctx, "--outcomes names '%s' twice; leave one out", own.label);
        self->outcomes[self->outcome_count++] = own;
    }
    for (size_t k = 0; k < controls.count; k++) {
        const char *label = NULL;
        UL_TRY(label_of(self, controls.items[k], &label));
        ul_table_outcome *own = find_outcome(self, label);
        if (!own)
            return UL_BAD_CALL(
                ctx,
                "--negative-controls names '%s', which is not among --outcomes; add it there too",
                label);
        own->is_control = true;
    }
    return UNLURK_OK;
}

unlurk_options ul_options_for(const ul_table_layout *self, size_t outcome) {
    const ul_table_outcome *own = &self->outcomes[outcome];
    unlurk_options options = *self->options;
    options.settings[UL_OPT_OUTCOME] = (ul_setting){.given = true, .text = (char *)own->text};
    if (own->time)
        options.settings[UL_OPT_TIME] = (ul_setting){.given = true, .text = (char *)own->time};
    if (own->is_control)
        options.settings[UL_OPT_NULL_VALUE] = (ul_setting){0};
    static const ul_option FOR_SURVIVAL[] = {UL_OPT_ENTRY, UL_OPT_BASELINE_STRATA, UL_OPT_HORIZON,
                                             UL_OPT_COMPETING};
    for (size_t i = 0; !own->time && ul_given(&options, UL_OPT_TIMES) && i < UL_COUNT(FOR_SURVIVAL);
         i++)
        options.settings[FOR_SURVIVAL[i]] = (ul_setting){0};
    return options;
}

static unlurk_status want_columns(ul_table_layout *self, name_list by, ul_wanted *wanted) {
    unlurk_context *ctx = self->ctx;
    for (size_t k = 0; k < self->outcome_count; k++) {
        const unlurk_options options = ul_options_for(self, k);
        ul_wanted own = {0};
        UL_TRY(UL_QUIETLY(ctx, ul_want_study(ctx, &self->arena, &options, &own)));
        for (const ul_wanted_column *column = own.columns; column < own.columns + own.count;
             column++) {
            size_t i = 0;
            while (i < wanted->count && (strcmp(wanted->columns[i].name, column->name) != 0 ||
                                         wanted->columns[i].as_labels != column->as_labels))
                i++;
            if (i == wanted->count)
                UL_APPEND(ctx, &self->arena, wanted->columns, wanted->count, *column);
        }
    }
    for (size_t k = 0; k < by.count; k++)
        UL_TRY(ul_want_column(ctx, &self->arena, wanted, by.items[k], true));
    return UNLURK_OK;
}

static unlurk_status levels_of(const ul_table_layout *self, ul_arena *arena, const ul_table *table,
                               const char *name, ul_factor *factor) {
    const ul_column *column = NULL;
    UL_TRY(ul_find_column(self->ctx, table, name, &column));
    UL_TRY(ul_factor_of(self->ctx, arena, column, table->rows, MOST_LEVELS,
                        ul_case_rule_of(self->options), factor));
    return factor->count <= MOST_LEVELS
               ? UNLURK_OK
               : UL_BAD_DATA(self->ctx,
                             "column '%s' of --by has over %d values; cut it into fewer groups",
                             column->name, MOST_LEVELS);
}

static unlurk_status add_way(ul_table_layout *self, size_t way, const char *name) {
    const ul_table *first = self->tables.tables;
    const uint32_t before = (uint32_t)self->set_count;
    ul_factor levels;
    UL_TRY(levels_of(self, &self->arena, first, name, &levels));
    for (size_t level = 0; level < levels.count; level++)
        UL_APPEND(self->ctx, &self->arena, self->sets, self->set_count,
                  (ul_row_set){ul_column_named(first, name)->name, levels.names[level], way, 0});
    size_t missing = 0;
    for (size_t i = 0; i < first->rows; i++)
        missing += levels.codes[i] == UL_NO_LEVEL;
    if (missing == first->rows)
        return UL_BAD_DATA(self->ctx, "column '%s' of --by is empty; leave it out", name);
    if (missing > 0)
        ul_note(self->ctx, "%zu row%s no value of %s, and so no group", missing,
                missing == 1 ? " has" : "s have", name);
    self->set_of[way] = levels.codes;
    UL_NEW(self->ctx, &self->arena, self->place_of[way], first->rows);
    for (size_t i = 0; i < first->rows; i++)
        if (levels.codes[i] != UL_NO_LEVEL)
            self->place_of[way][i] = (uint32_t)self->sets[levels.codes[i] += before].size++;
    return UNLURK_OK;
}

/* A stratum's clusters count in a group's variance even if they have nobody of that group. */
static unlurk_status keep_stratum_sizes(ul_table_layout *self, ul_table *table) {
    ul_sampling sampling;
    UL_TRY(UL_QUIETLY(self->ctx, ul_begin_sampling(self->ctx, &self->arena, self->options,
                                                   ul_option_text(self->options, UL_OPT_CLUSTER),
                                                   table, &sampling)));
    table->columns[sampling.sizes].name = UL_SIZES_COLUMN;
    return UNLURK_OK;
}

static unlurk_status has_many_values(ul_table_layout *self, const unlurk_options *options,
                                     ul_option role, bool *has) {
    UL_SCRATCH(scratch);
    ul_piece piece;
    const ul_column *column = NULL;
    ul_factor values;
    UL_TRY(ul_parse_response(self->ctx, &scratch, options, role, &piece));
    UL_TRY(ul_find_column(self->ctx, self->tables.tables, piece.column, &column));
    UL_TRY(ul_factor_of(self->ctx, &scratch, column, self->tables.tables->rows, 2, UL_CASE_MERGED,
                        &values));
    *has = values.count > 2 && !column->is_text;
    return UNLURK_OK;
}

unlurk_status ul_lay_out_table(ul_table_layout *self, const unlurk_data *data) {
    unlurk_context *ctx = self->ctx;
    name_list by = {0};
    ul_wanted wanted = {0};
    UL_TRY(read_outcomes(self));
    UL_TRY(read_list(self, UL_OPT_BY, true, &by));
    UL_TRY(want_columns(self, by, &wanted));
    UL_TRY(ul_load_tables(ctx, &self->arena, data, self->options, &wanted, &self->tables));
    for (ul_table *table = self->tables.tables; table < self->tables.tables + self->tables.count;
         table++) {
        UL_TRY(ul_select_columns(ctx, &self->arena, table, &wanted, table));
        if (ul_given(self->options, UL_OPT_STRATA) && ul_given(self->options, UL_OPT_CLUSTER))
            UL_TRY(keep_stratum_sizes(self, table));
    }
    for (size_t k = 0; k < self->outcome_count; k++) {
        const unlurk_options options = ul_options_for(self, k);
        UL_TRY(has_many_values(self, &options, UL_OPT_OUTCOME, &self->outcomes[k].has_many_values));
    }
    UL_TRY(has_many_values(self, self->options, UL_OPT_TREATMENT, &self->has_dose));
    self->has_dose &= !ul_given(self->options, UL_OPT_CONTROL);
    self->ways = 1 + by.count;
    UL_NEW(ctx, &self->arena, self->set_of, self->ways);
    UL_NEW(ctx, &self->arena, self->place_of, self->ways);
    UL_APPEND(ctx, &self->arena, self->sets, self->set_count,
              (ul_row_set){.size = self->tables.tables->rows});
    for (size_t k = 0; k < by.count; k++)
        UL_TRY(add_way(self, k + 1, by.items[k]));
    return ul_row_count(self) <= MOST_ROWS
               ? UNLURK_OK
               : UL_BAD_CALL(ctx,
                             "%zu outcomes in %zu sets of rows make %zu results, and the limit is "
                             "%d; give fewer outcomes or groups",
                             self->outcome_count, self->set_count, ul_row_count(self), MOST_ROWS);
}

/* Another imputation may have other rows in the group. */
static unlurk_status keep_group(const ul_table_layout *self, ul_arena *arena, const ul_row_set *set,
                                ul_table *table) {
    UL_SCRATCH(scratch);
    ul_factor levels;
    size_t level = 0, count = 0;
    UL_TRY(UL_QUIETLY(self->ctx, levels_of(self, &scratch, table, set->by, &levels)));
    while (level < levels.count && strcmp(levels.names[level], set->name) != 0)
        level++;
    UL_ARRAY(self->ctx, &scratch, rows, table->rows, uint32_t);
    for (uint32_t i = 0; i < table->rows; i++)
        if (levels.codes[i] == level)
            rows[count++] = i;

    return ul_take_rows(self->ctx, arena, table, rows, count, table);
}

unlurk_status ul_data_of_set(const ul_table_layout *self, ul_arena *arena, size_t set,
                             const unlurk_data **data) {
    ul_tables own = self->tables;
    UL_COPY(self->ctx, arena, own.tables, self->tables.tables, own.count);
    for (ul_table *table = own.tables; table < own.tables + own.count; table++) {
        if (set > 0)
            UL_TRY(keep_group(self, arena, &self->sets[set], table));
        UL_TRY(ul_number_rows(self->ctx, arena, table));
        table->columns[table->column_count - 1].name = UL_PLACE_COLUMN;
    }
    return ul_data_of_tables(self->ctx, arena, own, data);
}
