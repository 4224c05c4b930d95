#include "host/strength/groups.h"

static unlurk_status add_group(ul_groups *list, const char *name) {
    UL_ARRAY(list->ctx, list->arena, members, list->terms->count + 1, bool);
    UL_APPEND(list->ctx, list->arena, list->groups, list->count,
              (ul_group){.name = name, .members = members});
    return UNLURK_OK;
}

/* The column of a term that has only one, as age, age^2 and factor(age) do. */
static const char *sole_column(const ul_term *term) {
    return term->count == 1 ? term->pieces->column : NULL;
}

/* A column's name stands for all the terms of that column alone, since age beside age^2 adds
 * little. */
static bool mark_members(const ul_terms *terms, const char *name, bool *members) {
    bool any = false;
    for (size_t t = 0; t < terms->count; t++) {
        const char *column = sole_column(&terms->terms[t]);
        if (ul_compare_folded(terms->terms[t].label, name) == 0 ||
            (column && ul_compare_folded(column, name) == 0))
            any = members[t] = true;
    }
    return any;
}

/* As ul_next_item, but what is in brackets stays whole, as in "ns(age, df = 3)1". */
static bool next_part(const char **list, char separator, ul_span *part) {
    const char *end = *list;
    if (!end)
        return false;
    for (size_t depth = 0; *end && (depth > 0 || *end != separator); end++) {
        depth += *end == '(';
        depth -= *end == ')' && depth > 0;
    }
    *part = ul_trim((ul_span){*list, (size_t)(end - *list)});
    *list = *end ? end + 1 : NULL;
    return true;
}

static unlurk_status not_a_covariate(const ul_groups *list, ul_option option, const char *name) {
    ul_suggestion suggestion = {.typed = name};
    for (const ul_term *term = list->terms->terms;
         term && term < list->terms->terms + list->terms->count; term++)
        ul_consider(&suggestion, sole_column(term) ? sole_column(term) : term->label);
    return suggestion.best
               ? UL_BAD_CALL(list->ctx,
                             "--%s names '%s', which is not among --covariates; did you mean '%s'?",
                             ul_option_name(option), name, suggestion.best)
               : UL_BAD_CALL(list->ctx,
                             "--%s names '%s', which is not among --covariates; give "
                             "covariates, or a group like home=income+rooms",
                             ul_option_name(option), name);
}

static unlurk_status add_named_group(ul_groups *list, ul_option option, const char *item) {
    UL_TRY(add_group(list, item));
    ul_group *added = &list->groups[list->count - 1];
    if (mark_members(list->terms, item, added->members))
        return UNLURK_OK;
    const char *rest = item;
    ul_span title;
    if (next_part(&rest, '=', &title) && rest)
        UL_KEEP(list->ctx, added->name, ul_copy_span(list->arena, title.start, title.length));
    else
        rest = item;
    for (ul_span member; next_part(&rest, '+', &member);) {
        const char *name = NULL;
        UL_KEEP(list->ctx, name, ul_copy_span(list->arena, member.start, member.length));
        if (!mark_members(list->terms, name, added->members))
            return not_a_covariate(list, option, name);
    }
    return UNLURK_OK;
}

static const ul_group *group_titled(const ul_groups *list, const char *title) {
    for (size_t g = 0; g < list->count; g++)
        if (ul_compare_folded(list->groups[g].name, title) == 0)
            return &list->groups[g];
    return NULL;
}

/* An item may be the title of a `known` group. */
static unlurk_status add_listed(ul_groups *list, const unlurk_options *options, ul_option option,
                                const ul_groups *known) {
    const char *rest = ul_option_text(options, option);
    const bool is_listed = *rest;
    for (ul_span item; is_listed && next_part(&rest, ',', &item);) {
        const char *text = NULL;
        UL_KEEP(list->ctx, text, ul_copy_span(list->arena, item.start, item.length));
        const ul_group *titled = group_titled(known, text);
        UL_TRY(titled ? add_group(list, text) : add_named_group(list, option, text));
        if (titled)
            list->groups[list->count - 1] = *titled;
    }
    return UNLURK_OK;
}

static bool holds_column(const ul_term *term, const char *column) {
    for (size_t i = 0; i < term->count; i++)
        if (ul_compare_folded(term->pieces[i].column, column) == 0)
            return true;
    return false;
}

/* Marks the products that hold a column of the group's plain terms. */
static bool mark_products(const ul_terms *terms, const bool *members, bool *products) {
    bool any = false;
    for (size_t t = 0; t < terms->count; t++) {
        const char *column = members[t] ? sole_column(&terms->terms[t]) : NULL;
        for (size_t p = 0; column && p < terms->count; p++)
            if (terms->terms[p].count > 1 && !members[p] && holds_column(&terms->terms[p], column))
                any = products[p] = true;
    }
    return any;
}

static void warn_of_products(const ul_groups *list, const ul_group *group, const bool *products) {
    UL_TEXT(whole);
    const char *joint = "";
    for (size_t t = 0; t < list->terms->count; t++) {
        if (!group->members[t] && !products[t])
            continue;
        ul_print(&whole, "%s%s", joint, list->terms->terms[t].label);
        joint = "+";
    }
    ul_warn(list->ctx,
            "the benchmark '%s' is only what that adds to its products, which may be next "
            "to nothing; for all of it give --benchmark %s",
            group->name, ul_text_of(&whole));
}

/* Beside x:year, x alone adds next to nothing, and how little depends on the origin of the years.
 */
static unlurk_status add_groups_with_products(ul_groups *list) {
    const size_t plain = list->count, terms = list->terms->count;
    for (size_t g = 0; g < plain; g++) {
        const char *name = NULL;
        UL_TEMPORARY(list->ctx, products, terms, bool);
        if (!mark_products(list->terms, list->groups[g].members, products))
            continue;
        if (list->named) {
            warn_of_products(list, &list->groups[g], products);
            continue;
        }
        UL_KEEP(list->ctx, name,
                ul_format(list->arena, "%s with its products", list->groups[g].name));
        UL_TRY(add_group(list, name));
        list->groups[g].is_part = true;
        for (size_t t = 0; t < terms; t++) {
            list->groups[list->count - 1].members[t] = products[t] || list->groups[g].members[t];
            for (size_t other = 0; products[t] && other < plain; other++)
                list->groups[other].is_part |= list->groups[other].members[t];
        }
    }
    return UNLURK_OK;
}

unlurk_status ul_read_groups(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                             const ul_terms *terms, ul_groups *list) {
    const bool named = *ul_option_text(options, UL_OPT_BENCHMARK);
    const ul_groups none = {.ctx = ctx, .arena = arena, .terms = terms, .named = named};
    ul_groups together = none;
    UL_TRY(add_listed(&together, options, UL_OPT_TOGETHER, &none));
    *list = named ? none : together;
    UL_TRY(add_listed(list, options, UL_OPT_BENCHMARK, &together));
    for (size_t t = 0; !named && t < list->terms->count; t++) {
        const ul_term *term = &list->terms->terms[t];
        bool covered = false;
        for (size_t g = 0; g < list->count; g++)
            covered = covered || list->groups[g].members[t];
        if (!covered)
            UL_TRY(add_named_group(list, UL_OPT_BENCHMARK,
                                   sole_column(term) ? sole_column(term) : term->label));
    }
    return add_groups_with_products(list);
}
