#include "host/fit/separation.h"
#include "host/fit/schur.h"
#include "host/ranks/ranks.h"

#include <cblas.h>
#include <lapacke.h>

/* The share of an indicator that the design may miss, and still be said to span it. */
static const double SPAN_SLACK = 1e-4;

static const double CERTAIN_INDEX = 30.0;

typedef struct {
    unlurk_context *ctx;
    ul_arena *scratch;
    const ul_design *design;
    const double *weight;
    ul_separable response;
    double *separated;
    const char **names; /* of the levels that separate */
    size_t levels, rows;
} search;

/* The term with each two-valued number as a factor. `cells` is 0 if a piece has more values. */
static unlurk_status as_categories(search *self, const ul_bound_term *term,
                                   ul_bound_term *categories) {
    *categories = (ul_bound_term){.term = term->term, .columns = term->columns, .cells = 1};
    UL_NEW(self->ctx, self->scratch, categories->factors, term->term->count);
    for (size_t i = 0; i < term->term->count && categories->cells > 0; i++) {
        ul_factor *factor = &categories->factors[i];
        *factor = term->factors[i];
        if (factor->count == 0)
            UL_TRY(ul_factor_of(self->ctx, self->scratch, term->columns[i], self->design->q.rows, 2,
                                UL_CASE_APART, factor));
        categories->cells *=
            factor->codes && categories->cells <= UL_MAX_MODEL_COLUMNS ? factor->count : 0;
    }
    return UNLURK_OK;
}

typedef struct {
    double rows, positive; /* among those not yet separated */
    double weight;         /* of all its rows */
    double limit;
} cell_tally;

/* Only a cell whose indicator the design spans has a coefficient that can run away. */
static unlurk_status clear_unspanned(search *self, const ul_bound_term *term, cell_tally *cells) {
    const ul_matrix *q = &self->design->q;
    UL_TEMPORARY(self->ctx, indicator, q->rows, double);
    UL_TEMPORARY(self->ctx, projection, ul_width(q), double);
    for (size_t c = 0; c < term->cells; c++) {
        if (cells[c].limit == 0.0)
            continue;
        UL_TRY(ul_poll(self->ctx));
        for (size_t i = 0; i < q->rows; i++)
            indicator[i] = ul_cell_of(term, i) == c;
        ul_mean_products(self->ctx, q, self->weight, indicator, projection);
        if (cblas_ddot((int)ul_width(q), projection, 1, projection, 1) * (double)q->all_rows <=
            (1.0 - SPAN_SLACK) * cells[c].weight)
            cells[c].limit = 0.0;
    }
    return UNLURK_OK;
}

static unlurk_status separate_cells(search *self, const ul_bound_term *term, bool is_factor) {
    const ul_matrix *q = &self->design->q;
    UL_TEMPORARY(self->ctx, cells, term->cells, cell_tally);
    for (size_t i = 0; i < q->rows; i++) {
        cell_tally *cell = &cells[ul_cell_of(term, i)];
        const bool counts =
            self->separated[i] == 0.0 && ul_weight_at(self->response.seen, i) != 0.0;
        cell->weight += ul_weight_at(self->weight, i);
        cell->rows += counts;
        cell->positive += counts && self->response.values[i] > 0.0;
    }
    ul_sum_shards(self->ctx, &cells->rows, term->cells * sizeof *cells / sizeof(double));
    for (cell_tally *cell = cells; cell < cells + term->cells; cell++)
        if (cell->rows > 0.0 &&
            (cell->positive == 0.0 || (cell->positive == cell->rows && !self->response.counts)))
            cell->limit = cell->positive > 0.0 ? CERTAIN_INDEX : -CERTAIN_INDEX;
    /* A factor that is a term by itself has all its levels in the design. */
    if (term->term->count > 1 || !is_factor)
        UL_TRY(clear_unspanned(self, term, cells));
    for (size_t c = 0; c < term->cells; c++) {
        if (cells[c].limit == 0.0)
            continue;
        self->rows += (size_t)cells[c].rows;
        if ((self->levels & (self->levels - 1)) == 0)
            UL_GROW(self->ctx, self->scratch, self->names, 2 * self->levels + 1);
        UL_KEEP(self->ctx, self->names[self->levels++], ul_cell_name(self->scratch, term, c));
    }
    for (size_t i = 0; i < q->rows; i++)
        if (self->separated[i] == 0.0)
            self->separated[i] = cells[ul_cell_of(term, i)].limit;
    return UNLURK_OK;
}

