#include "host/methods/negcontrol/proximal_forms.h"

#include "host/methods/corrections/regressors.h"

static unlurk_status read_family(unlurk_context *ctx, ul_option option, ul_span name,
                                 ul_family *family) {
    static const ul_family FAMILIES[] = {UL_GAUSSIAN, UL_POISSON, UL_LOGIT};
    for (size_t i = 0; i < UL_COUNT(FAMILIES); i++)
        if (ul_span_is(name, ul_traits(*family = FAMILIES[i]).name))
            return UNLURK_OK;
    return UL_BAD_CALL(ctx, "--%s names '%.*s'; choose among gaussian, poisson and logit",
                       ul_option_name(option), (int)name.length, name.start);
}

/* One for each of `count` responses, or one for all. */
static unlurk_status read_families(const ul_correction *correction, ul_option option, size_t count,
                                   ul_family *families) {
    const char *list = ul_given(correction->options, option)
                           ? ul_option_text(correction->options, option)
                           : ul_traits(UL_GAUSSIAN).name;
    size_t given = 0;
    for (ul_span name; ul_next_item(&list, ',', &name); given++)
        UL_TRY(read_family(correction->ctx, option, name, &families[given < count ? given : 0]));
    if (given != 1 && given != count)
        return UL_BAD_CALL(correction->ctx, "--%s names %zu families for %zu column%s; give one%s",
                           ul_option_name(option), given, count, ul_plural(count),
                           count > 1 ? ", or one for each" : "");
    for (size_t j = given; j < count; j++)
        families[j] = *families;
    return UNLURK_OK;
}

static unlurk_status check_roles(unlurk_context *ctx, const ul_nc_call *call) {
    const ul_terms *outcomes = &call->outcomes.terms;
    UL_TEMPORARY(ctx, roles, UL_NC_MAIN_ROLES + outcomes->count, ul_role);
    memcpy(roles, call->roles, sizeof call->roles);
    for (size_t t = 0; t < outcomes->count; t++) {
        const ul_term *term = &outcomes->terms[t];
        if (term->count > 1 || term->pieces->power > 1)
            return UL_BAD_CALL(ctx, "--nc-outcome holds '%s'; give columns, or log(column)",
                               term->label);
        roles[UL_NC_MAIN_ROLES + t] = (ul_role){UL_OPT_NC_OUTCOME, *term->pieces};
    }
    return ul_check_regressor_roles(ctx, &call->table, roles, UL_NC_MAIN_ROLES + outcomes->count,
                                    &call->exposures, &call->covariates);
}

/* A word among a control's numbers would make a level of each of them. */
static unlurk_status expand_control(ul_correction *correction, const ul_table *table,
                                    ul_working_model *control) {
    for (size_t t = 0; t < control->terms.count; t++) {
        const ul_piece *piece = control->terms.terms[t].pieces;
        const ul_column *column = ul_column_named(table, piece->column);
        if (column && column->stray && !piece->factor)
            return UL_BAD_DATA(correction->ctx, "%s", column->stray);
    }
    return ul_expand_terms(correction->ctx, &correction->arena, table, &control->terms,
                           correction->options, true, false, &control->expansion);
}

static unlurk_status add_indicators(ul_reduced_forms *forms, const ul_bound_term *term,
                                    ul_reduced_form form) {
    const size_t rows = form.file->table->rows;
    if (term->cells > 2 && form.family != UL_GAUSSIAN)
        return UL_BAD_DATA(forms->ctx,
                           "the --nc-outcome '%s' has %zu levels, so it cannot be %s; give it the "
                           "gaussian family",
                           term->term->label, term->cells, ul_traits(form.family).name);
    UL_TEMPORARY(forms->ctx, values, rows, double);
    form.y = values;
    for (size_t cell = term->cells > 1; cell < term->cells; cell++) {
        ul_fill_column(&(ul_model_column){term, cell, false}, UL_AS_OBSERVED, rows, values);
        UL_KEEP(forms->ctx, form.name, ul_cell_name(forms->arena, term, cell));
        UL_TRY(ul_add_form(forms, form));
    }
    return UNLURK_OK;
}

