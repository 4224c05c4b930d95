#include "host/methods/corrections/roles.h"

/* Variances multiply several such numbers. */
static const double LARGEST_SIZE = 1e100;

unlurk_status ul_read_role(ul_correction *correction, ul_option option, ul_role *role) {
    unlurk_context *ctx = correction->ctx;
    ul_arena *arena = &correction->arena;
    role->option = option;
    UL_TRY(ul_parse_response(ctx, arena, correction->options, option, &role->piece));
    return ul_want_column(ctx, arena, &correction->wanted, role->piece.column, false);
}

unlurk_status ul_check_model_roles(unlurk_context *ctx, const ul_table *table, const ul_role *roles,
                                   size_t role_count, const ul_working_model *models,
                                   size_t model_count) {
    for (const ul_role *role = roles; role < roles + role_count; role++)
        for (const ul_role *earlier = roles; earlier < role; earlier++)
            if (ul_is_same_column(table, earlier->piece.column, role->piece.column))
                return earlier->option == role->option
                           ? UL_BAD_CALL(ctx, "--%s names '%s' twice; leave one out",
                                         ul_option_name(role->option), role->piece.column)
                           : UL_BAD_CALL(
                                 ctx, "column '%s' has two roles, --%s and --%s; name two columns",
                                 role->piece.column, ul_option_name(earlier->option),
                                 ul_option_name(role->option));
    for (const ul_working_model *model = models; model < models + model_count; model++) {
        for (const ul_role *role = roles; role < roles + role_count; role++) {
            const ul_term *term = ul_term_using(table, &model->terms, role->piece.column);
            if (term && !(model->may_use && strcmp(model->may_use, role->piece.column) == 0))
                return UL_BAD_CALL(ctx,
                                   "column '%s' has two roles: it is the --%s, and the term '%s' "
                                   "uses it; take that out of --%s",
                                   role->piece.column, ul_option_name(role->option), term->label,
                                   ul_option_name(model->option));
        }
    }
    return UNLURK_OK;
}

unlurk_status ul_check_regressor_roles(unlurk_context *ctx, const ul_table *table,
                                       const ul_role *roles, size_t role_count,
                                       const ul_working_model *regressors,
                                       const ul_working_model *covariates) {
    const ul_terms *terms = &regressors->terms;
    UL_TRY(ul_check_model_roles(ctx, table, roles, role_count, regressors, 1));
    UL_TRY(ul_check_model_roles(ctx, table, roles, role_count, covariates, 1));
    for (const ul_term *term = terms->terms; term < terms->terms + terms->count; term++)
        if (term->count == 1)
            UL_TRY(ul_check_model_roles(ctx, table, &(ul_role){regressors->option, *term->pieces},
                                        1, covariates, 1));
    return UNLURK_OK;
}

unlurk_status ul_read_response(ul_correction *correction, const ul_table *table,
                               const ul_role *role, ul_coding coding, ul_response *response) {
    unlurk_context *ctx = correction->ctx;
    UL_TRY(ul_response_of(ctx, &correction->arena, table, correction->options, role->option,
                          &role->piece, coding, response));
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

void ul_centre_values(const double *values, const double *weight, size_t rows, double *centred) {
    double mean = 0.0;
    for (size_t i = 0; i < rows; i++)
        mean += ul_weight_at(weight, i) * values[i] / (double)rows;
    for (size_t i = 0; i < rows; i++)
        centred[i] = values[i] - mean;
}

unlurk_status ul_recode_column(unlurk_context *ctx, ul_table *table, const ul_role *role,
                               double *values, const ul_column **column) {
    UL_TRY(ul_find_column(ctx, table, role->piece.column, column));
    table->columns[*column - table->columns] =
        (ul_column){.name = (*column)->name, .values = values};
    return UNLURK_OK;
}
