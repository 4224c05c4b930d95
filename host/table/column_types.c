/* Settles whether a column that was read holds numbers or text. */
#include "host/core/json.h"
#include "host/core/number.h"
#include "host/ranks/ranks.h"
#include "host/table/builder.h"

#include <stdlib.h>

typedef enum { GAP_AMONG_NUMBERS, SPELT_NUMBER, OTHER_NOTATION, REAL_WORD, WORD_KINDS } word_kind;

/* Ledgers write -3.5 so, and then the negative numbers may well outnumber the rest. */
static bool has_trailing_minus(ul_span word, char mark) {
    double number = 0.0;
    return word.length > 1 && word.start[word.length - 1] == '-' &&
           ul_parse_number((ul_span){word.start, word.length - 1}, mark, &number);
}

/* Sets `*number` for a spelt one, and to NaN for any other. */
static word_kind kind_of(const ul_builder *builder, size_t j, ul_span word, double *number) {
    const char mark = builder->drafts[j].decimal_mark;
    if (ul_parse_number(word, mark, number) &&
        (*number == 0.0 || (word.start[word.length - 1] == '%') == builder->drafts[j].in_percent))
        return SPELT_NUMBER;
    const bool is_number = ul_parse_number(word, mark, number);
    *number = NAN;
    if (is_number || ul_is_detection_limit(word) || has_trailing_minus(word, mark))
        return OTHER_NOTATION;
    return !ul_given(builder->options, UL_OPT_NO_DEFAULT_NA) && ul_means_missing_among_numbers(word)
               ? GAP_AMONG_NUMBERS
               : REAL_WORD;
}

/* A column's words, over all shards. */
typedef struct {
    double *numbers; /* by word */
    const ul_entry *first[WORD_KINDS];
    size_t counts[WORD_KINDS];
} word_survey;

static unlurk_status survey_words(const ul_builder *builder, size_t j, ul_arena *arena,
                                  word_survey *survey) {
    const ul_dictionary *words = &builder->drafts[j].words;
    *survey = (word_survey){0};
    UL_NEW(builder->ctx, arena, survey->numbers, words->count);
    for (size_t i = 0; i < words->count; i++) {
        const ul_entry *word = &words->entries[i];
        const word_kind kind = kind_of(builder, j, word->key, &survey->numbers[i]);
        if (survey->counts[kind]++ == 0 || word->first_seen < survey->first[kind]->first_seen)
            survey->first[kind] = word;
        if (ul_span_is(word->key, UL_UNCALCULATED) && builder->wanted->count > 0)
            return UL_BAD_DATA(builder->ctx,
                               "%s, row %zu: column '%s' has a formula with no saved value; open "
                               "the workbook in a spreadsheet program and save it again",
                               builder->table->source, word->first_seen,
                               builder->table->columns[j].name);
    }
    return UNLURK_OK;
}

static double as_number(const word_survey *survey, double cell) {
    return ul_word_of(cell) >= 0 && !isnan(survey->numbers[ul_word_of(cell)])
               ? survey->numbers[ul_word_of(cell)]
               : cell;
}

typedef struct {
    size_t numbers, words, distinct_numbers; /* the last only up to a few */
} cell_counts;

static cell_counts count_cells(const unlurk_context *ctx, const word_survey *survey,
                               const double *cells, size_t rows) {
    double seen[6];
    cell_counts counts = {0};
    for (size_t i = 0; i < rows; i++) {
        const double cell = as_number(survey, cells[i]);
        counts.words += ul_word_of(cell) >= 0;
        if (isnan(cell))
            continue;
        counts.numbers++;
        size_t at = 0;
        while (at < counts.distinct_numbers && seen[at] != cell)
            at++;
        if (at == counts.distinct_numbers && at < UL_COUNT(seen))
            seen[counts.distinct_numbers++] = cell;
    }
    double distinct = (double)counts.distinct_numbers;
    ul_max_shards(ctx, &distinct, 1);
    counts.numbers = ul_shard_count(ctx, counts.numbers);
    counts.words = ul_shard_count(ctx, counts.words);
    counts.distinct_numbers = (size_t)distinct;
    return counts;
}

