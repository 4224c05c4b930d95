#include "host/model/expand.h"
#include "host/model/response.h"
#include "host/model/suspects.h"

static unlurk_status too_many_columns(unlurk_context *ctx, const ul_term *term) {
    return UL_BAD_DATA(
        ctx,
        "with '%s' the model has more columns than the limit of %d; merge levels or drop terms",
        term->label, UL_MAX_MODEL_COLUMNS);
}

static unlurk_status bind_term(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                               const ul_term *term, ul_case_rule rule, size_t most,
                               ul_bound_term *bound) {
    *bound = (ul_bound_term){.term = term, .cells = 1};
    UL_NEW(ctx, arena, bound->columns, term->count);
    UL_NEW(ctx, arena, bound->factors, term->count);
    UL_NEW(ctx, arena, bound->origins, term->count);
    for (size_t i = 0; i < term->count; i++) {
        const ul_piece *piece = &term->pieces[i];
        UL_TRY(ul_find_column(ctx, table, piece->column, &bound->columns[i]));
        const ul_column *column = bound->columns[i];
        if (piece->log)
            UL_TRY(ul_check_positive(ctx, column, table->rows));
        if (column->is_text && piece->power > 1)
            return UL_BAD_DATA(ctx, "%s needs numbers, but column '%s' holds text", term->label,
                               column->name);
        ul_factor *factor = piece->factor || column->is_text ? &bound->factors[i] : NULL;
        if (factor)
            UL_TRY(ul_factor_of(ctx, arena, column, table->rows, most, rule, factor));
        UL_TRY(ul_check_covariate(ctx, column, table->rows, piece, factor, most));
        bound->cells *= factor ? factor->count : 1;
        if (bound->cells > ul_larger(most, UL_MAX_MODEL_COLUMNS))
            return too_many_columns(ctx, term);
    }
    return UNLURK_OK;
}

static bool has_first_level(const ul_bound_term *term, size_t cell) {
    for (size_t i = 0; i < term->term->count; i++) {
        const size_t levels = term->factors[i].count;
        if (levels > 1 && cell % levels == 0)
            return true;
        cell /= levels ? levels : 1;
    }
    return false;
}

/* Every cell gets a column, the spare ones last. Those that turn out redundant are dropped with
 * the collinear ones, which codes any mixture of main effects and products rightly. */
static unlurk_status add_columns(unlurk_context *ctx, ul_arena *arena, const ul_bound_term *term,
                                 ul_expansion *expansion) {
    if (expansion->column_count + term->cells > UL_MAX_MODEL_COLUMNS + 1)
        return too_many_columns(ctx, term->term);
    UL_GROW(ctx, arena, expansion->columns, expansion->column_count + term->cells);
    for (int spare = 0; spare < 2; spare++)
        for (size_t cell = 0; cell < term->cells; cell++)
            if (has_first_level(term, cell) == spare)
                expansion->columns[expansion->column_count++] =
                    (ul_model_column){term, cell, spare};
    return UNLURK_OK;
}

unlurk_status ul_expand_terms(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                              const ul_terms *terms, const unlurk_options *options, bool intercept,
                              bool absorbs, ul_expansion *expansion) {
    *expansion =
        (ul_expansion){.rows = table->rows, .term_count = terms->count, .intercept = intercept};
    UL_NEW(ctx, arena, expansion->columns, 1);
    UL_NEW(ctx, arena, expansion->terms, terms->count);
    for (size_t t = 0; t < terms->count; t++) {
        const bool is_alone = terms->terms[t].count == 1;
        ul_bound_term *term = &expansion->terms[t];
        UL_TRY(bind_term(ctx, arena, table, &terms->terms[t], ul_case_rule_of(options),
                         absorbs && is_alone ? UL_MAX_ABSORBED_LEVELS : UL_MAX_FACTOR_LEVELS,
                         term));
        if (!is_alone || term->factors->count <= expansion->most_levels)
            continue;
        expansion->most_levels = term->cells;
        expansion->absorbed =
            absorbs && term->cells >= ctx->thresholds.absorbed_levels ? term : NULL;
    }
    expansion->column_count = expansion->intercept && !expansion->absorbed;
    for (size_t order = 0; order <= UL_MAX_POWER; order++)
        for (const ul_bound_term *term = expansion->terms; term < expansion->terms + terms->count;
             term++)
            if ((term->term->is_fixed_effect ? 0 : term->term->count) == order &&
                term != expansion->absorbed)
                UL_TRY(add_columns(ctx, arena, term, expansion));
    return UNLURK_OK;
}

static void multiply_by_number(const ul_piece *piece, double origin, const double *numbers,
                               size_t rows, double *values) {
    for (int power = 0; power < piece->power; power++) {
        if (piece->log)
            for (size_t row = 0; row < rows; row++)
                values[row] *= log(numbers[row]) - origin;
        else
            for (size_t row = 0; row < rows; row++)
                values[row] *= numbers[row] - origin;
    }
}

void ul_fill_column(const ul_model_column *column, ul_substitution substitution, size_t rows,
                    double *values) {
    for (size_t row = 0; row < rows; row++)
        values[row] = 1.0;
    const ul_bound_term *term = column->term;
    size_t cell = column->cell;
    for (size_t i = 0; term && i < term->term->count; i++) {
        const ul_factor *factor = &term->factors[i];
        const double *other = term->columns[i] == substitution.column ? substitution.values : NULL;
        if (factor->count == 0) {
            multiply_by_number(&term->term->pieces[i], term->origins[i],
                               other ? other : term->columns[i]->values, rows, values);
            continue;
        }
        const size_t level = cell % factor->count;
        cell /= factor->count;
        for (size_t row = 0; row < rows; row++)
            values[row] *= other ? (double)(other[row] == factor->values[level])
                           : factor->codes[row] == UL_NO_LEVEL
                               ? NAN
                               : (double)(factor->codes[row] == level);
    }
}

size_t ul_cell_of(const ul_bound_term *term, size_t row) {
    size_t cell = 0;
    for (size_t i = term->term->count; i-- > 0;)
        if (term->factors[i].count)
            cell = cell * term->factors[i].count + term->factors[i].codes[row];
    return cell;
}

char *ul_cell_name(ul_arena *arena, const ul_bound_term *term, size_t cell) {
    UL_TEXT(name);
    for (size_t i = 0; i < term->term->count; i++) {
        const ul_piece *piece = &term->term->pieces[i];
        const ul_factor *factor = &term->factors[i];
        const bool logged = piece->log && !factor->count;
        ul_print(&name, "%s%s%s%s", i ? ":" : "", logged ? "log(" : "", term->columns[i]->name,
                 logged ? ")" : "");
        if (factor->count) {
            ul_print(&name, "=%s", factor->names[cell % factor->count]);
            cell /= factor->count;
        } else if (piece->power > 1) {
            ul_print(&name, "^%d", piece->power);
        }
    }
    return name.failed ? NULL : ul_copy_text(arena, ul_text_of(&name));
}
