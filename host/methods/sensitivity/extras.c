#include "host/methods/sensitivity/extras.h"

#include "host/fit/separation.h"
#include "host/methods/sensitivity/kept_rows.h"
#include "host/model/frequencies.h"
#include "host/model/rows.h"

#include <string.h>

/* The flexible fit bends the columns that have more values than this. */
enum { FEW_VALUES = 10 };

static bool is_among(const ul_term *term, const ul_terms *terms) {
    for (size_t t = 0; t < terms->count; t++)
        if (ul_compare_folded(terms->terms[t].label, term->label) == 0)
            return true;
    return false;
}

static unlurk_status check_predictions(unlurk_context *ctx, ul_model_spec *spec) {
    bool plain = spec->predictions.count == UL_PREDICTIONS;
    for (size_t t = 0; plain && t < UL_PREDICTIONS; t++) {
        const ul_term *term = &spec->predictions.terms[t];
        plain = term->count == 1 && !term->pieces->log && !term->pieces->factor &&
                term->pieces->power == 1;
    }
    if (!plain)
        return UL_BAD_CALL(ctx, "--predictions takes three columns: the outcome's mean without "
                                "treatment, its mean with treatment, and the chance of treatment");
    if (spec->modifiers.count > 0 || ul_given(spec->options, UL_OPT_BENCHMARK))
        return UL_BAD_CALL(ctx,
                           "--predictions stand in for the regression, so there are no terms for "
                           "--%s; leave it out",
                           spec->modifiers.count ? "modifiers" : "benchmark");
    if (spec->covariates.count > 0)
        ul_warn(ctx, "--predictions stand in for the regression, so the covariates are not used");
    spec->covariates = (ul_terms){0};
    spec->intercept = true;
    return UNLURK_OK;
}

unlurk_status ul_read_extra_terms(unlurk_context *ctx, ul_arena *arena, ul_model_spec *spec) {
    const unlurk_options *options = spec->options;
    UL_TRY(ul_parse_terms(ctx, arena, "modifiers", ul_option_text(options, UL_OPT_MODIFIERS),
                          &spec->modifiers));
    UL_TRY(ul_parse_terms(ctx, arena, "predictions", ul_option_text(options, UL_OPT_PREDICTIONS),
                          &spec->predictions));
    if (ul_given(options, UL_OPT_PREDICTIONS))
        return check_predictions(ctx, spec);
    for (size_t t = 0; t < spec->modifiers.count; t++)
        if (!is_among(&spec->modifiers.terms[t], &spec->covariates))
            return UL_BAD_CALL(
                ctx, "--modifiers names '%s', which is not among --covariates; add it there too",
                spec->modifiers.terms[t].label);
    return UNLURK_OK;
}

static unlurk_status add_modifiers(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                   const ul_table *table, ul_dataset *dataset) {
    UL_SCRATCH(scratch);
    ul_expansion expansion;
    ul_design design;
    UL_TRY(ul_expand_terms(ctx, &scratch, table, &spec->modifiers, true,
                           ul_given(spec->options, UL_OPT_MERGE_CASE), &expansion));
    UL_TRY(ul_design_of(ctx, arena, &expansion, dataset->system.sample.weight, &design));
    dataset->modifiers = design.q;
    return UNLURK_OK;
}

static unlurk_status add_predictions(unlurk_context *ctx, ul_arena *arena,
                                     const ul_model_spec *spec, const ul_table *table,
                                     ul_dataset *dataset) {
    for (size_t k = 0; k < UL_PREDICTIONS; k++) {
        const ul_column *column = NULL;
        UL_TRY(ul_find_column(ctx, table, spec->predictions.terms[k].pieces->column, &column));
        if (column->is_text)
            return UL_BAD_DATA(ctx, "--predictions needs numbers, but column '%s' holds text",
                               column->name);
        UL_NEW(ctx, arena, dataset->predictions[k], table->rows);
        memcpy(dataset->predictions[k], column->values, table->rows * sizeof(double));
    }
    return UNLURK_OK;
}

unlurk_status ul_add_extras(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                            const ul_table *table, const ul_expansion *expansion,
                            ul_dataset *dataset) {
    const ul_design *design = &dataset->design;
    if (spec->is_summarised)
        UL_NEW(ctx, arena, dataset->has_many_values, design->q.columns);
    for (size_t j = 0; spec->is_summarised && j < design->q.columns; j++)
        UL_TRY(ul_has_more_values(ctx, &expansion->columns[design->kept[j]], table->rows,
                                  FEW_VALUES, &dataset->has_many_values[j]));
    if (spec->modifiers.count > 0)
        UL_TRY(add_modifiers(ctx, arena, spec, table, dataset));
    return spec->predictions.count > 0 ? add_predictions(ctx, arena, spec, table, dataset)
                                       : UNLURK_OK;
}

