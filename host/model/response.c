#include "host/model/response.h"
#include "host/core/json.h"
#include "host/core/number.h"
#include "host/model/factor.h"
#include "host/model/rows.h"

enum { FEW_VALUES = 8 };

unlurk_status ul_check_positive(unlurk_context *ctx, const ul_column *column, size_t rows) {
    if (column->is_text)
        return UL_BAD_DATA(ctx, "log(%s) needs numbers, but the column holds text", column->name);
    for (size_t i = 0; i < rows; i++)
        if (column->values[i] <= 0.0)
            return UL_BAD_DATA(ctx,
                               "log(%s) needs positive values, but the column holds %g; use it "
                               "without log, or shift it first",
                               column->name, column->values[i]);
    return UNLURK_OK;
}

static bool is_level(const ul_column *column, const ul_factor *factor, size_t level,
                     const char *named) {
    double number = 0.0;
    const char *label =
        column->level_labels ? column->level_labels[(size_t)factor->values[level]] : NULL;
    return ul_compare_folded(factor->names[level], named) == 0 ||
           (label && ul_compare_folded(label, named) == 0) ||
           (!column->is_text && ul_parse_plain_number(ul_span_of(named), &number) &&
            number == factor->values[level]);
}

/* Surveys write "2. No", "(2) No" or "2=No". */
static const char *after_its_number(const char *label) {
    return label + strspn(label, "0123456789 .:=-_()[]");
}

/* Which of two words is the plain affirmative, or -1. */
static int affirmative(const ul_factor *factor) {
    static const char *const PAIRS[][2] = {{"no", "yes"}, {"n", "y"}, {"false", "true"}};
    for (size_t pair = 0; pair < UL_COUNT(PAIRS); pair++)
        for (int yes = 0; yes < 2; yes++)
            if (strcasecmp(after_its_number(factor->names[yes]), PAIRS[pair][1]) == 0 &&
                strcasecmp(after_its_number(factor->names[1 - yes]), PAIRS[pair][0]) == 0)
                return yes;
    return -1;
}

/* A factor from memory may have numbers as its levels. */
static int larger_number(const ul_factor *factor) {
    double first = 0.0, second = 0.0;
    const bool numbers = ul_parse_plain_number(ul_span_of(factor->names[0]), &first) &&
                         ul_parse_plain_number(ul_span_of(factor->names[1]), &second);
    return numbers && first != second ? second > first : -1;
}

static unlurk_status choose_one(unlurk_context *ctx, const ul_column *column,
                                const ul_factor *factor, const char *option, const char *named,
                                int *one) {
    if (named) {
        UL_TEXT(trimmed);
        const ul_span level = ul_trim(ul_span_of(named));
        ul_append(&trimmed, level.start, level.length);
        *one = is_level(column, factor, 1, ul_text_of(&trimmed));
        if (*one || is_level(column, factor, 0, ul_text_of(&trimmed)))
            return UNLURK_OK;
        return UL_BAD_DATA(ctx,
                           "--%s is '%s', but column '%s' holds '%s' and '%s'; name one of those",
                           option, named, column->name, factor->names[0], factor->names[1]);
    }
    *one = !column->is_text           ? 1
           : affirmative(factor) >= 0 ? affirmative(factor)
                                      : larger_number(factor);
    if (option && !column->is_text && affirmative(factor) == 0)
        ul_warn(ctx,
                "in column '%s' the larger number is labelled '%s', so that is coded 1; to reverse "
                "the effect, give '%s' as --%s",
                column->name, factor->names[1], factor->names[0], option);
    if (*one < 0 && !option) /* An instrument's coding changes no sign. */
        *one = 1;
    if (*one >= 0)
        return UNLURK_OK;
    return UL_BAD_DATA(ctx,
                       "column '%s' holds '%s' and '%s', and the effect's sign depends on which is "
                       "coded 1; name it with --%s",
                       column->name, factor->names[0], factor->names[1], option);
}

static unlurk_status find_arm(unlurk_context *ctx, const unlurk_options *options, ul_option option,
                              const ul_column *column, const ul_factor *arms, size_t *arm) {
    const char *named = ul_option_text(options, option);
    for (*arm = 0; named && *arm < arms->count; ++*arm)
        if (is_level(column, arms, *arm, named))
            return UNLURK_OK;
    UL_TEXT(levels);
    ul_list_items(&levels, arms->names, arms->count);
    return named ? UL_BAD_DATA(ctx, "--%s is '%s', but column '%s' holds %s; name one of those",
                               ul_option_name(option), named, column->name, ul_text_of(&levels))
                 : UL_BAD_CALL(
                       ctx, "--control needs --treated too, to say which of %s it is compared with",
                       ul_text_of(&levels));
}

