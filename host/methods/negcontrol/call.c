#include "host/methods/negcontrol/call.h"

unlurk_status ul_nc_begin_call(ul_correction *correction, ul_nc_call *call) {
    UL_TRY(ul_read_role(correction, UL_OPT_OUTCOME, &call->roles[UL_NC_OUTCOME_ROLE]));
    UL_TRY(ul_read_role(correction, UL_OPT_TREATMENT, &call->roles[UL_NC_TREATMENT_ROLE]));
    return ul_read_model_terms(correction, UL_OPT_COVARIATES, NULL, NULL, &call->covariates);
}

static bool is_one_column(const ul_terms *terms) {
    return terms->count == 1 && terms->terms->count == 1 && terms->terms->pieces->power == 1;
}

/* Text like "a,b" is a list, unless a column has that name. */
typedef struct {
    ul_working_model *control;
    ul_term *whole; /* NULL unless the text can be read both ways */
} reading;

static unlurk_status parse_control(ul_correction *correction, ul_option option, reading *read) {
    unlurk_context *ctx = correction->ctx;
    ul_arena *arena = &correction->arena;
    ul_terms *terms = &read->control->terms;
    UL_ARRAY(ctx, arena, piece, 1, ul_piece);
    UL_ARRAY(ctx, arena, whole, 1, ul_term);
    const unlurk_status as_column =
        ul_parse_response(ctx, arena, correction->options, option, piece);
    if (!ul_given(correction->options, option))
        return as_column;
    const char *text = ul_option_text(correction->options, option);
    const unlurk_status as_list = ul_parse_terms(ctx, arena, ul_option_name(option), text, terms);
    read->control->option = option;
    *whole = (ul_term){piece->column, piece, 1, false};
    if (as_column != UNLURK_OK)
        return as_list;
    if (as_list != UNLURK_OK || terms->count == 0)
        *terms = (ul_terms){whole, 1};
    else if (!is_one_column(terms))
        read->whole = whole;
    return UNLURK_OK;
}

static unlurk_status want_control(unlurk_context *ctx, ul_arena *arena, reading read,
                                  bool may_be_categorical, ul_wanted *wanted) {
    const size_t before = wanted->count;
    UL_TRY(ul_want_terms(ctx, arena, wanted, &read.control->terms));
    if (read.whole)
        UL_TRY(ul_want_column(ctx, arena, wanted, read.whole->pieces->column, false));
    for (size_t i = before; read.whole && i < wanted->count; i++)
        wanted->columns[i].is_optional = true;
    if (may_be_categorical && (read.whole || is_one_column(&read.control->terms)))
        wanted->columns[wanted->count - 1].as_labels = true;
    return UNLURK_OK;
}

static unlurk_status has_more_values(ul_correction *correction, const ul_table *table,
                                     const char *name, size_t most, ul_case_rule rule, bool *has) {
    UL_SCRATCH(scratch);
    const ul_column *column = NULL;
    ul_factor values;
    UL_TRY(ul_find_column(correction->ctx, table, name, &column));
    UL_TRY(UL_QUIETLY(correction->ctx, ul_factor_of(correction->ctx, &scratch, column, table->rows,
                                                    most, rule, &values)));
    *has = *has || values.count > most;
    return UNLURK_OK;
}

static unlurk_status choose_route(ul_correction *correction, ul_nc_call *call) {
    const unlurk_options *options = correction->options;
    const ul_terms *controls[] = {&call->exposures.terms, &call->outcomes.terms};
    bool is_list = false, is_fine = false, is_dose = false;
    for (size_t c = 0; c < UL_COUNT(controls); c++) {
        is_list = is_list || !is_one_column(controls[c]);
        if (!is_list)
            UL_TRY(has_more_values(correction, &call->table, controls[c]->terms->pieces->column,
                                   UL_MAX_CONTROL_LEVELS, ul_case_rule_of(options), &is_fine));
    }
    UL_TRY(has_more_values(correction, &call->table, call->roles[UL_NC_TREATMENT_ROLE].piece.column,
                           2, UL_CASE_MERGED, &is_dose));
    call->why =
        is_list   ? ", which a list of controls takes"
        : is_fine ? ", which a control with many values takes"
        : is_dose ? ", which a treatment with over two values takes"
        : ul_given(options, UL_OPT_OUTCOME_FAMILY) || ul_given(options, UL_OPT_NC_OUTCOME_FAMILY)
            ? ", which a family asks for"
            : "";
    call->is_regression = ul_given(options, UL_OPT_ROUTE)
                              ? ul_option_is(options, UL_OPT_ROUTE, "regression")
                              : *call->why != '\0';
    if (is_list && !call->is_regression)
        return UL_BAD_CALL(correction->ctx,
                           "--route categorical takes one column for each control; name one, or "
                           "use --route regression");
    return UNLURK_OK;
}

unlurk_status ul_nc_load_call(const ul_request *request, ul_correction *correction,
                              ul_nc_call *call) {
    static const ul_option OPTIONS[] = {UL_OPT_NC_EXPOSURE, UL_OPT_NC_OUTCOME};
    unlurk_context *ctx = correction->ctx;
    ul_arena *arena = &correction->arena;
    reading controls[] = {{&call->exposures, NULL}, {&call->outcomes, NULL}};
    ul_wanted all = {.count = correction->wanted.count};
    UL_COPY(ctx, arena, all.columns, correction->wanted.columns, all.count);
    for (size_t c = 0; c < UL_COUNT(controls); c++) {
        UL_TRY(parse_control(correction, OPTIONS[c], &controls[c]));
        UL_TRY(want_control(ctx, arena, controls[c],
                            !ul_option_is(request->options, UL_OPT_ROUTE, "regression"), &all));
    }
    UL_TRY(ul_load_surveyed(ctx, arena, request, 0, &all, &call->table));
    for (const reading *read = controls; read < controls + UL_COUNT(controls); read++) {
        if (read->whole && ul_column_named(&call->table, read->whole->pieces->column))
            read->control->terms = (ul_terms){read->whole, 1};
        UL_TRY(ul_want_terms(ctx, arena, &correction->wanted, &read->control->terms));
    }
    UL_TRY(ul_read_survey(ctx, arena, request->options, &correction->wanted, &call->table, 1,
                          &correction->survey));
    correction->covariates = call->covariates.terms;
    return choose_route(correction, call);
}
