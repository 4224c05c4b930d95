#include "host/fit/added_columns.h"
#include "host/fit/parts.h"

#include <cblas.h>
#include <float.h>

/* Its mean square. */
static double centre(ul_plain_fit plain, double *loads) {
    const int width = (int)ul_width(&plain.design->q);
    if (ul_spans_constant(plain.design))
        cblas_daxpy(width, -cblas_ddot(width, plain.constant, 1, loads, 1), plain.constant, 1,
                    loads, 1);
    return cblas_ddot(width, loads, 1, loads, 1);
}

/* Of a term's family. Undoing the centring would only move parts within it, and cost digits. */
static unlurk_status contribution_of(unlurk_context *ctx, ul_plain_fit plain, size_t term,
                                     const double *index, double *loads, double *size) {
    ul_design centred = *plain.design;
    centred.given = NULL;
    UL_TEMPORARY(ctx, members, centred.term_count, bool);
    memcpy(members, plain.terms[term].family, plain.term_count);
    UL_TRY(ul_contribution(ctx, &centred, index, members, loads));
    *size = centre(plain, loads);
    return UNLURK_OK;
}

/* Keeps the variable whose loads are next in the list, unless it is constant. */
static void keep_variable(ul_plain_fit plain, size_t term, ul_variables *list) {
    const size_t width = ul_width(&plain.design->q);
    double *loads = list->loads + list->count * width;
    const double size = centre(plain, loads);
    if (!(size > 0.0))
        return;
    cblas_dscal((int)width, 1.0 / sqrt(size), loads, 1);
    list->terms[list->count++] = plain.terms[term].term;
}

/* Those of its columns that the model has kept. */
static void add_columns_of(ul_plain_fit plain, size_t term, ul_variables *list) {
    const ul_design *design = plain.design;
    const size_t width = ul_width(&design->q), dense = design->q.columns;
    for (size_t j = 0; j < width; j++) {
        double *loads = list->loads + list->count * width;
        if (j < dense ? design->term_of[j] != term : design->absorbed_term != term || j == dense)
            continue;
        if (j < dense)
            ul_column_in_basis(design, j, NULL, loads);
        for (size_t k = 0; j >= dense && k < width; k++)
            loads[k] = k == j;
        keep_variable(plain, term, list);
    }
}

/* `room` is for variables, of which there is at least one. */
static unlurk_status add_term(unlurk_context *ctx, ul_plain_fit plain, size_t term, size_t room,
                              ul_variables *list) {
    const ul_term_profile *profile = &plain.terms[term];
    double size = 0.0;
    if (profile->is_number || (profile->has_common_levels && profile->margins->count <= room + 1)) {
        add_columns_of(plain, term, list);
        return UNLURK_OK;
    }
    UL_TRY(contribution_of(ctx, plain, term, plain.index,
                           list->loads + list->count * ul_width(&plain.design->q), &size));
    keep_variable(plain, term, list);
    return UNLURK_OK;
}

static unlurk_status make_room(unlurk_context *ctx, ul_arena *arena, size_t width, size_t count,
                               ul_variables *list) {
    UL_NEW(ctx, arena, list->terms, count);
    UL_NEW(ctx, arena, list->loads, count * width);
    return UNLURK_OK;
}

/* A term that is in a product has no size apart from the origins, so it leads in any case. */
static unlurk_status choose_leading(unlurk_context *ctx, ul_plain_fit plain,
                                    ul_variables *leading) {
    const double *const indexes[] = {plain.index, plain.other};
    UL_TEMPORARY(ctx, sizes, plain.term_count + 1, double);
    UL_TEMPORARY(ctx, loads, ul_width(&plain.design->q), double);
    for (size_t t = 0; t < plain.term_count; t++) {
        const ul_term *term = plain.terms[t].term;
        const bool may_lead = term->count == 1 && term->pieces->power == 1 &&
                              (!plain.terms[t].is_fixed_effect || plain.terms[t].has_common_levels);
        for (size_t k = 0; may_lead && k < UL_COUNT(indexes) && indexes[k]; k++) {
            double size = 0.0;
            UL_TRY(contribution_of(ctx, plain, t, indexes[k], loads, &size));
            sizes[t] += plain.terms[t].is_in_a_product ? DBL_MAX / 2 : size;
        }
    }
    for (size_t left = UL_MOST_LEADING_TERMS; left-- > 0;) {
        const size_t best = cblas_idamax((int)plain.term_count + 1, sizes, 1);
        if (!(sizes[best] > 0.0))
            break;
        sizes[best] = 0.0;
        UL_TRY(
            add_term(ctx, plain, best, UL_MOST_LEADING_VARIABLES - leading->count - left, leading));
    }
    return UNLURK_OK;
}

