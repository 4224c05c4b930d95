/* Numbers that stand for a missing value. */
#include "host/ranks/ranks.h"
#include "host/table/table.h"

#include <stdio.h>

enum { MOST_CODES = 9 };
/* How far a code lies from all else, in their range: if it is repeated, and if it is not. */
static const double FAR = 1.0, FAR_ALONE = 3.0;

static bool is_label_of_a_gap(const char *label) {
    static const char *const PARTS[] = {
        "refus",        "t know",          "t Know",          "dont know",    "missing",
        "unknown",      "not known",       "not sure",        "no answer",    "not answered",
        "no response",  "nonresponse",     "non-response",    "not asked",    "not applicable",
        "inapplicable", "not ascertained", "not stated",      "not reported", "not in universe",
        "skip",         "prefer not",      "declined",        "keine angabe", "weiß nicht",
        "weiss nicht",  "verweigert",      "trifft nicht zu", "sait pas",     "no sabe",
        "no contesta",  "não sabe",        "non sa"};
    static const char *const WORDS[] = {"dk", "na", "n/a", "dk/na", "niu", "iap", "rf", "ns/nc"};
    for (size_t i = 0; i < UL_COUNT(PARTS); i++)
        if (ul_holds_folded(label, PARTS[i]))
            return true;
    for (size_t i = 0; i < UL_COUNT(WORDS); i++)
        if (strcasecmp(label, WORDS[i]) == 0)
            return true;
    return false;
}

static size_t count_of(const unlurk_context *ctx, const double *values, size_t rows, double value) {
    size_t count = 0;
    for (size_t i = 0; i < rows; i++)
        count += values[i] == value;
    return ul_shard_count(ctx, count);
}

/* As it was typed, though it may have been stored as a float. */
static ul_digits spelling(double code) {
    ul_digits digits;
    if (code == floor(code) && fabs(code) < 1e15)
        snprintf(digits.text, sizeof digits.text, "%.0f", code);
    else
        snprintf(digits.text, sizeof digits.text, "%.*g", code == (double)(float)code ? 7 : 15,
                 code);
    return digits;
}

/* Like -9, 98, 999.9, 7777 or -666666666, or the end of a type's range. */
static bool looks_like_code(double value) {
    const double size = fabs(value);
    if (size >= 1e30 || size == 32767 || size == 32768 || size == 65535 || size == 2147483647 ||
        size == 2147483648)
        return true;
    const ul_digits digits = spelling(size);
    const char first = *digits.text,
               *rest = digits.text + strspn(digits.text, (const char[]){first, '.', '\0'});
    if (size < 10.0)
        return size == floor(size) && (size >= 7.0 || value < 0.0);
    return (!*rest && (first >= '6' || size >= 100.0)) ||
           (first == '9' && !rest[1] && *rest >= '4');
}

/* The greatest of sign * value that is less than `below`. */
static double next_below(const unlurk_context *ctx, const double *values, size_t rows, double sign,
                         double below) {
    double greatest = -INFINITY;
#pragma omp parallel for simd reduction(max : greatest) num_threads(ul_threads_for(ctx, 20 * rows))
    for (size_t i = 0; i < rows; i++) {
        const double value = sign * values[i] < below ? sign * values[i] : -INFINITY;
        greatest = value > greatest ? value : greatest;
    }
    ul_max_shards(ctx, &greatest, 1);
    return greatest;
}

/* At one end of a column, with its sign taken off: the codes there, and where the rest begins. */
typedef struct {
    double codes[MOST_CODES], rest;
    size_t count;
} column_end;

static column_end peel(const unlurk_context *ctx, const double *values, size_t rows, double sign) {
    column_end end = {.rest = next_below(ctx, values, rows, sign, INFINITY)};
    while (end.count < MOST_CODES && isfinite(end.rest) && end.rest > 0.0 &&
           looks_like_code(sign * end.rest)) {
        end.codes[end.count++] = end.rest;
        end.rest = next_below(ctx, values, rows, sign, end.rest);
    }
    return end;
}

/* How many of an end's codes lie clear of all else, whose other end is `other`. */
static size_t count_apart(const unlurk_context *ctx, const double *values, size_t rows, double sign,
                          const column_end *end, double other) {
    for (size_t count = end->count; count > 0; count--) {
        const double code = end->codes[count - 1],
                     rest = count < end->count ? end->codes[count] : end->rest,
                     range = rest - other;
        size_t times = 0;
        for (size_t k = 0; k < count; k++)
            times += count_of(ctx, values, rows, sign * end->codes[k]);
        const bool only_negative = sign < 0.0 && rest <= 0.0 && code - rest >= 5.0;
        if (range > 0.0 &&
            (times > 1 ? only_negative || (code - rest >= FAR * range && code - rest > 2.0)
                       : code >= 97.0 && (only_negative || code - rest >= FAR_ALONE * range)))
            return count;
    }
    return 0;
}

/* Where only codes are negative, one that is plainly a code makes the rest so: -9, and then -1. */
static size_t count_negative(const unlurk_context *ctx, const double *values, size_t rows,
                             const column_end *end) {
    for (size_t k = 0; end->rest <= 0.0 && k + 1 < end->count; k++)
        if (end->codes[k] - end->codes[k + 1] >= 4.0 &&
            count_of(ctx, values, rows, -end->codes[k]) > 1)
            return end->count;
    return 0;
}

/* The codes of a column: as a message shows them, and as --na takes them. */
typedef struct {
    ul_text *shown, *typed;
} code_list;

static void add_code(code_list list, const ul_column *column, double code) {
    const char *label = ul_value_label(column, code);
    ul_print(list.shown, "%s%s", list.shown->length ? ", " : "", spelling(code).text);
    if (label)
        ul_print(list.shown, " ('%s')", label);
    ul_print(list.typed, "%s%s", list.typed->length ? "," : "", spelling(code).text);
}

static bool is_labelled_gap(const ul_column *column, double value) {
    const char *label = ul_value_label(column, value);
    return label && is_label_of_a_gap(label);
}

void ul_warn_of_codes(unlurk_context *ctx, const ul_table *table, const ul_column *column) {
    const double *values = column->values;
    if (!values || column->is_text || column->is_date)
        return;
    UL_TEXT(shown);
    UL_TEXT(typed);
    const code_list list = {&shown, &typed};
    for (size_t i = 0; i < column->level_count; i++)
        if (is_label_of_a_gap(column->levels[i]) &&
            count_of(ctx, values, table->rows, column->level_values[i]) > 0)
            add_code(list, column, column->level_values[i]);
    const bool is_labelled = typed.length > 0;
    const column_end ends[2] = {peel(ctx, values, table->rows, -1.0),
                                peel(ctx, values, table->rows, 1.0)};
    for (int side = 0; side < 2; side++) {
        const double sign = 2.0 * side - 1.0;
        const size_t count = ul_larger(
            count_apart(ctx, values, table->rows, sign, &ends[side], -ends[1 - side].rest),
            side ? 0 : count_negative(ctx, values, table->rows, ends));
        for (size_t k = 0; k < count; k++)
            if (!is_labelled_gap(column, sign * ends[side].codes[k]))
                add_code(list, column, sign * ends[side].codes[k]);
    }
    if (typed.length > 0)
        ul_warn(ctx, "column '%s' holds %s, %s; if that is a code for a missing value, add --na %s",
                column->name, ul_text_of(&shown),
                is_labelled ? "which will count as a number" : "apart from all its other values",
                ul_text_of(&typed));
}
