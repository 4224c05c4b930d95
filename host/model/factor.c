#include "host/model/factor.h"
#include "host/ranks/ranks.h"

#include <stdlib.h>

typedef struct {
    double value;
    const char *text;
    uint32_t number; /* in the order of first appearance */
} level;

static int by_value(const void *a, const void *b) {
    const double x = ((const level *)a)->value, y = ((const level *)b)->value;
    return (x > y) - (x < y);
}

static int by_folded_text(const void *a, const void *b) {
    const int order = ul_compare_folded(((const level *)a)->text, ((const level *)b)->text);
    return order ? order : by_value(a, b);
}

/* Most levels are small whole numbers, as text is too. Once seen, those need no hashing. */
static unlurk_status number_values(unlurk_context *ctx, const double *values, size_t rows,
                                   size_t most, ul_dictionary *seen, uint32_t *codes) {
    const size_t small = ul_smaller(rows, 16 * most);
    /* For each, 1 + its code; and then a place for any other value. */
    UL_TEMPORARY(ctx, known, small + 1, uint32_t);
    for (size_t i = 0; i < rows && seen->count <= most; i++) {
        const double value = values[i] + 0.0;
        const bool is_small =
            value >= 0.0 && value < (double)small && value == (double)(int64_t)value;
        uint32_t *own = &known[is_small ? (size_t)(int64_t)value : small];
        if (!is_small || *own == 0) {
            const int64_t number =
                isnan(value)
                    ? UL_NO_LEVEL
                    : ul_dictionary_add(seen, (ul_span){(const char *)&value, sizeof value}, i);
            if (number < 0)
                return UL_NO_MEMORY(ctx);
            *own = (uint32_t)number + 1;
        }
        codes[i] = *own - 1;
    }
    return UNLURK_OK;
}

/* Gives levels that differ only in case the value of the first of them, or warns of them. */
static void treat_case(unlurk_context *ctx, const char *column, level *levels, size_t count,
                       ul_case_rule rule) {
    qsort(levels, count, sizeof *levels, by_folded_text);
    UL_TEXT(pairs);
    size_t pair_count = 0;
    for (size_t i = 1; i < count; i++) {
        if (ul_compare_folded(levels[i - 1].text, levels[i].text) != 0)
            continue;
        if (rule == UL_CASE_MERGED)
            levels[i] = (level){levels[i - 1].value, levels[i - 1].text, levels[i].number};
        else if (pair_count++ < 3)
            ul_print(&pairs, "%s'%s' and '%s'", pair_count > 1 ? "; " : "", levels[i - 1].text,
                     levels[i].text);
    }
    if (pair_count)
        ul_warn(ctx,
                "column '%s' has levels that differ only in case (%s%s); they are kept apart, and "
                "--merge-case joins them",
                column, ul_text_of(&pairs), pair_count > 3 ? "; and more" : "");
}

/* A level without its spaces, stops and stray marks, and with any accented letter as "?". */
static void write_skeleton(const char *text, ul_text *skeleton) {
    skeleton->length = 0;
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        const bool combining = *at == 0xCC && at[1], accented = *at >= 0xC3 && *at <= 0xC5 && at[1];
        skeleton->length -= combining && skeleton->length > 0;
        at += combining || accented;
        if (combining || accented)
            ul_append(skeleton, "?", 1);
        else if (*at > ' ' && !strchr("*_'\"", *at) &&
                 (*at != '.' || (at[1] >= '0' && at[1] <= '9')))
            ul_append(skeleton, (const char *)at, 1);
    }
}

static void warn_of_lookalikes(unlurk_context *ctx, const char *column, const ul_factor *factor) {
    UL_DICTIONARY(skeletons);
    UL_TEXT(skeleton);
    for (size_t i = 0; i < factor->count; i++) {
        write_skeleton(factor->names[i], &skeleton);
        const int64_t number =
            ul_dictionary_add(&skeletons, (ul_span){ul_text_of(&skeleton), skeleton.length}, i);
        const size_t first = number < 0 ? i : skeletons.entries[number].first_seen;
        if (first != i) {
            ul_warn(ctx,
                    "column '%s' has levels that differ only in spaces, stops or accents, such as "
                    "'%s' and '%s'; they are "
                    "kept apart, so correct the file if they are one",
                    column, factor->names[first], factor->names[i]);
            return;
        }
    }
}

static const char *level_name(ul_arena *arena, const ul_column *column, const level *of) {
    const char *label = column->is_text ? of->text : ul_value_label(column, of->value);
    return label ? label : ul_copy_text(arena, ul_exact(of->value).text);
}

unlurk_status ul_factor_of(unlurk_context *ctx, ul_arena *arena, const ul_column *column,
                           size_t rows, size_t most, ul_case_rule rule, ul_factor *factor) {
    UL_DICTIONARY(seen);
    *factor = (ul_factor){.count = most + 1};
    UL_ARRAY(ctx, arena, codes, rows, uint32_t);
    /* Merging may yet bring text under the bound. */
    UL_TRY(
        number_values(ctx, column->values, rows, column->is_text ? 64 * most : most, &seen, codes));
    UL_TRY(ul_unite_shards(ctx, &seen));
    if (seen.count > (column->is_text ? 64 * most : most))
        return UNLURK_OK;

    UL_TEMPORARY(ctx, levels, seen.count, level);
    UL_TEMPORARY(ctx, renumbered, seen.count, uint32_t);
    for (uint32_t i = 0; i < seen.count; i++) {
        double value = 0.0;
        memcpy(&value, seen.entries[i].key.start, sizeof value);
        levels[i] = (level){value, column->is_text ? column->levels[(size_t)value] : NULL, i};
    }
    if (column->is_text)
        treat_case(ctx, column->name, levels, seen.count, rule);
    qsort(levels, seen.count, sizeof *levels, by_value);

    ul_factor made = {.codes = codes};
    UL_NEW(ctx, arena, made.names, seen.count);
    UL_NEW(ctx, arena, made.values, seen.count);
    for (size_t i = 0; i < seen.count; i++) {
        if (i == 0 || levels[i].value != levels[i - 1].value) {
            made.values[made.count] = levels[i].value;
            UL_KEEP(ctx, made.names[made.count++], (void *)level_name(arena, column, &levels[i]));
        }
        renumbered[levels[i].number] = (uint32_t)made.count - 1;
    }
    for (size_t i = 0; i < rows; i++)
        codes[i] = codes[i] == UL_NO_LEVEL ? UL_NO_LEVEL : renumbered[codes[i]];
    if (made.count > most)
        return UNLURK_OK;
    if (column->is_text)
        warn_of_lookalikes(ctx, column->name, &made);
    *factor = made;
    return UNLURK_OK;
}

unlurk_status ul_local_factor_of(unlurk_context *ctx, ul_arena *arena, const ul_column *column,
                                 size_t rows, ul_case_rule rule, ul_factor *factor) {
    const bool sharded = ctx->sharded;
    ctx->sharded = false;
    const unlurk_status status = ul_factor_of(ctx, arena, column, rows, rows, rule, factor);
    ctx->sharded = sharded;
    return status;
}
