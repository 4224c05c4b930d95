#include "host/impute/chained.h"
#include "host/impute/donors.h"
#include "host/model/response.h"
#include "host/model/suspects.h"

/* Tilted draws lean on the last ones, so they are slower to forget their start. */
enum { CYCLES = 10, CYCLES_WITH_COUNTS = 20, FEWEST_OBSERVED = 5 };

typedef struct {
    const ul_column *column;
    ul_piece use;
    ul_factor levels;     /* count is 0 for a number */
    ul_factor categories; /* those, or the two values of a number; else with no codes */
    double centre, scale;
    size_t first, width; /* its columns among the predictors */
    size_t missing;
    double *observed;
    uint32_t *donors; /* by row: itself, or the row whose value it has for now */
} variable;

typedef struct {
    unlurk_context *ctx;
    size_t rows, count, incomplete;
    variable *variables;
    ul_matrix predictors;
    const variable *absorbed; /* NULL, or the factor that is the predictors' levels */
    variable *outcome;        /* NULL, or counts over person-time, which are then no predictor */
    ul_count_model counts;
} chain;

static double number_of(const variable *of, size_t row) {
    return of->use.log ? log(of->column->values[row]) : of->column->values[row];
}

static void write_predictors(const chain *self, const variable *of) {
    for (size_t j = 0; j < of->width; j++) {
        double *column = ul_column_of(&self->predictors, of->first + j);
        for (size_t i = 0; i < self->rows; i++)
            column[i] = of->levels.count ? of->levels.codes[of->donors[i]] == j + 1
                                         : (number_of(of, of->donors[i]) - of->centre) / of->scale;
    }
}

static unlurk_status inspect(chain *self, ul_arena *arena, variable *of) {
    unlurk_context *ctx = self->ctx;
    const ul_column *column = of->column;
    const bool is_factor = of->use.factor || column->is_text;
    const size_t most = UL_MAX_ABSORBED_LEVELS;
    if (is_factor)
        UL_TRY(ul_factor_of(ctx, arena, column, self->rows, most, UL_CASE_MERGED, &of->levels));
    of->categories = of->levels;
    if (!is_factor)
        UL_TRY(ul_factor_of(ctx, arena, column, self->rows, 2, UL_CASE_MERGED, &of->categories));
    if (is_factor || column->is_date)
        UL_TRY(ul_check_covariate(ctx, column, self->rows, &of->use, is_factor ? &of->levels : NULL,
                                  most));
    if (of->use.log)
        UL_TRY(ul_check_positive(ctx, column, self->rows));
    UL_NEW(ctx, arena, of->observed, self->rows);
    UL_NEW(ctx, arena, of->donors, self->rows);
    double least = INFINITY, greatest = -INFINITY;
    for (uint32_t i = 0; i < self->rows; i++) {
        of->donors[i] = i;
        of->observed[i] = !isnan(column->values[i]);
        of->missing += of->observed[i] == 0.0;
        least = fmin(least, number_of(of, i));
        greatest = fmax(greatest, number_of(of, i));
    }
    if (self->rows - of->missing < FEWEST_OBSERVED || !isfinite(greatest - least))
        return UL_BAD_DATA(ctx,
                           "column '%s' has too few values, or an infinite one, so it cannot take "
                           "part in imputation; leave it out",
                           column->name);
    of->centre = 0.5 * (least + greatest);
    of->scale = greatest > least ? greatest - least : 1.0;
    of->width = is_factor ? of->levels.count - 1 : 1;
    self->incomplete += of->missing > 0;
    if (is_factor && of->missing == 0 && of->levels.count >= ctx->thresholds.absorbed_levels &&
        (!self->absorbed || of->width > self->absorbed->width))
        self->absorbed = of;
    return UNLURK_OK;
}

static unlurk_status start_counts(chain *self, ul_arena *arena) {
    UL_ARRAY(self->ctx, arena, y, self->rows, double);
    for (size_t i = 0; i < self->rows; i++)
        y[i] = fmax(self->outcome->column->values[i], 0.0);
    return ul_start_count_model(self->ctx, arena, &self->predictors, y, self->outcome->observed,
                                &self->counts);
}

