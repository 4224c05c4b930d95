#include "host/study/frequencies.h"
#include "host/model/rows.h"
#include "host/ranks/ranks.h"

static const double MOST_PEOPLE = 1e15;
enum { MOST_ROWS_REPEATED = 50000000 };

const char *ul_frequency_column(const unlurk_options *options) {
    return ul_option_text(options,
                          ul_given(options, UL_OPT_FREQUENCY) ? UL_OPT_FREQUENCY : UL_OPT_TRIALS);
}

static double *values_named(const ul_table *table, const char *name) {
    const ul_column *column = ul_column_named(table, name);
    return column ? column->values : NULL;
}

double *ul_frequencies_in(const unlurk_options *options, const ul_table *table) {
    return values_named(table, ul_frequency_column(options));
}

size_t ul_people_in(const unlurk_context *ctx, const unlurk_options *options,
                    const ul_table *table) {
    const double *frequency = ul_frequencies_in(options, table);
    double people = frequency ? 0.0 : (double)table->rows;
    for (size_t i = 0; frequency && i < table->rows; i++)
        people += isnan(frequency[i]) ? 1.0 : frequency[i];
    return (size_t)llround(ul_shard_total(ctx, people));
}

static unlurk_status read_whole(unlurk_context *ctx, const ul_table *table, const char *name,
                                ul_option option, const char *remedy, const double **values) {
    double total = 0.0;
    UL_TRY(ul_numbers_in(ctx, table, name, option, values));
    for (size_t i = 0; *values && i < table->rows; i++) {
        const double value = (*values)[i];
        total += fmax(value, 0.0);
        if (value < 0.0 || value > floor(value) || total > MOST_PEOPLE)
            return UL_BAD_DATA(
                ctx,
                "column '%s' holds the %s value %.15g, but --%s needs whole numbers from 0; %s",
                name,
                value < 0.0           ? "negative"
                : total > MOST_PEOPLE ? "huge"
                                      : "fractional",
                value, ul_option_name(option),
                value < 0.0 ? "correct it, or name it with --na" : remedy);
    }
    return UNLURK_OK;
}

static unlurk_status read_frequencies(unlurk_context *ctx, const unlurk_options *options,
                                      const ul_table *table, const double **values) {
    return read_whole(ctx, table, ul_option_text(options, UL_OPT_FREQUENCY), UL_OPT_FREQUENCY,
                      "sampling weights go in --weights", values);
}

/* A row of the table to be, by the row that it comes from. */
typedef struct {
    uint32_t *rows;
    double *outcomes, *people;
    size_t count;
} cell_list;

static void add_cell(cell_list *cells, uint32_t row, double outcome, double people) {
    cells->rows[cells->count] = row;
    cells->outcomes[cells->count] = outcome;
    cells->people[cells->count] = people;
    cells->count += people != 0.0;
}

static unlurk_status list_cells(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                                const char *outcome, const ul_table *table, cell_list *cells) {
    const double *frequency = NULL, *trials = NULL, *successes = values_named(table, outcome);
    UL_TRY(read_frequencies(ctx, options, table, &frequency));
    UL_TRY(read_whole(ctx, table, ul_option_text(options, UL_OPT_TRIALS), UL_OPT_TRIALS,
                      "person-time goes in --exposure", &trials));
    /* A share counts as part of a trial only where the variance is not ours to find. */
    if (trials && ul_given(options, UL_OPT_ESTIMATE))
        UL_TRY(ul_numbers_in(ctx, table, outcome, UL_OPT_OUTCOME, &successes));
    else if (trials)
        UL_TRY(read_whole(ctx, table, outcome, UL_OPT_OUTCOME,
                          "with --trials the outcome is the number of successes, not their share",
                          &successes));
    UL_NEW(ctx, arena, cells->rows, 2 * table->rows);
    UL_NEW(ctx, arena, cells->outcomes, 2 * table->rows);
    UL_NEW(ctx, arena, cells->people, 2 * table->rows);
    for (uint32_t i = 0; i < table->rows; i++) {
        const double times = frequency ? frequency[i] : 1.0,
                     failures = trials ? trials[i] - successes[i] : NAN;
        if (trials && (failures < 0.0 || successes[i] < 0.0))
            return UL_BAD_DATA(
                ctx, "row %u has %.15g successes in '%s' but only %.15g trials; correct it", i + 1,
                successes[i], outcome, trials[i]);
        if (isnan(failures)) {
            add_cell(cells, i, trials ? NAN : successes[i], times * (trials ? trials[i] : 1.0));
        } else {
            add_cell(cells, i, 1.0, times * successes[i]);
            add_cell(cells, i, 0.0, times * failures);
        }
    }
    return cells->count > 0
               ? UNLURK_OK
               : UL_BAD_DATA(ctx, "column '%s' is 0 in every row, so there is nobody to study",
                             ul_frequency_column(options));
}

static unlurk_status repeat_rows(unlurk_context *ctx, ul_arena *arena,
                                 const unlurk_options *options, ul_table *table) {
    const size_t people = ul_people_in(ctx, options, table);
    if (people > MOST_ROWS_REPEATED)
        return UL_BAD_DATA(
            ctx,
            "--bootstrap, --impute and --time give every person a row, and %zu are more than the "
            "limit of %d; with so many the plain standard error needs no bootstrap",
            people, MOST_ROWS_REPEATED);
    double *frequency = ul_frequencies_in(options, table);
    UL_TEMPORARY(ctx, rows, people, uint32_t);
    for (uint32_t i = 0, next = 0; i < table->rows; i++) {
        for (size_t left = isnan(frequency[i]) ? 1 : (size_t)frequency[i]; left > 0; left--)
            rows[next++] = i;
        frequency[i] = isnan(frequency[i]) ? NAN : 1.0;
    }
    return ul_take_rows(ctx, arena, table, rows, people, table);
}

/* Equal rows of trials that a frequency joins would be separate clusters, so they are parted. */
static unlurk_status number_trials(unlurk_context *ctx, ul_arena *arena,
                                   const unlurk_options *options, ul_table *table) {
    const double *frequency = NULL;
    UL_TRY(read_frequencies(ctx, options, table, &frequency));
    if (frequency && ul_people_in(ctx, options, table) > MOST_ROWS_REPEATED / 10)
        return UNLURK_OK;
    if (frequency)
        UL_TRY(repeat_rows(ctx, arena, options, table));
    UL_TRY(ul_number_rows(ctx, arena, table));
    table->columns[table->column_count - 1].name = UL_ROW_COLUMN;
    return UNLURK_OK;
}

unlurk_status ul_count_people(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                              const char *outcome, bool one_by_one, ul_table *table) {
    if (!ul_frequency_column(options))
        return UNLURK_OK;
    UL_SCRATCH(scratch);
    cell_list cells = {0};
    if (ul_given(options, UL_OPT_TRIALS) && !ul_given(options, UL_OPT_CLUSTER) &&
        !ul_given(options, UL_OPT_PERSON))
        UL_TRY(number_trials(ctx, arena, options, table));
    UL_TRY(list_cells(ctx, &scratch, options, outcome, table, &cells));
    UL_TRY(ul_take_rows(ctx, arena, table, cells.rows, cells.count, table));
    memcpy(values_named(table, outcome), cells.outcomes, cells.count * sizeof(double));
    memcpy(ul_frequencies_in(options, table), cells.people, cells.count * sizeof(double));
    return one_by_one ? repeat_rows(ctx, arena, options, table) : UNLURK_OK;
}