static unlurk_status add_control_outcomes(ul_correction *correction, ul_nc_call *call,
                                          ul_reduced_forms *forms) {
    const size_t count = call->outcomes.terms.count;
    UL_TEMPORARY(correction->ctx, families, count, ul_family);
    UL_TRY(read_families(correction, UL_OPT_NC_OUTCOME_FAMILY, count, families));
    UL_TRY(expand_control(correction, &call->table, &call->outcomes));
    for (size_t t = 0; t < count; t++) {
        const ul_bound_term *term = &call->outcomes.expansion.terms[t];
        ul_reduced_form form = {.role = "nc-outcome", .family = families[t], .file = forms->files};
        if (term->factors->count > 0 || form.family != UL_LOGIT) {
            UL_TRY(add_indicators(forms, term, form));
            continue;
        }
        ul_role role = {UL_OPT_NC_OUTCOME, *term->term->pieces};
        ul_response coded;
        role.piece.if_many = "give it the gaussian family";
        UL_TRY(ul_read_response(correction, &call->table, &role, UL_CODE_ALWAYS, &coded));
        form.name = coded.label;
        form.y = coded.values;
        UL_TRY(ul_add_form(forms, form));
    }
    return UNLURK_OK;
}

unlurk_status ul_nc_make_forms(ul_correction *correction, ul_nc_call *call,
                               ul_reduced_forms *forms) {
    static const ul_option CATEGORICAL[] = {UL_OPT_TREATMENT_MODEL,
                                            UL_OPT_NC_EXPOSURE_MODEL,
                                            UL_OPT_OUTCOME_MODEL,
                                            UL_OPT_NC_OUTCOME_MODEL,
                                            UL_OPT_CONTRAST_MODEL,
                                            UL_OPT_CONTRASTS,
                                            UL_OPT_RATIO_MODEL,
                                            UL_OPT_RATIO_NO_INTERCEPT,
                                            UL_OPT_LINK,
                                            UL_OPT_CONFOUNDER_LEVELS,
                                            UL_OPT_REDUCE};
    unlurk_context *ctx = correction->ctx;
    ul_reduced_form outcome = {.role = "outcome", .file = forms->files};
    UL_TRY(
        ul_refuse_options(correction, CATEGORICAL, UL_COUNT(CATEGORICAL), "regression", call->why));
    UL_TRY(read_families(correction, UL_OPT_OUTCOME_FAMILY, 1, &outcome.family));
    UL_TRY(check_roles(ctx, call));
    call->roles[UL_NC_OUTCOME_ROLE].piece.if_many = "leave out --outcome-family logit";
    UL_TRY(ul_read_response(correction, &call->table, &call->roles[UL_NC_OUTCOME_ROLE],
                            outcome.family == UL_LOGIT     ? UL_CODE_ALWAYS
                            : outcome.family == UL_POISSON ? UL_CODE_IF_NEEDED
                                                           : UL_CODE_IF_TWO_VALUED,
                            &correction->outcome));
    UL_TRY(ul_read_response(correction, &call->table, &call->roles[UL_NC_TREATMENT_ROLE],
                            UL_CODE_IF_TWO_VALUED, &correction->treatment));
    UL_TRY(expand_control(correction, &call->table, &call->exposures));
    ul_centre_terms(ctx, &call->exposures.expansion);
    forms->arena = &correction->arena;
    UL_TRY(ul_open_forms(correction, &call->table, 1, &call->covariates.terms,
                         &correction->treatment, &call->exposures, forms));
    outcome.name = correction->outcome.label;
    outcome.y = correction->outcome.values;
    UL_TRY(ul_add_form(forms, outcome));
    UL_TRY(add_control_outcomes(correction, call, forms));
    if (forms->k < forms->count)
        return UL_BAD_DATA(ctx,
                           "each negative control outcome needs its own negative control exposure, "
                           "but --nc-outcome gives %zu columns and --nc-exposure %zu; add "
                           "exposures, or leave out outcomes",
                           forms->count - 1, forms->k - 1);
    return UNLURK_OK;
}
