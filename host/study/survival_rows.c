#include "host/study/survival_rows.h"
#include "host/core/dictionary.h"
#include "host/model/rows.h"

enum { FEWEST_LINKS = 5 };
static const double NEARLY_ALL = 0.95;

static bool speaks_of_censoring(const char *name) {
    return (ul_holds_folded(name, "censor") || ul_holds_folded(name, "cnsr") ||
            strcasecmp(name, "cens") == 0) &&
           !ul_holds_folded(name, "uncens") && !ul_holds_folded(name, "not") &&
           !ul_holds_folded(name, "non");
}

static void warn_of_censoring(unlurk_context *ctx, const ul_response *event) {
    const char *one = event->levels[1], *zero = event->levels[0];
    if (one && !speaks_of_censoring(zero) &&
        (speaks_of_censoring(one) || speaks_of_censoring(event->label)))
        ul_warn(ctx,
                "the rows where '%s' is '%s' are taken for the events, but that seems to mark "
                "censoring; if so, add --event '%s'",
                event->label, one, zero);
}

/* In a file sorted by person, a row starts where the last ended far more often than the reverse. */
static bool neighbours_chain(ul_times times) {
    size_t forward = 0, backward = 0;
    for (size_t i = 1; i < times.rows; i++) {
        forward += times.event[i - 1] == 0.0 && times.entry[i] == times.time[i - 1];
        backward += times.event[i] == 0.0 && times.entry[i - 1] == times.time[i];
    }
    return (double)forward >= (double)(FEWEST_LINKS + backward) +
                                  FEWEST_LINKS * sqrt((double)backward) + 0.5 * (double)backward;
}

static ul_span key_of(const ul_table *table, const bool *is_margin, size_t row, double when,
                      ul_text *key) {
    key->length = 0;
    ul_append(key, (const char *)&when, sizeof when);
    for (size_t j = 0; j < table->column_count; j++)
        if (is_margin[j])
            ul_append(key, (const char *)&table->columns[j].values[row], sizeof(double));
    return (ul_span){ul_text_of(key), key->length};
}

/* In any order, nearly every late entry takes up where a like row was censored. */
static unlurk_status like_rows_chain(unlurk_context *ctx, const ul_model_spec *spec,
                                     const ul_table *table, ul_times times, bool *chain) {
    UL_DICTIONARY(ends);
    UL_TEXT(key);
    UL_TEMPORARY(ctx, is_margin, table->column_count, bool);
    UL_TEMPORARY(ctx, open, 2 * times.rows, uint32_t);
    double origin = INFINITY;
    size_t late = 0, linked = 0;
    for (size_t j = 0; j < table->column_count; j++)
        is_margin[j] = ul_is_margin(spec, table, &table->columns[j], false);
    for (size_t i = 0; i < 2 * times.rows; i++) {
        const bool is_end = i < times.rows;
        const size_t row = is_end ? i : i - times.rows;
        origin = fmin(origin, times.entry[row]);
        if (is_end ? times.event[row] > 0.0 : times.entry[row] == origin)
            continue;
        const int64_t end = ul_dictionary_add(
            &ends, key_of(table, is_margin, row, (is_end ? times.time : times.entry)[row], &key),
            i);
        if (end < 0)
            return UL_NO_MEMORY(ctx);
        const bool links = !is_end && open[end] > 0;
        open[end] = open[end] + is_end - links;
        late += !is_end;
        linked += links;
    }
    *chain = linked >= FEWEST_LINKS && (double)linked >= NEARLY_ALL * (double)late;
    return UNLURK_OK;
}

static unlurk_status warn_of_chains(unlurk_context *ctx, const ul_model_spec *spec,
                                    const ul_table *table, const double *event) {
    ul_times times = {.rows = table->rows, .event = event};
    UL_TRY(ul_numbers_for(ctx, table, spec->options, UL_OPT_TIME, &times.time));
    UL_TRY(ul_numbers_for(ctx, table, spec->options, UL_OPT_ENTRY, &times.entry));
    bool chain = times.entry && neighbours_chain(times);
    if (times.entry && !chain)
        UL_TRY(like_rows_chain(ctx, spec, table, times, &chain));
    if (chain)
        ul_warn(
            ctx,
            "rows start where others end, so each person's follow-up seems split into "
            "several; %s",
            spec->horizon > 0.0
                ? "join each person's rows into one, or the risks count a person once for each row"
                : "name the column of their ids with --person, or the benchmarks and any "
                  "propensity count a person once for each row");
    return UNLURK_OK;
}

static unlurk_status warn_of_switches(unlurk_context *ctx, const unlurk_options *options,
                                      const ul_table *table, const double *z) {
    UL_SCRATCH(scratch);
    ul_factor people;
    size_t switchers = 0;
    UL_TRY(ul_groups_in(ctx, &scratch, options, table, ul_option_text(options, UL_OPT_PERSON),
                        &people));
    UL_TEMPORARY(ctx, last, people.count, double);
    UL_TEMPORARY(ctx, switches, people.count, bool);
    for (size_t i = 0; i < table->rows; i++)
        last[people.codes[i]] = z[i];
    for (size_t i = 0; i < table->rows; i++) {
        const uint32_t person = people.codes[i];
        switchers += !switches[person] && z[i] != last[person];
        switches[person] |= z[i] != last[person];
    }
    if (!ul_given(options, UL_OPT_ENTRY) && people.count < table->rows)
        ul_warn(ctx,
                "some people have several rows, and with no --entry each row starts at time 0; if "
                "their follow-up is split, give the rows' starts as --entry");
    if (switchers > 0)
        ul_warn(ctx,
                "the treatment changes within %zu of %zu people, but the worst case assumes that "
                "it is fixed at entry, and the benchmarks use each person's first row",
                switchers, people.count);
    return UNLURK_OK;
}

unlurk_status ul_diagnose_survival(unlurk_context *ctx, const ul_model_spec *spec,
                                   const ul_table *table, const ul_dataset *dataset) {
    if (!ul_given(spec->options, UL_OPT_EVENT))
        warn_of_censoring(ctx, &dataset->outcome.response);
    return ul_given(spec->options, UL_OPT_PERSON)
               ? warn_of_switches(ctx, spec->options, table, dataset->sample.z)
               : warn_of_chains(ctx, spec, table, dataset->sample.y);
}