static const char *remedy_for(const ul_column_draft *draft, ul_span word) {
    double number = 0.0;
    if (ul_is_detection_limit(word))
        return "it is a limit and no measurement, so put a number in its place, or use factor() if "
               "these are categories";
    if (ul_parse_number(word, draft->decimal_mark, &number))
        return "some cells have a per cent sign (%) and others have none, so write all alike";
    if (ul_parse_number(word, draft->decimal_mark == '.' ? ',' : '.', &number))
        return "its decimal mark differs from the others'; correct it, or set --decimal";
    return "correct it, name it with --na if it means a missing value, or use factor() if these "
           "are codes";
}

static unlurk_status note_stray_word(ul_builder *builder, size_t j, const ul_entry *word) {
    ul_column *column = &builder->table->columns[j];
    const char *remedy = remedy_for(&builder->drafts[j], word->key);
    UL_KEEP(builder->ctx, column->stray,
            ul_format(builder->arena,
                      "%s, %s %zu: '%.60s' stands among the numbers of column '%s'; %s",
                      builder->table->source, builder->place, word->first_seen, word->key.start,
                      column->name, remedy));
    return builder->drafts[j].as_labels ? UNLURK_OK
                                        : UL_BAD_DATA(builder->ctx, "%s", column->stray);
}

static int compare_entries(const void *a, const void *b) {
    return strcmp(((const ul_entry *)a)->key.start, ((const ul_entry *)b)->key.start);
}

static unlurk_status label_levels(ul_builder *builder, size_t j) {
    const ul_column_draft *draft = &builder->drafts[j];
    ul_column *column = &builder->table->columns[j];
    if (draft->label_count > 0)
        UL_NEW(builder->ctx, builder->arena, column->level_labels, column->level_count);
    for (size_t i = 0; i < draft->label_count; i++) {
        const ul_entry key = {ul_span_of(draft->labels[i].value), 0},
                       *levels = draft->words.entries,
                       *found =
                           bsearch(&key, levels, column->level_count, sizeof key, compare_entries);
        if (found)
            column->level_labels[found - levels] = draft->labels[i].label;
    }
    return UNLURK_OK;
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
    UL_ARRAY(ctx, &words->arena, rank, words->count, size_t);
    UL_NEW(ctx, builder->arena, column->levels, words->count);
    for (size_t level = 0; level < words->count; level++) {
        rank[words->entries[level].first_seen] = level;
        UL_KEEP(ctx, column->levels[level],
                ul_copy_text(builder->arena, words->entries[level].key.start));
        column->is_date = column->is_date && ul_looks_like_date(column->levels[level]);
    }
    column->level_count = words->count;
    UL_TRY(label_levels(builder, j));
    for (size_t i = 0; i < builder->table->rows; i++)
        cells[i] = ul_word_of(cells[i]) >= 0 ? (double)rank[ul_word_of(cells[i])] : NAN;
    return UNLURK_OK;
}

static void blank_codes(const ul_builder *builder, const word_survey *survey, double *cells) {
    for (size_t code = 0; code < builder->missing_number_count; code++)
        for (size_t i = 0; i < builder->table->rows; i++)
            cells[i] = ul_is_code(as_number(survey, cells[i]), builder->missing_numbers[code])
                           ? NAN
                           : cells[i];
}

static void warn_of_typed_gap(const ul_builder *builder, const ul_column *column) {
    for (size_t level = 0; builder->is_typed && !ul_given(builder->options, UL_OPT_NO_DEFAULT_NA) &&
                           level < column->level_count;
         level++)
        if (ul_is_usual_missing(ul_span_of(column->levels[level])))
            ul_warn(builder->ctx,
                    "column '%s' holds the string '%s', which is kept as a level; if it means a "
                    "missing value, add --na %s",
                    column->name, column->levels[level], column->levels[level]);
}