unlurk_status ul_expand_covariates(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                   const ul_table *table, ul_expansion *expansion) {
    const unlurk_options *options = spec->options;
    const bool is_dense =
        ul_given(options, UL_OPT_CHECK) || ul_option_is(options, UL_OPT_BACKEND, "reference");
    return (is_dense ? ul_expand_terms
                     : ul_expand_absorbing)(ctx, arena, table, &spec->covariates, spec->intercept,
                                            ul_given(options, UL_OPT_MERGE_CASE), expansion);
}

static size_t row_number(const ul_table *table, size_t row) {
    return (size_t)table->columns[table->column_count - 1].values[row];
}

/* The rows that have the treatment and the covariates. A row that was not matched may lack the
 * rest. */
static unlurk_status treatment_table(unlurk_context *ctx, ul_arena *arena,
                                     const ul_model_spec *spec, const ul_table *all,
                                     ul_table *table) {
    ul_wanted wanted = {0};
    UL_TRY(ul_want_column(ctx, arena, &wanted, spec->treatment.column, false));
    UL_TRY(ul_want_terms(ctx, arena, &wanted, &spec->covariates));
    if (ul_frequency_column(spec->options))
        UL_TRY(ul_want_column(ctx, arena, &wanted, ul_frequency_column(spec->options), false));
    UL_TRY(ul_select_columns(ctx, arena, all, &wanted, table));
    UL_GROW(ctx, arena, table->columns, table->column_count + 1);
    table->columns[table->column_count++] = all->columns[all->column_count - 1];
    return ul_drop_incomplete(ctx, arena, table, table->column_count);
}

static unlurk_status read_treatment(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                    const ul_table *table, const ul_part *own,
                                    ul_unweighted *made) {
    ul_response z;
    UL_TRY(ul_response_of(ctx, arena, table, spec->options, UL_OPT_TREATMENT, &spec->treatment,
                          own->response.levels[1] ? UL_CODE_ALWAYS : UL_CODE_IF_NEEDED, &z));
    for (size_t i = 0; i < table->rows; i++)
        z.values[i] = (z.values[i] - own->centre) / own->scale;
    made->z = z.values;
    return UNLURK_OK;
}

static unlurk_status make_unweighted(unlurk_context *ctx, ul_arena *arena,
                                     const ul_model_spec *spec, const ul_table *all,
                                     const ul_table *own, ul_dataset *dataset) {
    UL_SCRATCH(scratch);
    ul_table table;
    ul_expansion expansion;
    ul_unweighted *made = NULL;
    size_t *place = NULL;

    UL_NEW(ctx, arena, made, 1);
    UL_TRY(treatment_table(ctx, &scratch, spec, all, &table));
    UL_TRY(read_treatment(ctx, arena, spec, &table, &dataset->treatment, made));
    UL_TRY(ul_expand_covariates(ctx, &scratch, spec, &table, &expansion));
    UL_TRY(ul_keep_frequencies(ctx, arena, spec->options, &table, &made->counts));
    UL_TRY(ul_read_weights(ctx, arena, spec->options, &table, false, &made->frequency));
    UL_TRY(ul_design_of(ctx, arena, &expansion, made->frequency, &made->design));
    UL_NEW(ctx, arena, made->is_free, ul_width(&made->design.q));
    UL_NEW(ctx, arena, made->row_of, own->rows);
    UL_NEW(ctx, &scratch, place, all->rows);

    memset(made->is_free, true, ul_width(&made->design.q));
    for (size_t i = 0; i < table.rows; i++)
        place[row_number(&table, i)] = i;
    for (size_t i = 0; i < own->rows; i++)
        made->row_of[i] = place[row_number(own, i)];
    const ul_separable treatment = {"treatment", dataset->treatment.response.label, made->z, false};
    if (ul_is_binary(spec->families[1]))
        UL_TRY(ul_find_separated(ctx, arena, &expansion, &made->design, made->frequency, treatment,
                                 &made->separated, made->is_free));
    dataset->unweighted = made;
    return UNLURK_OK;
}

unlurk_status ul_add_unweighted(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                const ul_table *all, const ul_table *own, ul_dataset *dataset) {
    json_t *warnings = ctx->warnings;
    ctx->warnings = NULL; /* They would speak of rows that the user did not ask about. */
    const unlurk_status status = make_unweighted(ctx, arena, spec, all, own, dataset);
    ctx->warnings = warnings;
    if (status != UNLURK_ERR_DATA)
        return status;
    ul_warn(ctx,
            "the benchmarks look too weak if the weights balance the covariates, and that could "
            "not be checked on the rows of weight 0: %s",
            ctx->error);
    return UNLURK_OK;
}
