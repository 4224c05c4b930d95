/* A row is judged by its numbers, so that its label and language do not matter: by how unlikely it
 * is that a row of data would agree with the statistics of those above it. */
#include "host/table/summary_rows.h"
#include "host/core/rounding.h"
#include "host/ranks/ranks.h"

enum { FEWEST_ROWS_ABOVE = 4, ROWS_FOR_DECIMALS = 200 };
/* The chance of such agreement that is taken for none: with any caption, or under a word like
 * "Total" among words. Up to the last there is doubt. */
static const double CONVINCING = 1e-5, CONVINCING_IF_NAMED = 1e-3, SUSPICIOUS = 0.05;
static const double IMPOSSIBLE_VALUE = 1e-3; /* the chance of one that no other row could have */

/* A total may have parts that are not shown. Those that are, are each far smaller. */
static const double NEARLY_THE_SUM = 0.05, LARGEST_PART = 0.25;

void ul_add_to_tail(ul_tail *tail, ul_tail_row row) {
    if (tail->count == UL_MAX_SUMMARY_ROWS)
        memmove(tail->rows, tail->rows + 1, --tail->count * sizeof row);
    tail->rows[tail->count++] = row;
}

static bool is_letter(char byte) {
    return (unsigned char)byte >= 0x80 || ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z');
}

static bool is_summary_word(ul_span word) {
    static const char *const WORDS[] = {
        "total",   "totals",   "overall",    "sum",     "sums",  "mean",    "means",
        "average", "averages", "avg",        "median",  "min",   "minimum", "max",
        "maximum", "sd",       "std",        "stdev",   "count", "gesamt",  "insgesamt",
        "summe",   "mittel",   "mittelwert", "moyenne", "somme", "media",   "promedio",
        "totale",  "totaal",   "gemiddelde", "razem",   "Итого", "Всего",   "合计",
        "合計",    "总计",     "平均",       "합계"};
    for (size_t i = 0; i < UL_COUNT(WORDS); i++)
        if (word.length == strlen(WORDS[i]) && strncasecmp(word.start, WORDS[i], word.length) == 0)
            return true;
    return false;
}

ul_caption ul_caption_of(ul_span text, bool among_numbers) {
    for (size_t start = 0, end = 0; end <= text.length; end++) {
        if (end < text.length && is_letter(text.start[end]))
            continue;
        if (is_summary_word((ul_span){text.start + start, end - start}))
            return among_numbers ? UL_PLAIN_CAPTION : UL_NAMED_CAPTION;
        start = end + 1;
    }
    return among_numbers ? UL_ODD_CAPTION : UL_NO_CAPTION;
}

/* Of a column's numbers above some row, over all shards. */
typedef struct {
    double count, sum, squares; /* the last about the origin */
    double minus_least, greatest;
    double origin, unit; /* a value of its; and the last digit that it shows */
} moments;

typedef struct {
    const unlurk_context *ctx;
    const double *values;
    size_t rows_above; /* of this rank's */
    moments above;
    double tail[UL_MAX_SUMMARY_ROWS];
} judged_column;

static void measure(judged_column *self) {
    const double *values = self->values;
    double count = 0.0, sum = 0.0, squares = 0.0, least = INFINITY, greatest = -INFINITY;
    double shared[2] = {-INFINITY, -1.0};
    for (size_t i = 0; i < ul_smaller(self->rows_above, ROWS_FOR_DECIMALS); i++) {
        if (isnan(values[i]))
            continue;
        shared[0] = values[i];
        shared[1] = fmax(shared[1], -ul_last_digit(values[i]));
    }
    ul_max_shards(self->ctx, shared, 2);
    const double origin = isfinite(shared[0]) ? shared[0] : 0.0;
#pragma omp simd reduction(+ : count, sum, squares) reduction(min : least) reduction(max : greatest)
    for (size_t i = 0; i < self->rows_above; i++) {
        const double value = values[i] == values[i] ? values[i] : origin;
        count += values[i] == values[i] ? 1.0 : 0.0;
        sum += value - origin;
        squares += (value - origin) * (value - origin);
        least = value < least ? value : least;
        greatest = value > greatest ? value : greatest;
    }
    self->above =
        (moments){count, sum + count * origin, squares, -least, greatest, origin, -shared[1]};
    ul_sum_shards(self->ctx, &self->above.count, 3);
    ul_max_shards(self->ctx, &self->above.minus_least, 2);
}

static void pass_row(judged_column *self, size_t row, bool is_own) {
    const double value = self->tail[row];
    moments *above = &self->above;
    self->rows_above += is_own;
    if (isnan(value))
        return;
    above->count++;
    above->sum += value;
    above->squares += (value - above->origin) * (value - above->origin);
    above->minus_least = fmax(above->minus_least, -value);
    above->greatest = fmax(above->greatest, value);
}