static bool may_curve(const ul_term_profile *profile) {
    return profile->is_number && profile->margins->count > 2;
}

unlurk_status ul_choose_added_columns(unlurk_context *ctx, ul_arena *arena, ul_plain_fit plain,
                                      ul_added_columns *added) {
    const size_t width = ul_width(&plain.design->q);
    size_t numbers = 0;
    for (size_t t = 0; t < plain.term_count; t++)
        numbers += may_curve(&plain.terms[t]);
    *added = (ul_added_columns){.q = &plain.design->q};
    UL_TRY(make_room(ctx, arena, width, numbers, &added->curved));
    UL_TRY(make_room(ctx, arena, width, UL_MOST_LEADING_VARIABLES + 1, &added->leading));
    for (size_t t = 0; t < plain.term_count; t++)
        if (may_curve(&plain.terms[t]))
            add_columns_of(plain, t, &added->curved);
    return choose_leading(ctx, plain, &added->leading);
}

static void fill_variables(const ul_matrix *q, const ul_variables *list, ul_rows block,
                           const double *x, double *out) {
    if (list->count == 0)
        return;
    const size_t width = ul_width(q);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)block.rows, (int)list->count,
                (int)q->columns, 1.0, x, UL_PASS_ROWS, list->loads, (int)width, 0.0, out,
                UL_PASS_ROWS);
    for (size_t j = 0; q->levels.count > 0 && j < list->count; j++)
        for (size_t i = 0; i < block.rows; i++)
            out[j * UL_PASS_ROWS + i] +=
                ul_level_effect(&q->levels, list->loads + j * width + q->columns, block.first + i);
}

void ul_fill_added(const ul_added_columns *added, ul_rows block, const double *x, double *out,
                   double *modifiers) {
    double leading[UL_MOST_LEADING_VARIABLES][UL_PASS_ROWS];
    double *const cubes = out + added->curved.count * UL_PASS_ROWS,
                  *pair = cubes + added->curved.count * UL_PASS_ROWS;
    fill_variables(added->q, &added->curved, block, x, cubes);
    fill_variables(added->q, &added->leading, block, x, *leading);
    for (size_t j = 0; j < added->curved.count; j++) {
        for (size_t i = j * UL_PASS_ROWS; i < j * UL_PASS_ROWS + block.rows; i++) {
            out[i] = cubes[i] * cubes[i];
            cubes[i] *= out[i];
        }
    }
    for (size_t a = 0; a < added->leading.count; a++) {
        for (size_t b = 0; b < ul_partners_of(&added->leading, a); b++, pair += UL_PASS_ROWS)
            for (size_t i = 0; i < block.rows; i++)
                pair[i] = leading[a][i] * leading[b][i];
        for (size_t i = 0; modifiers && i < block.rows; i++)
            modifiers[a * UL_PASS_ROWS + i] = leading[a][i] - added->centres[a];
    }
}

void ul_name_added(const ul_added_columns *added, size_t column, ul_text *name) {
    const size_t curves = added->curved.count;
    if (column < 2 * curves) {
        ul_print(name, "%s^%d", added->curved.terms[column % curves]->label,
                 column < curves ? 2 : 3);
        return;
    }
    size_t a = 1, b = column - 2 * curves;
    for (; b >= ul_partners_of(&added->leading, a); a++)
        b -= ul_partners_of(&added->leading, a);
    const ul_term *one = added->leading.terms[a], *other = added->leading.terms[b];
    ul_print(name, "%s:%s", (one < other ? one : other)->label, (one < other ? other : one)->label);
}
