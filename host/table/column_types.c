/* Settles whether a column that was read holds numbers or text. */
#include "host/core/number.h"
#include "host/ranks/ranks.h"
#include "host/table/builder.h"

#include <stdlib.h>

/* These mean "missing" among numbers, but may be real levels among words. */
static bool means_missing_among_numbers(const char *word) {
    static const char *const WORDS[] = {"-",  "--",   "–",       "—",       "?",
                                        "..", "None", "missing", "Missing", "MISSING"};
    for (size_t i = 0; i < UL_COUNT(WORDS); i++)
        if (strcmp(word, WORDS[i]) == 0)
            return true;
    return false;
}

static const ul_entry *first_real_word(const ul_builder *builder, const ul_dictionary *words) {
    for (const ul_entry *word = words->entries; word < words->entries + words->count; word++)
        if (ul_given(builder->options, UL_OPT_NO_DEFAULT_NA) ||
            !means_missing_among_numbers(word->key.start))
            return word;
    return NULL;
}

typedef struct {
    size_t numbers, words, distinct_numbers; /* the last only up to a few */
} cell_counts;

static cell_counts count_cells(const unlurk_context *ctx, const double *cells, size_t rows) {
    double seen[6];
    cell_counts counts = {0};
    for (size_t i = 0; i < rows; i++) {
        counts.words += ul_word_of(cells[i]) >= 0;
        if (isnan(cells[i]))
            continue;
        counts.numbers++;
        size_t at = 0;
        while (at < counts.distinct_numbers && seen[at] != cells[i])
            at++;
        if (at == counts.distinct_numbers && at < UL_COUNT(seen))
            seen[counts.distinct_numbers++] = cells[i];
    }
    double distinct = (double)counts.distinct_numbers;
    ul_max_shards(ctx, &distinct, 1);
    counts.numbers = ul_shard_count(ctx, counts.numbers);
    counts.words = ul_shard_count(ctx, counts.words);
    counts.distinct_numbers = (size_t)distinct;
    return counts;
}

/* Ledgers write -3.5 so, and then the negative numbers may well outnumber the rest. */
static bool has_trailing_minus(const ul_builder *builder, size_t j, ul_span word) {
    double number = 0.0;
    return word.length > 1 && word.start[word.length - 1] == '-' &&
           ul_parse_number((ul_span){word.start, word.length - 1}, builder->drafts[j].decimal_mark,
                           &number);
}

static unlurk_status note_stray_word(ul_builder *builder, size_t j, const ul_entry *word) {
    ul_column *column = &builder->table->columns[j];
    const char other_mark = builder->drafts[j].decimal_mark == '.' ? ',' : '.';
    double number = 0.0;
    const char *remedy =
        ul_parse_number(word->key, other_mark, &number)
            ? "its decimal mark differs from the others'; correct it, or set --decimal"
            : "correct it, or name it with --na if it means a missing value";
    UL_KEEP(builder->ctx, column->stray,
            ul_format(builder->pool,
                      "%s, %s %zu: '%.60s' stands among the numbers of column '%s'; %s",
                      builder->table->source, builder->place, word->first_seen, word->key.start,
                      column->name, remedy));
    return builder->drafts[j].as_labels ? UNLURK_OK
                                        : UL_BAD_DATA(builder->ctx, "%s", column->stray);
}

static int compare_entries(const void *a, const void *b) {
    return strcmp(((const ul_entry *)a)->key.start, ((const ul_entry *)b)->key.start);
}

/* Levels are sorted, so that the order of the rows does not decide which comes first. */
static unlurk_status make_text(ul_builder *builder, size_t j) {
    unlurk_context *ctx = builder->ctx;
    ul_column *column = &builder->table->columns[j];
    ul_dictionary *words = &builder->drafts[j].words;
    double *cells = column->values;
    column->is_text = column->is_date = true;
    for (size_t i = 0; i < builder->table->rows; i++)
        if (!isnan(cells[i]) &&
            !ul_add_word(builder, j, ul_span_of(ul_exact(cells[i]).text), 0, &cells[i]))
            return UL_NO_MEMORY(ctx);

    UL_TRY(ul_unite_shards(ctx, words));
    for (size_t level = 0; level < words->count; level++)
        words->entries[level].first_seen = level;
    qsort(words->entries, words->count, sizeof *words->entries, compare_entries);
    size_t *rank = NULL;
    UL_NEW(ctx, &words->pool, rank, words->count);
    UL_NEW(ctx, builder->pool, column->levels, words->count);
    for (size_t level = 0; level < words->count; level++) {
        rank[words->entries[level].first_seen] = level;
        UL_KEEP(ctx, column->levels[level],
                ul_copy_text(builder->pool, words->entries[level].key.start));
        column->is_date = column->is_date && ul_looks_like_date(column->levels[level]);
    }
    column->level_count = words->count;
    for (size_t i = 0; i < builder->table->rows; i++)
        cells[i] = ul_word_of(cells[i]) >= 0 ? (double)rank[ul_word_of(cells[i])] : NAN;
    return UNLURK_OK;
}

static unlurk_status settle_column(ul_builder *builder, size_t j) {
    const size_t rows = builder->table->rows;
    const ul_dictionary *words = &builder->drafts[j].words;
    double *cells = builder->table->columns[j].values;
    for (size_t code = 0; code < builder->missing_number_count; code++)
        for (size_t i = 0; i < rows; i++)
            cells[i] = cells[i] == builder->missing_numbers[code] ? NAN : cells[i];
    if (words->count == 0)
        return UNLURK_OK;

    const cell_counts counts = count_cells(builder->ctx, cells, rows);
    const ul_entry *word = first_real_word(builder, words);
    if (!word)
        return UNLURK_OK; /* A word's cell is a NaN already. */
    if (counts.numbers >= counts.words || (counts.distinct_numbers > 5 && words->count <= 3) ||
        (counts.numbers > 0 && has_trailing_minus(builder, j, word->key)))
        UL_TRY(note_stray_word(builder, j, word));
    return make_text(builder, j);
}

unlurk_status ul_builder_finish(ul_builder *builder) {
    ul_builder_keep_shard(builder);
    if (builder->table->rows + builder->rows_passed == 0)
        return UL_BAD_DATA(builder->ctx, "%s has column names but no rows of data",
                           builder->table->source);
    for (size_t j = 0; j < builder->table->column_count; j++)
        if (builder->drafts[j].wanted)
            UL_TRY(settle_column(builder, j));
    return UNLURK_OK;
}