/* The shares of the rows above that are less than a value, and greater. */
static void count_sides(const judged_column *self, double value, double slack, double shares[2]) {
    shares[0] = shares[1] = 0.0;
    for (size_t i = 0; i < self->rows_above; i++) {
        shares[0] += self->values[i] < value - slack;
        shares[1] += self->values[i] > value + slack;
    }
    ul_sum_shards(self->ctx, shares, 2);
    shares[0] /= self->above.count;
    shares[1] /= self->above.count;
}

/* A row of data may well hold an extreme or the median, so those count only LOOSELY. Most rows are
 * told from a summary BY_MOMENTS alone, with no further pass over the columns. */
typedef enum { BY_MOMENTS, STRICTLY, LOOSELY } scrutiny;

/* The chance that a row of data would come this close to a statistic, or NaN if this one does not.
 */
static double chance_of(const judged_column *self, double value, scrutiny how) {
    const moments *of = &self->above;
    const double mean = of->sum / of->count, range = of->greatest + of->minus_least,
                 unit = ul_last_digit(value);
    const double variance =
        fmax(0.0, of->squares - of->count * pow(mean - of->origin, 2)) / (of->count - 1.0);
    const double slack = 0.51 * fmin(unit, fmax(of->unit, 0.1 * range)) + 1e-9 * fabs(value);
    /* A total may have been taken before its terms were rounded. */
    const double rounding = of->unit < 1.0 ? of->unit * sqrt(of->count) : 0.0;
    const bool is_total = fabs(value - of->sum) <= slack + rounding || value == of->count;
    const bool is_usual =
        fabs(value - mean) <= slack + rounding / of->count || fabs(value - sqrt(variance)) <= slack;
    if (!is_total && !is_usual && how != LOOSELY)
        return NAN;
    if (how == BY_MOMENTS)
        return 1.0;
    double shares[2];
    count_sides(self, value, slack, shares);
    const bool is_ranked =
        fmax(shares[0], shares[1]) <= 0.5 || value == of->greatest || value == -of->minus_least;
    if (!is_total && !is_usual && !is_ranked && fabs(value - variance) > slack)
        return NAN;
    if (fabs(value - mean) > 2.0 * range + slack || unit < 0.5 * of->unit)
        return IMPOSSIBLE_VALUE;
    return fmin(1.0, 2.0 * (1.0 - shares[0] - shares[1] +
                            2.0 * (slack + (is_total ? rounding : 0.0)) / sqrt(variance)));
}

/* NaN unless more than half of the row's numbers agree; 1 if it has none. */
static double chance_of_row(const judged_column *columns, size_t count, size_t row, scrutiny how) {
    if (how == STRICTLY && isnan(chance_of_row(columns, count, row, BY_MOMENTS)))
        return NAN;
    double chance = 1.0;
    size_t agreeing = 0, others = 0;
    for (const judged_column *own = columns; own < columns + count; own++) {
        if (isnan(own->tail[row]) || !(own->above.greatest > -own->above.minus_least))
            continue;
        const double one = chance_of(own, own->tail[row], how);
        chance *= isnan(one) ? 1.0 : one;
        *(isnan(one) ? &others : &agreeing) += 1;
    }
    return others == 0 || agreeing > others ? chance : NAN;
}

/* Of the tail's last rows: how many are summaries, and else from which row on they may be. */
typedef struct {
    size_t summaries, first_doubtful;
} verdict;

/* Rows that may be summaries, all judged against the rows above the first. */
typedef struct {
    size_t first, count;
    double chance;
    ul_caption caption; /* the plainest */
} run;

static bool has_numbers(const judged_column *columns, size_t count, size_t row) {
    for (size_t j = 0; j < count; j++)
        if (!isnan(columns[j].tail[row]))
            return true;
    return false;
}

/* A gap alone says little: a second, longer table beside the first has one in every last row. */
static bool may_be_summary(ul_caption caption, double chance, bool follows) {
    if (caption >= UL_NAMED_CAPTION || (caption == UL_ODD_CAPTION && !isnan(chance)))
        return true;
    return chance <= (follows || caption ? SUSPICIOUS : CONVINCING);
}

static bool is_proved(run of) {
    return of.caption == UL_PLAIN_CAPTION ||
           of.chance <= (of.caption == UL_NAMED_CAPTION ? CONVINCING_IF_NAMED : CONVINCING);
}