/* Pivoting picks the best-conditioned columns among those that span the remaining rows. */
static unlurk_status free_spanning_columns(search *self, bool *is_free) {
    const ul_matrix *q = &self->design->q;
    const lapack_int p = (lapack_int)q->columns;
    ul_schur gram;
    lapack_int rank = 0;
    UL_TEMPORARY(self->ctx, remaining, q->rows, double);
    UL_TEMPORARY(self->ctx, work, 2 * q->columns, double);
    UL_TEMPORARY(self->ctx, order, q->columns, lapack_int);
    for (size_t i = 0; i < q->rows; i++)
        remaining[i] = self->separated[i] == 0.0 ? ul_weight_at(self->weight, i) : 0.0;
    UL_TRY(ul_schur_gram(self->ctx, self->scratch, q, remaining, &gram));
    for (size_t level = 0; level < gram.levels; level++)
        is_free[q->columns + level] = ul_is_solved_for(&gram, q->columns + level);
    if (p > 0)
        LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'U', p, gram.within, p, order, &rank,
                            UL_COLLINEAR_SHARE, work);
    for (lapack_int j = rank; j < p; j++)
        is_free[order[j] - 1] = false;
    return UNLURK_OK;
}

static unlurk_status separate_levels(search *self, const ul_expansion *expansion) {
    UL_TEMPORARY(self->ctx, terms, expansion->term_count, ul_bound_term);
    UL_NEW(self->ctx, self->scratch, self->separated, self->design->q.stride);
    for (size_t t = 0; t < expansion->term_count; t++)
        UL_TRY(as_categories(self, &expansion->terms[t], &terms[t]));
    /* Without one level's rows, a level of another term may separate. */
    for (size_t before = SIZE_MAX; before != self->levels;) {
        before = self->levels;
        for (size_t t = 0; t < expansion->term_count; t++) {
            const size_t known = self->levels;
            if (terms[t].cells > 1)
                UL_TRY(separate_cells(self, &terms[t], expansion->terms[t].factors->count > 0));
            if (self->response.separating)
                self->response.separating[t] |= self->levels > known;
        }
    }
    return UNLURK_OK;
}

unlurk_status ul_name_separated(unlurk_context *ctx, const ul_expansion *expansion,
                                const ul_design *design, ul_separable response, ul_text *names) {
    UL_SCRATCH(scratch);
    search self = {ctx, &scratch, design, .response = response};
    UL_TRY(separate_levels(&self, expansion));
    ul_list_items(names, self.names, self.levels);
    return UNLURK_OK;
}

unlurk_status ul_find_separated(unlurk_context *ctx, ul_arena *arena, const ul_expansion *expansion,
                                const ul_design *design, const double *weight,
                                ul_separable response, const double **separated, bool *is_free) {
    UL_SCRATCH(scratch);
    search self = {ctx, &scratch, design, weight, .response = response};
    const ul_matrix *q = &design->q;
    UL_TRY(separate_levels(&self, expansion));
    if (self.levels == 0)
        return UNLURK_OK;

    UL_TEXT(list);
    ul_list_items(&list, self.names, self.levels);
    if (self.rows == q->all_rows)
        return UL_BAD_DATA(ctx,
                           "the covariates decide the %s '%s' in every row (it never varies within "
                           "%s), so no effect can be "
                           "estimated from its model; %s",
                           response.role, response.name, ul_text_of(&list),
                           *response.role == 't' ? UL_IF_TREATMENT_IS_DECIDED
                                                 : "take such terms out");
    ul_warn(ctx,
            "the %s '%s' %s in %zu level%s with %zu row%s (%s); this separates its model, so it is "
            "taken as certain there",
            response.role, response.name, response.counts ? "is always 0" : "never varies",
            self.levels, ul_plural(self.levels), self.rows, ul_plural(self.rows),
            ul_text_of(&list));
    double *kept = NULL;
    UL_KEEP(ctx, kept, ul_allocate_aligned(arena, q->stride));
    *separated = memcpy(kept, self.separated, q->stride * sizeof *kept);
    return free_spanning_columns(&self, is_free);
}