unlurk_status ul_keep_two_arms(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                               const ul_piece *piece, ul_table *table) {
    UL_SCRATCH(scratch);
    const ul_column *column = NULL;
    ul_factor arms;
    size_t treated = 0, control = 0;
    UL_TRY(ul_find_column(ctx, table, piece->column, &column));
    UL_TRY(ul_factor_of(ctx, &scratch, column, table->rows, UL_MAX_FACTOR_LEVELS, UL_CASE_MERGED,
                        &arms));
    if (!arms.codes)
        return UL_BAD_DATA(ctx,
                           "--control is for arms, but the treatment '%s' has over %d values; "
                           "leave it out to model a dose",
                           column->name, UL_MAX_FACTOR_LEVELS);
    UL_TRY(find_arm(ctx, options, UL_OPT_CONTROL, column, &arms, &control));
    if (arms.count == 2 && !ul_given(options, UL_OPT_TREATED))
        return UNLURK_OK;
    UL_TRY(find_arm(ctx, options, UL_OPT_TREATED, column, &arms, &treated));
    if (treated == control)
        return UL_BAD_CALL(ctx, "--treated and --control both name '%s'; name two arms",
                           arms.names[control]);
    UL_TEMPORARY(ctx, dropped, table->rows, bool);
    for (size_t i = 0; i < table->rows; i++)
        dropped[i] =
            arms.codes[i] != UL_NO_LEVEL && arms.codes[i] != treated && arms.codes[i] != control;
    return ul_keep_rows(ctx, arena, table, dropped);
}

static unlurk_status not_two_valued(unlurk_context *ctx, const char *role, const ul_column *column,
                                    const ul_factor *factor, const char *remedy) {
    UL_TEXT(levels);
    if (factor->count <= FEW_VALUES)
        ul_list_items(&levels, factor->names, factor->count);
    else
        ul_print(&levels, "more than %d values", FEW_VALUES);
    return UL_BAD_DATA(
        ctx,
        "the %s '%s' is not two-valued: it has %s; %s, or name any that mean missing with --na",
        role, column->name, ul_text_of(&levels), remedy ? remedy : "recode it to two values");
}

unlurk_status ul_response_of(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                             const unlurk_options *options, ul_option role, const ul_piece *piece,
                             ul_coding coding, ul_response *response) {
    const ul_option level_option = role == UL_OPT_OUTCOME ? UL_OPT_EVENT : UL_OPT_TREATED;
    const bool can_name = role == UL_OPT_OUTCOME || role == UL_OPT_TREATMENT;
    const bool names_control = role == UL_OPT_TREATMENT && ul_given(options, UL_OPT_CONTROL) &&
                               !ul_given(options, level_option);
    const char *named = can_name
                            ? ul_option_text(options, names_control ? UL_OPT_CONTROL : level_option)
                            : NULL,
               *role_name = ul_option_name(role);
    UL_SCRATCH(scratch);
    const ul_column *column = NULL;
    ul_factor factor;
    UL_TRY(ul_find_column(ctx, table, piece->column, &column));
    if (column->is_date)
        return UL_BAD_DATA(
            ctx, "the %s '%s' holds dates; turn them into a number, such as days since the start",
            role_name, column->name);
    if (piece->log)
        UL_TRY(ul_check_positive(ctx, column, table->rows));
    UL_TRY(ul_factor_of(ctx, &scratch, column, table->rows, FEW_VALUES, UL_CASE_MERGED, &factor));
    if (factor.count == 1 &&
        !(coding == UL_CODE_EVENTS && !column->is_text && factor.values[0] == 1.0))
        return UL_BAD_DATA(
            ctx, "the %s '%s' is constant: it is %s in every row used; choose one that varies",
            role_name, column->name, factor.names[0]);

    *response = (ul_response){.distinct = factor.count};
    UL_KEEP(
        ctx, response->label,
        ul_format(arena, "%s%s%s", piece->log ? "log(" : "", column->name, piece->log ? ")" : ""));
    UL_KEEP(ctx, response->values,
            ul_allocate_aligned(arena, ul_round_up(table->rows, UL_ROW_PADDING)));
    const bool must_code = coding == UL_CODE_ALWAYS || coding == UL_CODE_EVENTS || named ||
                           column->is_text || piece->factor;
    if (factor.count == 1 || (!must_code && (factor.count > 2 || coding == UL_CODE_IF_NEEDED))) {
        for (size_t i = 0; i < table->rows; i++)
            response->values[i] = piece->log ? log(column->values[i]) : column->values[i];
        return UNLURK_OK;
    }
    if (factor.count > 2)
        return not_two_valued(ctx, role_name, column, &factor, piece->if_many);
    int one = 1;
    UL_TRY(choose_one(ctx, column, &factor, can_name ? ul_option_name(level_option) : NULL, named,
                      &one));
    one = names_control ? 1 - one : one;
    UL_KEEP(ctx, response->levels[0], ul_copy_text(arena, factor.names[1 - one]));
    UL_KEEP(ctx, response->levels[1], ul_copy_text(arena, factor.names[one]));
    for (size_t i = 0; i < table->rows; i++)
        response->values[i] = factor.codes[i] == (uint32_t)one;
    return UNLURK_OK;
}

json_t *ul_put_response(unlurk_context *ctx, json_t *result, ul_option role,
                        const ul_response *response) {
    json_t *entry = ul_put(ctx, result, ul_option_name(role), json_object());
    ul_put_text(ctx, entry, "name", response->label);
    ul_put_text(ctx, entry, "one", response->levels[1]);
    ul_put_text(ctx, entry, "zero", response->levels[0]);
    return entry;
}