static verdict judge_tail(judged_column *columns, size_t count, const ul_tail *tail, size_t rows) {
    run last = {.chance = 1.0};
    size_t doubtful = tail->count;
    for (size_t row = 0; row < tail->count; row++) {
        const ul_caption caption = tail->rows[row].caption;
        const bool follows = last.count > 0, enough = rows - tail->count + row >= FEWEST_ROWS_ABOVE;
        const double chance =
            enough ? chance_of_row(columns, count, row, caption || follows ? LOOSELY : STRICTLY)
                   : NAN;
        const bool joins = may_be_summary(caption, chance, follows) ||
                           (follows && !has_numbers(columns, count, row));
        /* A row with a mere gap opens a summary only by its own numbers, but may raise a doubt. */
        if (joins && (follows || caption != UL_GAP_CAPTION || chance <= CONVINCING ||
                      row + 1 == tail->count)) {
            last = (run){last.first, last.count + 1, last.chance * fmin(chance, 1.0),
                         caption > last.caption ? caption : last.caption};
            continue;
        }
        if (last.caption == UL_PLAIN_CAPTION)
            doubtful = ul_smaller(doubtful, last.first);
        for (size_t passed = last.first; passed <= row; passed++)
            for (size_t j = 0; j < count; j++)
                pass_row(&columns[j], passed, tail->rows[passed].is_own);
        last = (run){.first = row + 1, .chance = 1.0};
    }
    if (is_proved(last))
        return (verdict){last.count, tail->count};
    const bool in_doubt = last.caption == UL_NAMED_CAPTION || last.chance <= SUSPICIOUS;
    return (verdict){0, in_doubt ? ul_smaller(doubtful, last.first) : doubtful};
}

static size_t own_rows_among(const ul_tail *tail, size_t last) {
    size_t own = 0;
    for (size_t row = tail->count - last; row < tail->count; row++)
        own += tail->rows[row].is_own;
    return own;
}

static unlurk_status judge_table(unlurk_context *ctx, const ul_tail *tail, const ul_table *table,
                                 verdict *found) {
    size_t count = 0;
    UL_TEMPORARY(ctx, columns, table->column_count, judged_column);
    for (const ul_column *column = table->columns; column < table->columns + table->column_count;
         column++) {
        if (!column->values || column->is_text)
            continue;
        judged_column *own = &columns[count++];
        *own = (judged_column){.ctx = ctx,
                               .values = column->values,
                               .rows_above = table->rows - own_rows_among(tail, tail->count)};
        for (size_t row = 0, next = own->rows_above; row < tail->count; row++)
            own->tail[row] = tail->rows[row].is_own ? column->values[next++] : 0.0;
        ul_sum_shards(ctx, own->tail, tail->count);
    }
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads(ul_threads_for(ctx, 10 * count * table->rows)) if (!ctx->sharded)
    for (size_t j = 0; j < count; j++)
        measure(&columns[j]);
    *found = judge_tail(columns, count, tail, ul_shard_count(ctx, table->rows));
    return UNLURK_OK;
}

unlurk_status ul_drop_summary_rows(unlurk_context *ctx, const unlurk_options *options,
                                   const ul_tail *tail, const char *place, ul_table *table,
                                   size_t *dropped) {
    const bool given = ul_given(options, UL_OPT_SUMMARY_ROWS);
    verdict found = {ul_smaller(ul_option_count(options, UL_OPT_SUMMARY_ROWS), tail->count),
                     tail->count};
    if (!given)
        UL_TRY(judge_table(ctx, tail, table, &found));
    *dropped = found.summaries;
    table->rows -= own_rows_among(tail, *dropped);
    if (found.first_doubtful < tail->count)
        ul_warn(
            ctx,
            "%s: %s %zu may hold totals, means or the like, but is kept as data; --summary-rows "
            "%zu leaves out the rows from there on, and --summary-rows 0 keeps them",
            table->source, place, tail->rows[found.first_doubtful].position,
            tail->count - found.first_doubtful);
    if (given || *dropped == 0)
        return UNLURK_OK;
    const size_t first = tail->rows[tail->count - *dropped].position,
                 last = tail->rows[tail->count - 1].position;
    UL_TEXT(which);
    ul_print(&which, first == last ? "%s %zu holds" : "%ss %zu to ", place, first);
    if (first != last)
        ul_print(&which, "%zu hold", last);
    ul_warn(ctx,
            "%s: %s totals, means or the like of the rows above, and %s left out; if that is data, "
            "set --summary-rows 0",
            table->source, ul_text_of(&which), first == last ? "is" : "are");
    return UNLURK_OK;
}

void ul_warn_of_total(unlurk_context *ctx, const ul_table *table, const ul_column *column) {
    double sum = 0.0, greatest = 0.0;
    if (!column->values || column->is_text || column->is_date)
        return;
#pragma omp simd reduction(max : greatest) reduction(+ : sum)
    for (size_t i = 0; i < table->rows; i++) {
        const double value = column->values[i] == column->values[i] ? column->values[i] : 0.0;
        sum += value;
        greatest = value > greatest ? value : greatest;
    }
    ul_max_shards(ctx, &greatest, 1);
    if (!(fabs(ul_shard_total(ctx, sum) - 2.0 * greatest) < NEARLY_THE_SUM * greatest))
        return;
    size_t large = 0;
    for (size_t i = 0; i < table->rows; i++)
        large += fabs(column->values[i]) > LARGEST_PART * greatest;
    if (ul_shard_count(ctx, large) == 1)
        ul_warn(
            ctx,
            "column '%s' holds %.6g, which is about the sum of all its other values; if that row "
            "holds totals, take it out of the file",
            column->name, greatest);
}
