#include "host/methods/corrections/roles.h"

/* Variances multiply several such numbers. */
static const double LARGEST_SIZE = 1e100;

unlurk_status ul_read_role(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                           ul_option option, bool as_labels, ul_wanted *wanted, ul_role *role) {
    role->option = option;
    UL_TRY(ul_parse_response(ctx, arena, options, option, &role->piece));
    return ul_want_column(ctx, arena, wanted, role->piece.column, as_labels);
}

static bool is_same_column(const ul_table *table, const char *one, const char *other) {
    const ul_column *first = NULL, *second = NULL;
    return table ? ul_find_column(NULL, table, one, &first) == UNLURK_OK &&
                       ul_find_column(NULL, table, other, &second) == UNLURK_OK && first == second
                 : strcmp(one, other) == 0;
}

unlurk_status ul_check_roles_differ(unlurk_context *ctx, const ul_table *table,
                                    const ul_role *roles, size_t count) {
    for (const ul_role *role = roles; role < roles + count; role++)
        for (const ul_role *earlier = roles; earlier < role; earlier++)
            if (is_same_column(table, earlier->piece.column, role->piece.column))
                return UL_BAD_CALL(ctx,
                                   "column '%s' has two roles, --%s and --%s; name two columns",
                                   role->piece.column, ul_option_name(earlier->option),
                                   ul_option_name(role->option));
    return UNLURK_OK;
}

unlurk_status ul_check_role_unused(unlurk_context *ctx, const ul_table *table, const ul_role *role,
                                   ul_option list, const ul_terms *terms) {
    for (size_t t = 0; t < terms->count; t++)
        for (size_t i = 0; i < terms->terms[t].count; i++)
            if (is_same_column(table, terms->terms[t].pieces[i].column, role->piece.column))
                return UL_BAD_CALL(ctx,
                                   "column '%s' has two roles: it is the --%s, and the term '%s' "
                                   "uses it; take that out of --%s",
                                   role->piece.column, ul_option_name(role->option),
                                   terms->terms[t].label, ul_option_name(list));
    return UNLURK_OK;
}

unlurk_status ul_read_response(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                               const unlurk_options *options, const ul_role *role, ul_coding coding,
                               ul_response *response) {
    UL_TRY(
        ul_response_of(ctx, arena, table, options, role->option, &role->piece, coding, response));
    double size = 0.0;
    for (size_t i = 0; i < table->rows; i++)
        size = fabs(response->values[i]) > size ? fabs(response->values[i]) : size;
    if (size > LARGEST_SIZE || size < 1.0 / LARGEST_SIZE)
        return UL_BAD_DATA(ctx, "the %s '%s' is too %s to compute with, at %g; rescale it",
                           ul_option_name(role->option), response->label,
                           size > 1.0 ? "large" : "small", size);

    return UNLURK_OK;
}

double ul_scale_to_unit(ul_response *response, size_t rows) {
    if (response->levels[1])
        return 1.0;
    double squares = 0.0;
    for (size_t i = 0; i < rows; i++)
        squares += response->values[i] * response->values[i];
    const double scale = sqrt(squares / (double)rows);
    for (size_t i = 0; i < rows; i++)
        response->values[i] /= scale;
    return scale;
}

unlurk_status ul_recode_column(unlurk_context *ctx, ul_table *table, const ul_role *role,
                               double *values, const ul_column **column) {
    UL_TRY(ul_find_column(ctx, table, role->piece.column, column));
    table->columns[*column - table->columns] =
        (ul_column){.name = (*column)->name, .values = values};
    return UNLURK_OK;
}
