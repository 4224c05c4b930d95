/* The patterns of missing covariates, and whether the outcome can reveal what each lacks. */
#include "host/methods/mnar/inputs.h"

#include <stdlib.h>

typedef struct {
    size_t number; /* in the order of first appearance, after the complete pattern */
    size_t rows[2];
} tally;

static int commonest_first(const void *one, const void *other) {
    const tally *a = one, *b = other;
    const size_t in_a = a->rows[0] + a->rows[1], in_b = b->rows[0] + b->rows[1];
    return in_a != in_b ? (in_a < in_b) - (in_a > in_b)
                        : (a->number > b->number) - (a->number < b->number);
}

/* The complete pattern gets number 0. */
static unlurk_status number_patterns(unlurk_context *ctx, const ul_mnar_variables *variables,
                                     ul_dictionary *seen, uint32_t *of_row) {
    UL_TEMPORARY(ctx, lacks, variables->count + 1, char);
    const ul_span key = {lacks, variables->count};
    if (ul_dictionary_add(seen, key, 0) < 0)
        return UL_NO_MEMORY(ctx);
    for (size_t i = 0; i < variables->rows; i++) {
        bool incomplete = false;
        for (size_t j = 0; j < variables->count; j++) {
            lacks[j] = (char)(isnan(variables->columns[j].values[i]) != 0);
            incomplete = incomplete || lacks[j];
        }
        const int64_t number = incomplete ? ul_dictionary_add(seen, key, i) : 0;
        if (number < 0)
            return UL_NO_MEMORY(ctx);
        of_row[i] = (uint32_t)number;
    }
    return UNLURK_OK;
}

unlurk_status ul_mnar_find_patterns(unlurk_context *ctx, ul_arena *arena,
                                    const ul_mnar_variables *variables, const double *treated,
                                    ul_mnar_study *study) {
    UL_DICTIONARY(seen);
    UL_TEMPORARY(ctx, of_row, study->rows, uint32_t);
    UL_TRY(number_patterns(ctx, variables, &seen, of_row));
    UL_TEMPORARY(ctx, tallies, seen.count, tally);
    /* By pattern's number and arm, where its next row goes. */
    UL_TEMPORARY(ctx, next, 2 * seen.count, size_t);
    for (size_t i = 0; i < study->rows; i++) {
        tallies[of_row[i]].number = of_row[i];
        tallies[of_row[i]].rows[treated[i] == 1.0]++;
    }
    qsort(tallies + 1, seen.count - 1, sizeof *tallies, commonest_first);

    memcpy(study->complete, tallies->rows, sizeof study->complete);
    study->pattern_count = seen.count - 1;
    next[1] = study->complete[0];
    UL_NEW(ctx, arena, study->patterns, study->pattern_count);
    for (size_t r = 0, first = ul_mnar_complete(study); r < study->pattern_count; r++) {
        const tally *own = &tallies[r + 1];
        ul_mnar_pattern *pattern = &study->patterns[r];
        UL_COPY(ctx, arena, pattern->lacks, seen.entries[own->number].key.start, variables->count);
        for (size_t arm = 0; arm < 2; first += own->rows[arm++]) {
            pattern->first[arm] = next[2 * own->number + arm] = first;
            pattern->rows[arm] = own->rows[arm];
        }
    }
    UL_NEW(ctx, arena, study->place, study->rows);
    for (uint32_t i = 0; i < study->rows; i++)
        study->place[next[2 * of_row[i] + (treated[i] == 1.0)]++] = i;
    return UNLURK_OK;
}

static bool differ_where_lacking(const ul_mnar_variables *variables, const char *lacks, size_t one,
                                 size_t other) {
    for (size_t j = 0; j < variables->count; j++)
        if (lacks[j] && variables->columns[j].values[one] != variables->columns[j].values[other])
            return true;
    return false;
}

static bool lacks_more_than_two_values(const ul_mnar_variables *variables,
                                       const ul_mnar_study *study, const char *lacks) {
    size_t first = study->place[0], second = first;
    for (size_t i = 1; i < ul_mnar_complete(study); i++) {
        const size_t row = study->place[i];
        if (!differ_where_lacking(variables, lacks, row, first) ||
            !differ_where_lacking(variables, lacks, row, second))
            continue;
        if (second != first)
            return true;
        second = row;
    }
    return false;
}

/* Lists the covariates that a pattern lacks, and returns the most values that one of them has. */
static size_t list_lacking(const ul_mnar_variables *variables, ul_mnar_pattern *pattern) {
    size_t most = 0;
    for (size_t j = 0; j < variables->count; j++) {
        const ul_mnar_variable *variable = &variables->columns[j];
        if (!pattern->lacks[j])
            continue;
        if (j == 0 || variable[-1].term != variable->term)
            pattern->missing[pattern->missing_count++] = variable->term->term->label;
        most = ul_larger(most, ul_larger(variable->distinct, variable->term->cells));
    }
    return most;
}

