#include "host/model/suspects.h"
#include "host/ranks/ranks.h"

#include <ctype.h>

enum { FEWEST_ROWS_JUDGED = 20 };

static bool is_named_like_id(const char *name) {
    static const char *const NAMES[] = {
        "id",     "seqn",     "pid",     "caseid",  "subjid",      "usubjid",
        "patid",  "personid", "subject", "patient", "participant", "respondent",
        "record", "row",      "rowid",   "index",   "obs"};
    for (size_t i = 0; i < UL_COUNT(NAMES); i++)
        if (strcasecmp(name, NAMES[i]) == 0)
            return true;
    const size_t length = strlen(name);
    if (length < 3)
        return false;
    const char *end = name + length - 2;
    return (strcasecmp(end, "id") == 0 && (!isalpha((unsigned char)end[-1]) ||
                                           (*end == 'I' && islower((unsigned char)end[-1])))) ||
           (strncasecmp(name, "id", 2) == 0 && !isalpha((unsigned char)name[2]));
}

static bool is_packed_date(double value) {
    const double month = fmod(floor(value / 100), 100), day = fmod(value, 100);
    return value >= 18000101 && value <= 21001231 && month >= 1 && month <= 12 && day >= 1 &&
           day <= 31;
}

static unlurk_status refuse_id(unlurk_context *ctx, const ul_column *column) {
    return UL_BAD_DATA(
        ctx,
        "column '%s' looks like an id: nearly every row has its own value, so it says nothing of "
        "confounding; take it out of the terms (to group rows, use --cluster)",
        column->name);
}

/* A shard's rows are spread over the file, so they speak for all of it. */
static unlurk_status check_whole_numbers(unlurk_context *ctx, const ul_column *column, size_t rows,
                                         size_t all_rows) {
    double least = INFINITY, greatest = -INFINITY;
    bool dates = true;
    for (size_t i = 0; i < rows; i++) {
        const double value = column->values[i];
        if (value != floor(value))
            return UNLURK_OK;
        least = value < least ? value : least;
        greatest = value > greatest ? value : greatest;
        dates = dates && is_packed_date(value);
    }
    if (dates)
        ul_warn(ctx,
                "column '%s' looks like dates written as YYYYMMDD, but is used as a number; days "
                "since the start would be better",
                column->name);
    const double span = greatest - least + 1.0;
    const bool named = is_named_like_id(column->name);
    if (span < (double)rows || (!named && span > 1.25 * (double)all_rows))
        return UNLURK_OK;

    UL_SCRATCH(scratch);
    ul_factor values;
    UL_TRY(ul_local_factor_of(ctx, &scratch, column, rows, UL_CASE_APART, &values));
    if (values.count == rows && named)
        return refuse_id(ctx, column);
    if (values.count == rows)
        ul_warn(ctx,
                "column '%s' numbers the rows one by one, like an id; take it out of the terms "
                "unless it measures "
                "something, such as time",
                column->name);
    return UNLURK_OK;
}

static bool is_all_labelled(const ul_column *column, size_t rows) {
    for (size_t i = 0; i < rows; i++)
        if (!isnan(column->values[i]) && !ul_value_label(column, column->values[i]))
            return false;
    return true;
}

unlurk_status ul_check_covariate(unlurk_context *ctx, const ul_column *column, size_t rows,
                                 const ul_piece *piece, const ul_factor *factor,
                                 size_t most_levels) {
    const size_t all_rows = ul_shard_count(ctx, rows);
    if (column->is_date && !piece->factor)
        return UL_BAD_DATA(ctx,
                           "column '%s' holds dates; turn them into a number, such as the year or "
                           "days since the start, "
                           "or write factor(%s) for an effect of each date",
                           column->name, column->name);
    if (!factor) {
        if (column->was_text)
            ul_warn(ctx,
                    "column '%s' is stored as text but is used as a number; if it holds codes, "
                    "factor(%s) gives each its own effect",
                    column->name, column->name);
        if (column->level_count > 2 && is_all_labelled(column, rows))
            ul_warn(ctx,
                    "column '%s' has labelled values but is used as a number; factor(%s) gives "
                    "each label its own effect",
                    column->name, column->name);
        return rows >= FEWEST_ROWS_JUDGED ? check_whole_numbers(ctx, column, rows, all_rows)
                                          : UNLURK_OK;
    }
    if (factor->count > most_levels)
        return UL_BAD_DATA(
            ctx,
            "column '%s' has more levels than the limit of %zu; it may be an id, or numbers with "
            "units. Merge its levels or take it out of the terms",
            column->name, most_levels);
    if (all_rows >= FEWEST_ROWS_JUDGED && 5 * factor->count > 4 * all_rows)
        return column->is_text ? refuse_id(ctx, column)
                               : UL_BAD_DATA(ctx,
                                             "factor(%s) has a level for nearly every row, like an "
                                             "id; use the column as a number, or leave it out",
                                             column->name);
    if (column->stray)
        ul_warn(ctx, "%s; for now it is a level of the factor", column->stray);
    return UNLURK_OK;
}
