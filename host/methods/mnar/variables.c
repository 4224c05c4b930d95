/* The covariates as standardised columns, which may have missing values. */
#include "host/fit/schur.h"
#include "host/methods/mnar/inputs.h"

static const double CONSTANT_DEVIATION = 1e-14;

static unlurk_status count_values(unlurk_context *ctx, size_t rows, ul_mnar_variable *variable) {
    UL_SCRATCH(scratch);
    ul_factor levels;
    UL_TRY(ul_factor_of(ctx, &scratch, &(ul_column){.values = variable->values}, rows,
                        UL_MNAR_FEW_VALUES, UL_CASE_APART, &levels));
    variable->distinct = levels.count;
    return UNLURK_OK;
}

/* Returns false if the numbers are too large. Those that are constant but for rounding become 0. */
static bool standardise(double *values, size_t rows) {
    double size = 0.0, seen = 0.0, sum = 0.0, squares = 0.0;
    for (size_t i = 0; i < rows; i++)
        size = fabs(values[i]) > size ? fabs(values[i]) : size;
    if (size == 0.0 || isinf(size))
        return size == 0.0;
    for (size_t i = 0; i < rows; i++) {
        values[i] /= size;
        seen += !isnan(values[i]);
        sum += isnan(values[i]) ? 0.0 : values[i];
    }
    for (size_t i = 0; i < rows; i++) {
        values[i] -= sum / seen;
        squares += isnan(values[i]) ? 0.0 : values[i] * values[i];
    }
    const double sd = sqrt(squares / seen), scale = sd > CONSTANT_DEVIATION ? 1.0 / sd : 0.0;
    for (size_t i = 0; i < rows; i++)
        values[i] *= scale;
    return true;
}

static bool is_seen_with(const double *values, const double *other, size_t rows) {
    for (size_t i = 0; i < rows; i++)
        if (isnan(values[i]) && !isnan(other[i]))
            return false;
    return true;
}

/* Marks which of a term's new columns, from `first`, add something. A column is redundant only
 * beside those that are seen wherever it is; otherwise it knows what they do not. */
static unlurk_status find_independent(unlurk_context *ctx, const ul_mnar_variables *variables,
                                      size_t first, bool *independent) {
    const size_t rows = variables->rows, added = variables->count - first;
    const double *own = variables->columns[first].values;
    UL_SCRATCH(scratch);
    ul_matrix seen;
    ul_schur gram;
    size_t used = 1;
    UL_TRY(ul_new_matrix(ctx, &scratch, rows, variables->count + 1, &seen));
    for (size_t i = 0; i < rows; i++)
        seen.x[i] = !isnan(own[i]);
    for (size_t j = 0; j < variables->count; j++) {
        const double *values = variables->columns[j].values;
        if (j < first && !is_seen_with(values, own, rows))
            continue;
        double *column = ul_column_of(&seen, used++);
        for (size_t i = 0; i < rows; i++)
            column[i] = isnan(own[i]) ? 0.0 : values[i];
    }
    seen.columns = used;
    UL_TRY(ul_schur_gram(ctx, &scratch, &seen, NULL, &gram));
    ul_choose_columns(&gram, 0.0, UL_COLLINEAR_SHARE);
    memcpy(independent, gram.is_free + used - added, added);
    return ul_poll(ctx);
}

/* Adds the columns of one term, which are `cells` in a row of the expansion. */
static unlurk_status add_term(unlurk_context *ctx, ul_arena *arena, const ul_model_column *cells,
                              ul_mnar_variables *variables, ul_dropped *dropped) {
    const ul_bound_term *term = cells->term;
    const size_t first = variables->count, rows = variables->rows;
    ul_mnar_variable *added = variables->columns + first;
    UL_ARRAY(ctx, arena, independent, term->cells, bool);
    for (size_t c = 0; c < term->cells; c++, variables->count++) {
        added[c].term = term;
        UL_NEW(ctx, arena, added[c].values, rows);
        ul_fill_column(&cells[c], UL_AS_OBSERVED, rows, added[c].values);
        if (!standardise(added[c].values, rows))
            return UL_BAD_DATA(ctx,
                               "the term '%s' is infinite, or too large to compute; correct or "
                               "rescale its columns",
                               term->term->label);
        UL_TRY(count_values(ctx, rows, &added[c]));
    }
    UL_TRY(find_independent(ctx, variables, first, independent));
    variables->count = first;
    for (size_t c = 0; c < term->cells; c++) {
        if (independent[c] && added[c].distinct > 1)
            variables->columns[variables->count++] = added[c];
        else if (added[c].distinct > 1 || term->cells == 1)
            UL_TRY(
                ul_note_dropped(ctx, arena, &cells[c],
                                added[c].distinct > 1 ? &dropped->collinear : &dropped->constant));
    }
    return UNLURK_OK;
}

unlurk_status ul_mnar_read_variables(unlurk_context *ctx, ul_arena *arena,
                                     const ul_expansion *expansion, const double *outcome,
                                     ul_mnar_variables *variables) {
    ul_dropped dropped = {0};
    *variables = (ul_mnar_variables){.rows = expansion->rows};
    UL_NEW(ctx, arena, variables->columns, expansion->column_count + 1);
    for (size_t j = 0; j < expansion->column_count; j += expansion->columns[j].term->cells)
        UL_TRY(add_term(ctx, arena, &expansion->columns[j], variables, &dropped));
    ul_warn_of_dropped(ctx, &dropped, NULL);

    ul_mnar_variable *last = &variables->columns[variables->count];
    last->term = NULL;
    UL_COPY(ctx, arena, last->values, outcome, variables->rows);
    standardise(last->values, variables->rows);
    return count_values(ctx, variables->rows, last);
}
