/* From the options and the file to a study that is ready to fit. */
#include "host/methods/corrections/roles.h"
#include "host/methods/mnar/inputs.h"
#include "host/model/rows.h"

enum { OUTCOME, TREATMENT, ROLES };

static unlurk_status refuse_empty_columns(unlurk_context *ctx, const ul_table *table) {
    for (const ul_column *column = table->columns; column < table->columns + table->column_count;
         column++) {
        size_t row = 0;
        while (row < table->rows && isnan(column->values[row]))
            row++;
        if (row == table->rows)
            return UL_BAD_DATA(
                ctx, "column '%s' is empty in every row used; take it out of --covariates",
                column->name);
    }
    return UNLURK_OK;
}

/* The rows that have the outcome and the treatment. */
static unlurk_status read_table(ul_correction *correction, ul_arena *arena,
                                const ul_request *request, ul_role *roles, ul_table *table) {
    unlurk_context *ctx = correction->ctx;
    ul_working_model covariates;
    ul_tables loaded;
    UL_TRY(ul_read_role(correction, UL_OPT_OUTCOME, &roles[OUTCOME]));
    UL_TRY(ul_read_role(correction, UL_OPT_TREATMENT, &roles[TREATMENT]));
    UL_TRY(ul_read_model_terms(correction, UL_OPT_COVARIATES, NULL, NULL, &covariates));
    correction->covariates = covariates.terms;
    UL_TRY(
        ul_load_tables(ctx, arena, request->data, request->options, &correction->wanted, &loaded));
    UL_TRY(ul_select_columns(ctx, arena, loaded.tables, &correction->wanted, table));
    UL_TRY(ul_check_model_roles(ctx, table, roles, ROLES, &covariates, 1));
    UL_TRY(ul_drop_incomplete(ctx, arena, table, ROLES));
    correction->survey = ul_plain_survey(table->rows, 0);
    correction->survey.dropped = loaded.tables->rows - table->rows;
    return refuse_empty_columns(ctx, table);
}

static unlurk_status sort_values(unlurk_context *ctx, ul_arena *arena, const ul_mnar_study *study,
                                 const double *values, double **sorted) {
    UL_NEW(ctx, arena, *sorted, study->rows);
    for (size_t i = 0; i < study->rows; i++)
        (*sorted)[i] = values[study->place[i]];
    return UNLURK_OK;
}

/* A degree that was not asked for gives way to the rows. */
static unlurk_status make_terms(ul_correction *correction, const ul_mnar_variables *variables,
                                ul_mnar_study *study) {
    unlurk_context *ctx = correction->ctx;
    const size_t degree = ul_option_count(correction->options, UL_OPT_DEGREE);
    const unlurk_status status =
        ul_mnar_make_terms(ctx, &correction->arena, variables, degree, study);
    if (status != UNLURK_ERR_DATA || ul_given(correction->options, UL_OPT_DEGREE))
        return status;
    ul_warn(ctx,
            "the degree is lowered to 1, since the complete rows are too few for the squares and "
            "products of %zu covariate columns; "
            "add any that matter as terms",
            variables->count);
    return ul_mnar_make_terms(ctx, &correction->arena, variables, 1, study);
}

unlurk_status ul_mnar_read_study(const ul_request *request, ul_correction *correction,
                                 ul_mnar_study *study) {
    unlurk_context *ctx = correction->ctx;
    ul_arena *arena = &correction->arena;
    const unlurk_options *options = request->options;
    UL_SCRATCH(scratch);
    ul_role roles[ROLES];
    ul_table table;
    ul_response *outcome = &correction->outcome, *treatment = &correction->treatment;
    UL_TRY(read_table(correction, &scratch, request, roles, &table));
    UL_TRY(ul_read_response(correction, &table, &roles[OUTCOME], UL_CODE_IF_TWO_VALUED, outcome));
    UL_TRY(ul_read_response(correction, &table, &roles[TREATMENT], UL_CODE_ALWAYS, treatment));
    *study = (ul_mnar_study){.rows = table.rows,
                             .outcome = outcome->label,
                             .treatment = treatment->label,
                             .arms = {treatment->levels[0], treatment->levels[1]},
                             .binary = outcome->levels[1] != NULL,
                             .low_rank = ul_option_is(options, UL_OPT_ROUTE, "low-rank"),
                             .trim = ul_option_number(options, UL_OPT_TRIM)};
    if (study->low_rank && !study->binary)
        return UL_BAD_DATA(
            ctx,
            "--route low-rank needs a 0/1 outcome, but '%s' has more values; use --route series",
            outcome->label);

    ul_expansion expansion;
    ul_mnar_variables variables;
    UL_TRY(ul_expand_terms(ctx, &scratch, &table, &correction->covariates, options, false, false,
                           &expansion));
    expansion.intercept = true; /* It has no column here, but the polynomials have one. */
    ul_centre_terms(ctx, &expansion);
    UL_TRY(ul_mnar_read_variables(ctx, &scratch, &expansion, outcome->values, &variables));
    UL_TRY(ul_mnar_find_patterns(ctx, arena, &variables, treatment->values, study));
    UL_TRY(ul_mnar_check_levels(ctx, &expansion, study));
    UL_TRY(ul_mnar_check_patterns(correction, &variables, study));
    UL_TRY(make_terms(correction, &variables, study));
    UL_TRY(sort_values(ctx, arena, study, outcome->values, &study->y));
    return sort_values(ctx, arena, study, treatment->values, &study->treated);
}