static unlurk_status set_up(chain *self, ul_arena *arena, const ul_table *table,
                            const ul_piece *pieces, size_t piece_count, bool is_rate) {
    UL_NEW(self->ctx, arena, self->variables, piece_count);
    for (const ul_piece *piece = pieces; piece < pieces + piece_count; piece++) {
        const ul_column *column = NULL;
        UL_TRY(ul_find_column(self->ctx, table, piece->column, &column));
        variable *of = self->variables;
        while (of->column && of->column != column)
            of++;
        self->count += !of->column;
        of->column = column;
        of->use.factor |= piece->factor;
        of->use.log |= piece->log;
    }
    variable *const end = self->variables + self->count;
    for (variable *of = self->variables; of < end; of++)
        UL_TRY(inspect(self, arena, of));
    if (is_rate && !self->variables->categories.codes)
        self->outcome = self->variables;
    size_t columns = 1;
    for (variable *of = self->variables; of < end; of++) {
        of->first = columns;
        of->width = of == self->absorbed || of == self->outcome ? 0 : of->width;
        columns += of->width;
    }
    if (columns > UL_MAX_MODEL_COLUMNS)
        return UL_BAD_DATA(self->ctx,
                           "the imputation model has more columns than the limit of %d; use fewer",
                           UL_MAX_MODEL_COLUMNS);
    UL_TRY(ul_new_matrix(self->ctx, arena, self->rows, columns, &self->predictors));
    for (size_t i = 0; i < self->rows; i++)
        self->predictors.x[i] = 1.0;
    if (self->absorbed) /* The intercept's ones scale the levels, which are fewer than the rows. */
        self->predictors.levels = (ul_levels){self->absorbed->levels.count,
                                              self->absorbed->levels.codes, self->predictors.x};
    return self->outcome ? start_counts(self, arena) : UNLURK_OK;
}

static unlurk_status draw_variable(chain *self, const variable *of, ul_generator *random) {
    const ul_matching task = {&self->predictors,
                              of->first,
                              of->width,
                              of->observed,
                              of->categories.codes ? &of->categories : NULL,
                              self->outcome ? &self->counts : NULL};
    if (task.counts)
        UL_TRY(ul_draw_count_model(self->ctx, random, &self->counts));
    if (of == self->outcome)
        return ul_match_counts(self->ctx, task.counts, random, of->donors);
    return (task.levels ? ul_draw_categories : ul_match_donors)(self->ctx, &task, random,
                                                                of->donors);
}

static unlurk_status run_chain(chain *self, ul_generator *random) {
    const variable *const end = self->variables + self->count;
    for (const variable *of = self->variables; of < end; of++) {
        for (uint32_t i = 0; i < self->rows; i++)
            for (of->donors[i] = i; of->observed[of->donors[i]] == 0.0;)
                of->donors[i] = (uint32_t)ul_pick(random, self->rows);
        write_predictors(self, of);
    }
    const int cycles = self->outcome ? CYCLES_WITH_COUNTS : self->incomplete > 1 ? CYCLES : 1;
    for (int cycle = 0; cycle < cycles; cycle++) {
        for (const variable *of = self->variables; of < end; of++) {
            if (of->missing == 0 || of->categories.count == 1)
                continue;
            UL_TRY(draw_variable(self, of, random));
            write_predictors(self, of);
            UL_TRY(ul_poll(self->ctx));
        }
    }
    return UNLURK_OK;
}

static unlurk_status completed_table(const chain *self, ul_arena *arena, const ul_table *table,
                                     ul_table *completed) {
    *completed = *table;
    UL_COPY(self->ctx, arena, completed->columns, table->columns, table->column_count);
    for (const variable *of = self->variables; of < self->variables + self->count; of++) {
        ul_column *column = &completed->columns[of->column - table->columns];
        if (of->missing == 0)
            continue;
        UL_NEW(self->ctx, arena, column->values, self->rows);
        for (size_t i = 0; i < self->rows; i++)
            column->values[i] = of->column->values[of->donors[i]];
    }
    return UNLURK_OK;
}

static void say_what_is_imputed(const chain *self, size_t count) {
    UL_TEXT(list);
    size_t listed = 0;
    for (const variable *of = self->variables; of < self->variables + self->count; of++) {
        UL_TEXT(item);
        ul_print(&item, "%zu in %s", of->missing, of->column->name);
        if (of->missing > 0)
            ul_list_item(&list, listed++, self->incomplete, ul_text_of(&item));
    }
    ul_note(self->ctx,
            "missing values (%s) were imputed %zu times by chained equations; this assumes that "
            "they are missing at random, given the columns used",
            ul_text_of(&list), count);
}

unlurk_status ul_impute(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                        const ul_piece *pieces, size_t piece_count, bool is_rate, uint64_t seed,
                        size_t count, ul_tables *imputed) {
    UL_SCRATCH(scratch);
    chain self = {.ctx = ctx, .rows = table->rows};
    UL_TRY(set_up(&self, &scratch, table, pieces, piece_count, is_rate));
    if (self.incomplete > 0)
        say_what_is_imputed(&self, count);
    else
        ul_warn(ctx, "no value is missing, so --impute has nothing to do");
    imputed->count = self.incomplete > 0 ? count : 1;
    UL_NEW(ctx, arena, imputed->tables, imputed->count);
    for (size_t m = 0; m < imputed->count; m++) {
        ul_generator random = {seed, UL_STREAM_IMPUTATION, m, 0};
        UL_TRY(ul_progress(ctx, "imputing", m, count));
        UL_TRY(run_chain(&self, &random));
        UL_TRY(completed_table(&self, arena, table, &imputed->tables[m]));
    }
    return UNLURK_OK;
}