unlurk_status ul_mnar_check_patterns(ul_correction *correction, const ul_mnar_variables *variables,
                                     const ul_mnar_study *study) {
    unlurk_context *ctx = correction->ctx;
    const size_t outcome_values = variables->columns[variables->count].distinct;
    UL_TEXT(doubt);
    for (ul_mnar_pattern *pattern = study->patterns;
         pattern < study->patterns + study->pattern_count; pattern++) {
        UL_NEW(ctx, &correction->arena, pattern->missing, variables->count);
        const size_t most_values = list_lacking(variables, pattern);
        if (study->low_rank)
            continue;
        UL_TEXT(lacking);
        for (size_t j = 0; j < pattern->missing_count; j++)
            ul_print(&lacking, "%s%s", ul_list_joint(j, pattern->missing_count),
                     pattern->missing[j]);
        if (study->binary && lacks_more_than_two_values(variables, study, pattern->lacks))
            return UL_BAD_DATA(ctx,
                               "not identified: a binary outcome cannot reveal %s; --route "
                               "low-rank adds an assumption that can",
                               ul_text_of(&lacking));
        if (doubt.length == 0 && pattern->missing_count > 1)
            ul_print(&doubt, "some rows lack %s at once", ul_text_of(&lacking));
        else if (doubt.length == 0 && outcome_values <= UL_MNAR_FEW_VALUES &&
                 most_values > outcome_values)
            ul_print(&doubt, "%s has only %zu values, fewer than %s", study->outcome,
                     outcome_values, ul_text_of(&lacking));
    }
    if (doubt.length == 0)
        return UNLURK_OK;
    ul_warn(ctx,
            "%s, so completeness is implausible: the outcome cannot reveal all that is missing, "
            "and the answer rests on the bridge equation having a solution",
            doubt.data);
    ul_add_check(correction, "completeness", true,
                 "The outcome cannot reveal all that is missing, since %s. The answer then rests "
                 "on the bridge equation.",
                 doubt.data);
    return UNLURK_OK;
}

static unlurk_status check_levels_of(unlurk_context *ctx, const char *name, const ul_factor *factor,
                                     const ul_mnar_study *study) {
    enum { UNTREATED = 1, TREATED = 2 };
    UL_TEMPORARY(ctx, arms, factor->count, unsigned);
    for (size_t i = 0; i < ul_mnar_complete(study); i++)
        if (factor->codes[study->place[i]] != UL_NO_LEVEL) /* A dropped covariate may be missing. */
            arms[factor->codes[study->place[i]]] |= i < study->complete[0] ? UNTREATED : TREATED;
    for (size_t level = 0; level < factor->count; level++)
        if (arms[level] == 0)
            return UL_BAD_DATA(ctx,
                               "no row with %s=%s is complete, but the method needs every kind of "
                               "row to have some chance of that; "
                               "leave out those rows, or the covariate that they lack",
                               name, factor->names[level]);
    for (size_t level = 0; level < factor->count; level++)
        if (arms[level] != (UNTREATED | TREATED)) {
            ul_warn(ctx,
                    "no row with %s=%s and %s=%s is complete, so the effect there is a guess; "
                    "merge that level with another",
                    name, factor->names[level], study->treatment,
                    study->arms[arms[level] == UNTREATED]);
            break;
        }
    return UNLURK_OK;
}

unlurk_status ul_mnar_check_levels(unlurk_context *ctx, const ul_expansion *expansion,
                                   const ul_mnar_study *study) {
    for (const ul_bound_term *term = expansion->terms;
         term < expansion->terms + expansion->term_count; term++)
        for (size_t i = 0; i < term->term->count && study->complete[0] && study->complete[1]; i++) {
            UL_SCRATCH(scratch);
            ul_factor factor = term->factors[i];
            if (factor.count == 0) /* A number with two values is a factor too. */
                UL_TRY(ul_factor_of(ctx, &scratch, term->columns[i], study->rows, 2, UL_CASE_APART,
                                    &factor));
            if (factor.codes && factor.count > 1)
                UL_TRY(check_levels_of(ctx, term->columns[i]->name, &factor, study));
        }
    return UNLURK_OK;
}

void ul_mnar_put_patterns(unlurk_context *ctx, const ul_mnar_study *study, json_t *result) {
    const ul_mnar_pattern complete = {.rows = {study->complete[0], study->complete[1]}};
    json_t *list = ul_put(ctx, result, "patterns", json_array());
    for (size_t r = 0; r <= study->pattern_count; r++) {
        const ul_mnar_pattern *pattern = r ? &study->patterns[r - 1] : &complete;
        json_t *entry = ul_put(ctx, list, NULL, json_object()),
               *names = ul_put(ctx, entry, "missing", json_array());
        for (size_t j = 0; j < pattern->missing_count; j++)
            ul_put_text(ctx, names, NULL, pattern->missing[j]);
        ul_put_count(ctx, entry, "untreated", pattern->rows[0]);
        ul_put_count(ctx, entry, "treated", pattern->rows[1]);
    }
}
