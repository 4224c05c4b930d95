#include "host/methods/sensitivity/benchmarks.h"
#include "host/methods/sensitivity/term_strength.h"

#include <stdlib.h>

enum { MULTIPLES = 3, MOST_BY_DEFAULT = 20 };

typedef struct {
    const char *name;
    bool *members; /* by term */
    ul_term_strength strength;
    size_t place;
} group;

typedef struct {
    unlurk_context *ctx;
    ul_pool *pool;
    const ul_terms *terms;
    group *groups;
    size_t count;
} group_list;

static unlurk_status add_group(group_list *list, const char *name) {
    UL_GROW(list->ctx, list->pool, list->groups, list->count + 1);
    group *added = &list->groups[list->count];
    *added = (group){.name = name, .place = list->count++};
    UL_NEW(list->ctx, list->pool, added->members, list->terms->count);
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

static unlurk_status add_named_group(group_list *list, const char *item) {
    UL_TRY(add_group(list, item));
    group *added = &list->groups[list->count - 1];
    if (mark_members(list->terms, item, added->members))
        return UNLURK_OK;
    const char *rest = item;
    ul_span title;
    if (next_part(&rest, '=', &title) && rest)
        UL_KEEP(list->ctx, added->name, ul_copy_span(list->pool, title.start, title.length));
    else
        rest = item;
    for (ul_span member; next_part(&rest, '+', &member);) {
        const char *name = NULL;
        UL_KEEP(list->ctx, name, ul_copy_span(list->pool, member.start, member.length));
        if (!mark_members(list->terms, name, added->members))
            return UL_BAD_CALL(list->ctx,
                               "--benchmark names '%s', which is not among --covariates; give "
                               "covariates, or a group like home=income+rooms",
                               name);
    }
    return UNLURK_OK;
}

static unlurk_status read_groups(const ul_study *study, ul_pool *pool, group_list *list) {
    const char *rest = ul_option_text(study->options, UL_OPT_BENCHMARK);
    const bool named = *rest;
    *list = (group_list){.ctx = study->ctx, .pool = pool, .terms = &study->spec.covariates};
    for (ul_span item; named && next_part(&rest, ',', &item);) {
        const char *text = NULL;
        UL_KEEP(study->ctx, text, ul_copy_span(pool, item.start, item.length));
        UL_TRY(add_named_group(list, text));
    }
    for (size_t t = 0; !named && t < list->terms->count; t++) {
        const ul_term *term = &list->terms->terms[t];
        bool covered = false;
        for (size_t g = 0; g < list->count; g++)
            covered = covered || list->groups[g].members[t];
        if (!covered)
            UL_TRY(add_named_group(list, sole_column(term) ? sole_column(term) : term->label));
    }
    return UNLURK_OK;
}

unlurk_status ul_check_benchmarks(const ul_study *study) {
    UL_SCRATCH(scratch);
    group_list list;
    return read_groups(study, &scratch, &list);
}

static unlurk_status measure_groups(const ul_study *study, const group_list *list) {
    const double share = 1.0 / (double)study->count / ul_law_deviation(&study->law);
    for (size_t m = 0; m < study->count; m++) {
        UL_SCRATCH(scratch);
        ul_term_gauge gauge;
        UL_TRY(ul_term_gauge_of(study, &scratch, m, &gauge));
        for (size_t g = 0; g < list->count; g++) {
            ul_term_strength own, *mean = &list->groups[g].strength;
            UL_TRY(ul_progress(study->ctx, "benchmarks", m * list->count + g,
                               study->count * list->count));
            UL_TRY(ul_term_strength_of(study->ctx, &gauge, list->groups[g].members, &own));
            mean->on_outcome += share * own.on_outcome;
            mean->on_treatment += share * own.on_treatment;
            mean->covariance += own.covariance;
        }
    }
    return UNLURK_OK;
}

static int strongest_first(const void *first, const void *second) {
    const group *a = first, *b = second;
    const double x = a->strength.on_outcome * a->strength.on_treatment,
                 y = b->strength.on_outcome * b->strength.on_treatment;
    return x != y ? (x < y) - (x > y) : (a->place > b->place) - (a->place < b->place);
}

static unlurk_status put_group(ul_study *study, const ul_tipping *tipping, const group *of,
                               json_t *entry) {
    unlurk_context *ctx = study->ctx;
    const double gamma = of->strength.on_treatment,
                 delta = copysign(of->strength.on_outcome, of->strength.covariance);
    const bool adverse = delta * tipping->sign >= 0.0;
    ul_put_text(ctx, entry, "name", of->name);
    json_t *terms = ul_put(ctx, entry, "terms", json_array());
    for (size_t t = 0; t < study->spec.covariates.count; t++)
        if (of->members[t])
            ul_put_text(ctx, terms, NULL, study->spec.covariates.terms[t].label);
    ul_put_number(ctx, entry, "c_gamma", gamma);
    ul_put_number(ctx, entry, "c_delta", delta);
    ul_put_number(ctx, entry, "strength",
                  sqrt(fabs(gamma * delta / (tipping->unit.gamma * tipping->unit.delta))));

    UL_SCRATCH(scratch);
    ul_estimate points[2 * MULTIPLES];
    for (int i = 0; i < 2 * MULTIPLES; i++) {
        const double k = 1 + i % MULTIPLES;
        points[i] = (ul_estimate){.law = &study->law,
                                  .c = {k * gamma, i < MULTIPLES ? k * delta : -k * delta, 0.0}};
    }
    UL_TRY(ul_estimate_all(study, &scratch, points, adverse ? MULTIPLES : 2 * MULTIPLES, NULL));
    for (int side = 0; side < 2; side++) {
        json_t *list = ul_put(ctx, entry, side ? "adverse" : "observed", json_array());
        for (int k = 0; k < MULTIPLES; k++) {
            json_t *point = ul_put(ctx, list, NULL, json_object());
            ul_put_count(ctx, point, "multiple", (size_t)k + 1);
            ul_put_estimate(ctx, point, &points[side && !adverse ? MULTIPLES + k : k]);
        }
    }
    return UNLURK_OK;
}

unlurk_status ul_add_benchmarks(ul_study *study, const ul_tipping *tipping, json_t *result) {
    UL_SCRATCH(scratch);
    group_list list;
    json_t *benchmarks = ul_put(study->ctx, result, "benchmarks", json_array());
    UL_TRY(read_groups(study, &scratch, &list));
    if (list.count == 0)
        return UNLURK_OK;
    UL_TRY(measure_groups(study, &list));
    qsort(list.groups, list.count, sizeof *list.groups, strongest_first);
    const bool named = *ul_option_text(study->options, UL_OPT_BENCHMARK);
    const size_t shown = named ? list.count : ul_smaller(list.count, MOST_BY_DEFAULT);
    for (size_t g = 0; g < shown; g++) {
        UL_TRY(ul_progress(study->ctx, "benchmarks", g, shown));
        /* A term that was dropped from the model has no strength. */
        if (named || list.groups[g].strength.on_outcome > 0.0)
            UL_TRY(put_group(study, tipping, &list.groups[g],
                             ul_put(study->ctx, benchmarks, NULL, json_object())));
    }
    return UNLURK_OK;
}
