/* The products of the covariates and the outcome, up to a degree. */
#include "host/methods/mnar/inputs.h"

enum { ROWS_PER_TERM = 3 };

typedef struct {
    size_t degree, factors[UL_MAX_DEGREE]; /* variables, in ascending order */
    size_t column;                         /* among the study's terms */
} product;

typedef struct {
    const ul_mnar_variables *variables;
    product *list;
    size_t count;
} products;

static bool has_outcome(const products *all, const product *term) {
    return term->degree > 0 && term->factors[term->degree - 1] == all->variables->count;
}

static bool is_seen_in(const products *all, const product *term, const ul_mnar_pattern *pattern) {
    for (size_t i = 0; i < term->degree; i++)
        if (term->factors[i] < all->variables->count && pattern->lacks[term->factors[i]])
            return false;
    return true;
}

/* A power as high as a variable's count of values adds nothing to the lower ones. */
static bool is_needed(const products *all, const product *term, const ul_mnar_study *study) {
    const size_t last = term->factors[term->degree - 1];
    size_t power = 0;
    for (size_t i = 0; i < term->degree; i++)
        power += term->factors[i] == last;
    bool used = !has_outcome(all, term);
    for (size_t r = 0; !used && !study->low_rank && r < study->pattern_count; r++)
        used = is_seen_in(all, term, &study->patterns[r]);
    return used && power < all->variables->columns[last].distinct;
}

/* Extending each product in turn lists them by degree, and within one in lexicographic order. */
static unlurk_status list_products(unlurk_context *ctx, ul_arena *arena, const ul_mnar_study *study,
                                   size_t degree, products *all) {
    UL_NEW(ctx, arena, all->list, UL_MAX_MODEL_COLUMNS);
    all->count = 1;
    for (size_t t = 0; t < all->count && all->list[t].degree < degree; t++) {
        product term = all->list[t];
        const size_t least = term.degree ? term.factors[term.degree - 1] : 0;
        size_t *last = &term.factors[term.degree++];
        for (*last = least; *last <= all->variables->count; ++*last) {
            if (!is_needed(all, &term, study))
                continue;
            if (all->count == UL_MAX_MODEL_COLUMNS)
                return UL_BAD_DATA(ctx,
                                   "there are more polynomial terms than the limit of %d; lower "
                                   "--degree or use fewer covariates",
                                   UL_MAX_MODEL_COLUMNS);
            all->list[all->count++] = term;
        }
    }
    return UNLURK_OK;
}

static unlurk_status list_seen(unlurk_context *ctx, ul_arena *arena, const products *all,
                               const ul_mnar_pattern *pattern, bool with_y, ul_mnar_list *list) {
    *list = (ul_mnar_list){0};
    UL_NEW(ctx, arena, list->terms, all->count);
    for (const product *term = all->list; term < all->list + all->count; term++)
        if (is_seen_in(all, term, pattern) && (with_y || !has_outcome(all, term)))
            list->terms[list->count++] = term->column;
    return UNLURK_OK;
}

static void fill_term(const products *all, const product *term, ul_mnar_study *study) {
    double *column = ul_column_of(&study->terms, term->column);
    for (size_t i = 0; i < study->rows; i++) {
        double value = 1.0;
        for (size_t f = 0; f < term->degree; f++)
            value *= all->variables->columns[term->factors[f]].values[study->place[i]];
        column[i] = isnan(value) ? 0.0 : value;
    }
}

unlurk_status ul_mnar_make_terms(unlurk_context *ctx, ul_arena *arena,
                                 const ul_mnar_variables *variables, size_t degree,
                                 ul_mnar_study *study) {
    UL_SCRATCH(scratch);
    products all = {.variables = variables};
    UL_TRY(list_products(ctx, &scratch, study, degree, &all));
    study->covariates = variables->count;
    study->degree = degree;
    study->x_terms = 0;
    for (product *term = all.list; term < all.list + all.count; term++)
        if (!has_outcome(&all, term))
            term->column = study->x_terms++;
    size_t columns = study->x_terms, longest = columns;
    for (product *term = all.list; term < all.list + all.count; term++)
        if (has_outcome(&all, term))
            term->column = columns++;
    for (size_t r = 0; !study->low_rank && r < study->pattern_count; r++) {
        ul_mnar_pattern *pattern = &study->patterns[r];
        UL_TRY(list_seen(ctx, arena, &all, pattern, true, &pattern->with_y));
        UL_TRY(list_seen(ctx, arena, &all, pattern, false, &pattern->without_y));
        longest = ul_larger(longest, pattern->with_y.count);
    }
    for (size_t arm = 0; arm < 2; arm++)
        if (study->complete[arm] < ROWS_PER_TERM * longest)
            return UL_BAD_DATA(ctx,
                               "%s=%s has %zu complete row%s, but %zu polynomial terms need %zu; "
                               "%suse fewer covariates",
                               study->treatment, study->arms[arm], study->complete[arm],
                               ul_plural(study->complete[arm]), longest, ROWS_PER_TERM * longest,
                               degree > 1 ? "lower --degree or " : "");

    UL_TRY(ul_new_matrix(ctx, arena, study->rows, columns, &study->terms));
#pragma omp parallel for num_threads(ul_threads_for_rows(ctx, study->rows))
    for (size_t t = 0; t < all.count; t++)
        fill_term(&all, &all.list[t], study);
    return UNLURK_OK;
}
