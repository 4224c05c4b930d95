#include "host/strength/term_range.h"

#include "host/fit/parts.h"
#include "host/ranks/ranks.h"

#include <cblas.h>

/* Several columns of one score cross in many cells, of which few are held. */
enum { MOST_CELLS = 1 << 16 };

typedef struct {
    const ul_factor **margins;
    size_t count, cells; /* There are no cells if the values are many. */
    size_t own_cells; /* of the first margins, which are those of the terms that are no products */
} crossing;

static unlurk_status add_margins(unlurk_context *ctx, ul_arena *arena, const ul_term_profile *term,
                                 crossing *made) {
    for (const ul_factor *margin = term->margins; margin < term->margins + term->term->count;
         margin++) {
        bool is_new = true;
        for (size_t k = 0; k < made->count; k++)
            is_new = is_new && made->margins[k]->codes != margin->codes;
        if (!is_new)
            continue;
        UL_APPEND(ctx, arena, made->margins, made->count, margin);
        made->cells = margin->codes && made->cells * margin->count <= MOST_CELLS
                          ? made->cells * margin->count
                          : 0;
    }
    return UNLURK_OK;
}

static unlurk_status cross_margins(unlurk_context *ctx, ul_arena *arena, const ul_population *of,
                                   const bool *members, crossing *made) {
    *made = (crossing){.cells = 1};
    for (size_t t = 0; t < of->design.term_count; t++)
        if (members[t] && of->terms[t].term->count == 1)
            UL_TRY(add_margins(ctx, arena, &of->terms[t], made));
    const size_t plain = made->cells;
    for (size_t t = 0; t < of->design.term_count; t++)
        if (members[t])
            UL_TRY(add_margins(ctx, arena, &of->terms[t], made));
    made->own_cells = plain > 1 ? plain : made->cells;
    return UNLURK_OK;
}

static double range_within(const double *contributions, const double *people, size_t cells,
                           double fewest) {
    double least = INFINITY, most = -INFINITY;
    size_t held = 0;
    fewest -= 1e-6; /* Shares of people add up with rounding. */
    for (size_t cell = 0; cell < cells; cell++) {
        held += isfinite(contributions[cell]) != 0;
        least = people[cell] >= fewest ? fmin(least, contributions[cell]) : least;
        most = people[cell] >= fewest ? fmax(most, contributions[cell]) : most;
    }
    return held <= UL_FEW_VALUES ? fmax(most - least, 0.0) : 0.0;
}

static double value_in_row(const ul_matrix *q, const double *coefficients, size_t row) {
    return cblas_ddot((int)q->columns, q->x + row, (int)q->stride, coefficients, 1) +
           (q->levels.count ? ul_level_effect(&q->levels, coefficients + q->columns, row) : 0.0);
}

unlurk_status ul_range_of(unlurk_context *ctx, const ul_population *of,
                          const ul_fitted_index *index, const bool *members, double fewest,
                          double *range) {
    const ul_matrix *q = &of->design.q;
    UL_SCRATCH(scratch);
    crossing values;
    *range = 0.0;
    UL_TRY(cross_margins(ctx, &scratch, of, members, &values));
    if (values.cells == 0)
        return UNLURK_OK;
    UL_ARRAY(ctx, &scratch, part, ul_width(q), double);
    UL_ARRAY(ctx, &scratch, people, values.cells, double);
    UL_ARRAY(ctx, &scratch, contributions, values.cells, double);
    UL_TRY(ul_contribution(ctx, &of->design, index->coefficients, members, part));
    for (size_t cell = 0; cell < values.cells; cell++)
        contributions[cell] = -INFINITY;
    for (size_t i = 0; i < q->rows; i++) {
        size_t cell = 0;
        for (size_t k = values.count; k-- > 0;)
            cell = cell * values.margins[k]->count + values.margins[k]->codes[i];
        if (isinf(contributions[cell]))
            contributions[cell] = value_in_row(q, part, i);
        if (!index->separated || index->separated[i] == 0.0)
            people[cell] += ul_weight_at(of->frequency, i);
    }
    ul_sum_shards(ctx, people, values.cells);
    ul_max_shards(ctx, contributions, values.cells);
    /* The other columns of a product are held fixed, so that no origin matters. */
    for (size_t first = 0; first < values.cells; first += values.own_cells)
        *range = fmax(
            *range, range_within(contributions + first, people + first, values.own_cells, fewest));
    return UNLURK_OK;
}
