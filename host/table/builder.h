/* What every file format's reader fills: columns of cells, whose types are settled at the end. */
#pragma once

#include "host/core/dictionary.h"
#include "host/table/summary_rows.h"

typedef struct {
    const char *name;
    bool as_labels; /* It is used only to tell rows apart, so words may stand among its numbers. */
    bool is_optional;
} ul_wanted_column;

static inline bool ul_is_absent(const ul_table *table, const ul_wanted_column *wanted) {
    return wanted->is_optional && !ul_column_named(table, wanted->name);
}

/* The columns to read. With none named, all are read and none is refused. */
typedef struct {
    ul_wanted_column *columns;
    size_t count;
} ul_wanted;

unlurk_status ul_want_column(unlurk_context *ctx, ul_arena *arena, ul_wanted *wanted,
                             const char *name, bool as_labels);

typedef struct {
    const char *value, *label;
} ul_string_label;

typedef struct {
    bool wanted, as_labels;
    bool keeps_spelling; /* A number that is typed as text is a word, if its spelling says more. */
    bool holds_numbers;  /* in its first rows, and hardly anything else */
    bool in_percent;
    char decimal_mark;
    ul_dictionary words;
    ul_string_label *labels;
    size_t label_count;
} ul_column_draft;

typedef struct {
    unlurk_context *ctx;
    ul_arena *arena; /* the table's */
    const unlurk_options *options;
    const ul_wanted *wanted;
    ul_table *table;
    json_t *reading;
    const char *place; /* what a position in the file is called: "line" or "row" */

    bool is_typed; /* The format tells strings from numbers and from gaps. */

    ul_column_draft *drafts;
    ul_tail tail;
    uint32_t *positions; /* of every row, if a reader has asked for them */
    bool keeps_positions;
    size_t capacity;
    size_t rows_kept, rows_passed; /* for this rank's shard, and left to the others */
    ul_span *missing_words;        /* from --na */
    double *missing_numbers;
    size_t missing_word_count, missing_number_count;
} ul_builder;

/* Until types are settled, a word is a NaN whose payload says which. */
#define UL_WORD_TAG ((uint64_t)0x7FFC << 48)

static inline double ul_word_cell(uint64_t payload) {
    const uint64_t bits = UL_WORD_TAG | payload;
    double cell;
    memcpy(&cell, &bits, sizeof cell);
    return cell;
}

/* The payload, or -1 if the cell is no word. */
static inline int64_t ul_word_of(double cell) {
    uint64_t bits;
    memcpy(&bits, &cell, sizeof bits);
    return bits >> 48 == UL_WORD_TAG >> 48 ? (int64_t)(bits ^ UL_WORD_TAG) : -1;
}

unlurk_status ul_builder_add_column(ul_builder *builder, ul_span name);

/* Once every column is added: decides which to keep. */
unlurk_status ul_builder_choose(ul_builder *builder);

/* Makes room for this many rows in all, and for `expected` if that is more. */
unlurk_status ul_builder_reserve(ul_builder *builder, size_t rows, size_t expected);

/* NA and its like. */
bool ul_is_usual_missing(ul_span text);

/* Those, and words that mean "missing" among numbers but may be real levels among words. */
bool ul_means_missing_among_numbers(ul_span text);

/* True, with a number or NaN for missing, unless the trimmed text is a word. `is_string` if it is
 * quoted, or typed so. Safe on any thread. */
bool ul_read_cell(const ul_builder *builder, size_t column, ul_span text, bool is_string,
                  double *cell);

/* What a reader gives for a formula that has no value. */
#define UL_UNCALCULATED "#formula never calculated"

/* The cell of a word. False if memory ran out. Safe on one thread for each column. */
bool ul_add_word(ul_builder *builder, size_t column, ul_span word, size_t position, double *cell);

/* The column that decides a row's rank, or SIZE_MAX if its number does. */
size_t ul_sharding_column(const ul_builder *builder);

/* Whether this rank is to keep a row: by its number, by a number in that column, or by a word. */
bool ul_is_own_row(const ul_builder *builder, size_t row);
bool ul_is_own_cluster(const ul_builder *builder, double number, ul_span word);

/* Of the rows added since the last call, drops those of other ranks. */
void ul_builder_keep_shard(ul_builder *builder);

/* Settles each column as numbers or text. */
unlurk_status ul_builder_finish(ul_builder *builder);

void ul_builder_free(ul_builder *builder);