static unlurk_status settle_column(ul_builder *builder, size_t j) {
    const size_t rows = builder->table->rows;
    ul_column_draft *draft = &builder->drafts[j];
    ul_column *column = &builder->table->columns[j];
    UL_SCRATCH(scratch);
    word_survey survey;
    UL_TRY(ul_unite_shards(builder->ctx, &draft->words));
    UL_TRY(survey_words(builder, j, &scratch, &survey));
    blank_codes(builder, &survey, column->values);
    if (draft->words.count == 0)
        return UNLURK_OK;

    const ul_entry *word =
        survey.first[REAL_WORD] ? survey.first[REAL_WORD] : survey.first[OTHER_NOTATION];
    const cell_counts counts = count_cells(builder->ctx, &survey, column->values, rows);
    const bool as_numbers = !word && (counts.numbers > 0 || !builder->is_typed);
    if (as_numbers && !(draft->as_labels && survey.first[SPELT_NUMBER])) {
        for (size_t i = 0; i < rows; i++)
            column->values[i] = as_number(&survey, column->values[i]);
        return UNLURK_OK; /* Any other word's cell is a NaN already. */
    }
    for (size_t i = 0; as_numbers && i < rows; i++)
        column->values[i] = isnan(as_number(&survey, column->values[i])) ? NAN : column->values[i];
    const bool mixes_notations = survey.counts[OTHER_NOTATION] > 0 &&
                                 survey.counts[REAL_WORD] <= (counts.distinct_numbers > 5 ? 3 : 0);
    if (word && counts.numbers > 0 && !(column->was_text && draft->as_labels) &&
        (counts.numbers >= counts.words || mixes_notations ||
         (counts.distinct_numbers > 5 && survey.counts[REAL_WORD] <= 3)))
        UL_TRY(note_stray_word(builder, j, mixes_notations ? survey.first[OTHER_NOTATION] : word));
    UL_TRY(make_text(builder, j));
    if (!as_numbers)
        warn_of_typed_gap(builder, column);
    return UNLURK_OK;
}

/* Words are numbered as they come, so those of the last rows alone are the last. */
static unlurk_status forget_words_from(ul_builder *builder, size_t position, ul_dictionary *words) {
    UL_DICTIONARY(all);
    if (words->count == 0 || words->entries[words->count - 1].first_seen < position)
        return UNLURK_OK;
    all = *words;
    *words = (ul_dictionary){0};
    for (const ul_entry *word = all.entries; word->first_seen < position; word++)
        if (ul_dictionary_add(words, word->key, word->first_seen) < 0)
            return UL_NO_MEMORY(builder->ctx);
    return UNLURK_OK;
}

static unlurk_status drop_summaries(ul_builder *builder) {
    const ul_tail *tail = &builder->tail;
    size_t dropped = 0;
    UL_TRY(ul_drop_summary_rows(builder->ctx, builder->options, tail, builder->place,
                                builder->table, &dropped));
    ul_put_count(builder->ctx, builder->reading, "summary_rows", dropped);
    for (size_t j = 0; dropped > 0 && j < builder->table->column_count; j++)
        UL_TRY(forget_words_from(builder, tail->rows[tail->count - dropped].position,
                                 &builder->drafts[j].words));
    return UNLURK_OK;
}

unlurk_status ul_builder_finish(ul_builder *builder) {
    ul_builder_keep_shard(builder);
    UL_TRY(drop_summaries(builder));
    if (ul_shard_count(builder->ctx, builder->table->rows) == 0)
        return UL_BAD_DATA(builder->ctx, "%s has column names but no rows of data",
                           builder->table->source);
    for (size_t j = 0; j < builder->table->column_count; j++)
        if (builder->drafts[j].wanted)
            UL_TRY(settle_column(builder, j));
    return UNLURK_OK;
}
