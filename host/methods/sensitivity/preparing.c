#include "host/methods/sensitivity/preparing.h"
#include "host/methods/sensitivity/extras.h"
#include "host/methods/sensitivity/standardise.h"
#include "host/model/rows.h"
#include "host/model/separation.h"
#include "host/ranks/ranks.h"

static const double LARGEST_COUNT = 1e15;

static unlurk_status read_family(unlurk_context *ctx, const unlurk_options *options,
                                 ul_option option, ul_family *family) {
    const char *name = ul_option_text(options, option);
    UL_TEXT(choices);
    for (*family = 0; *family < UL_FAMILY_COUNT; ++*family) {
        const ul_family_traits traits = ul_traits(*family);
        if (option == UL_OPT_TREATMENT_FAMILY && traits.values == UL_VALUES_COUNT)
            continue;
        if (name && strcmp(name, traits.name) == 0)
            return UNLURK_OK;
        ul_print(&choices, "%s%s", choices.length ? ", " : "", traits.name);
    }
    return name ? UL_BAD_CALL(ctx, "--%s is '%s'; choose one of %s", ul_option_name(option), name,
                              ul_text_of(&choices))
                : UNLURK_OK;
}

unlurk_status ul_read_model_spec(unlurk_context *ctx, ul_pool *pool, const unlurk_options *options,
                                 ul_model_spec *spec) {
    *spec =
        (ul_model_spec){.options = options, .intercept = !ul_given(options, UL_OPT_NO_INTERCEPT)};
    UL_TRY(ul_parse_response(ctx, pool, options, UL_OPT_OUTCOME, &spec->outcome));
    UL_TRY(ul_parse_response(ctx, pool, options, UL_OPT_TREATMENT, &spec->treatment));
    UL_TRY(ul_parse_terms(ctx, pool, "covariates", ul_option_text(options, UL_OPT_COVARIATES),
                          &spec->covariates));
    UL_TRY(ul_read_extra_terms(ctx, pool, spec));
    UL_TRY(read_family(ctx, options, UL_OPT_OUTCOME_FAMILY, &spec->families[0]));
    UL_TRY(read_family(ctx, options, UL_OPT_TREATMENT_FAMILY, &spec->families[1]));
    UL_TRY(ul_want_column(ctx, pool, &spec->wanted, spec->outcome.column, false));
    UL_TRY(ul_want_column(ctx, pool, &spec->wanted, spec->treatment.column, false));
    UL_TRY(ul_want_terms(ctx, pool, &spec->wanted, &spec->covariates));
    UL_TRY(ul_want_terms(ctx, pool, &spec->wanted, &spec->predictions));
    if (ul_given(options, UL_OPT_WEIGHTS))
        UL_TRY(ul_want_column(ctx, pool, &spec->wanted, ul_option_text(options, UL_OPT_WEIGHTS),
                              false));
    if (ul_given(options, UL_OPT_CLUSTER))
        UL_TRY(ul_want_column(ctx, pool, &spec->wanted, ul_option_text(options, UL_OPT_CLUSTER),
                              true));
    return UNLURK_OK;
}

static unlurk_status check_roles(unlurk_context *ctx, const ul_model_spec *spec,
                                 const ul_table *table) {
    const ul_column *outcome = NULL, *treatment = NULL;
    UL_TRY(ul_find_column(ctx, table, spec->outcome.column, &outcome));
    UL_TRY(ul_find_column(ctx, table, spec->treatment.column, &treatment));
    if (outcome == treatment)
        return UL_BAD_CALL(ctx,
                           "column '%s' is both the outcome and the treatment; name two columns",
                           outcome->name);
    const ul_term *with_outcome = ul_term_using(table, &spec->covariates, outcome);
    const ul_term *term =
        with_outcome ? with_outcome : ul_term_using(table, &spec->covariates, treatment);
    if (term)
        return UL_BAD_CALL(ctx, "the covariate '%s' uses the %s; take it out of --covariates",
                           term->label, with_outcome ? "outcome" : "treatment");
    return UNLURK_OK;
}

static unlurk_status choose_rows(unlurk_context *ctx, ul_pool *scratch, ul_pool *pool,
                                 const unlurk_options *options, ul_table *table,
                                 ul_sample *sample) {
    if (ul_given(options, UL_OPT_WEIGHTS))
        UL_TRY(ul_drop_weightless(ctx, scratch, table, ul_option_text(options, UL_OPT_WEIGHTS)));
    UL_TRY(ul_drop_incomplete(ctx, scratch, table, table->column_count));
    ul_clusters clusters = {.count = table->rows};
    if (ul_given(options, UL_OPT_CLUSTER))
        UL_TRY(ul_sort_by_cluster(ctx, scratch, pool, table,
                                  ul_option_text(options, UL_OPT_CLUSTER),
                                  ul_given(options, UL_OPT_MERGE_CASE), &clusters));
    *sample = (ul_sample){.rows = table->rows,
                          .stride = ul_round_up(table->rows, UL_ROW_PADDING),
                          .units = clusters.count,
                          .unit = clusters.of_row,
                          .unit_start = clusters.start};
    return UNLURK_OK;
}

/* Scaled to a mean of 1, which changes neither an estimate nor its sandwich. */
static unlurk_status read_weights(unlurk_context *ctx, ul_pool *pool, const ul_table *table,
                                  const char *name, ul_sample *sample) {
    const ul_column *column = NULL;
    double *weight = NULL, mean = 0.0;
    UL_KEEP(ctx, weight, ul_allocate_aligned(pool, sample->stride));
    if (name)
        UL_TRY(ul_find_column(ctx, table, name, &column));
    const double all_rows = ul_shard_total(ctx, (double)table->rows);
    for (size_t i = 0; column && i < table->rows; i++)
        mean += column->values[i] / all_rows;
    mean = ul_shard_total(ctx, mean);
    for (size_t i = 0; i < table->rows; i++)
        weight[i] = column ? column->values[i] / mean : 1.0;
    sample->weight = weight;
    return UNLURK_OK;
}

static unlurk_status read_part(unlurk_context *ctx, ul_pool *pool, const ul_table *table,
                               const unlurk_options *options, ul_option role, const ul_piece *piece,
                               ul_family *family, ul_part *part) {
    const bool open = *family == UL_FAMILY_COUNT;
    const ul_response *response = &part->response;
    *part = (ul_part){.scale = 1.0};
    UL_TRY(ul_response_of(ctx, pool, table, options, role, piece,
                          open                    ? UL_CODE_IF_TWO_VALUED
                          : ul_is_binary(*family) ? UL_CODE_ALWAYS
                                                  : UL_CODE_IF_NEEDED,
                          &part->response));
    if (open)
        *family = response->levels[1] ? UL_LOGIT : UL_GAUSSIAN;
    if (open && response->distinct > 2 && response->distinct <= 4)
        ul_warn(ctx,
                "the %s '%s' is not two-valued, so its %zu values are modelled as gaussian; if one "
                "of them means missing, "
                "name it with --na",
                ul_option_name(role), response->label, response->distinct);
    return UNLURK_OK;
}

static unlurk_status check_counts(unlurk_context *ctx, const ul_model_spec *spec,
                                  const ul_response *outcome, size_t rows) {
    const ul_family_traits traits = ul_traits(spec->families[0]);
    for (size_t i = 0; traits.values == UL_VALUES_COUNT && i < rows; i++) {
        const double value = outcome->values[i];
        const char *fault = value < 0.0                                  ? "negative"
                            : value > LARGEST_COUNT                      ? "huge"
                            : value != floor(value) && !spec->any_amount ? "fractional"
                                                                         : NULL;
        if (fault)
            return UL_BAD_DATA(ctx,
                               "the outcome '%s' holds the %s value %.15g, but %s needs %s from 0; "
                               "correct it, or use --outcome-family gaussian",
                               outcome->label, fault, value, traits.name,
                               spec->any_amount ? "numbers" : "counts: whole numbers");
    }
    return UNLURK_OK;
}

static unlurk_status take_limits(unlurk_context *ctx, ul_pool *pool, const ul_expansion *expansion,
                                 ul_dataset *dataset) {
    ul_sample *sample = &dataset->system.sample;
    bool *is_free = NULL;
    UL_NEW(ctx, pool, is_free, ul_theta_size(sample));
    dataset->system.is_free = memset(is_free, true, ul_theta_size(sample));
    const ul_separable treatment = {"treatment", dataset->treatment.response.label, sample->z,
                                    false};
    const ul_separable outcome = {"outcome", dataset->outcome.response.label, sample->y,
                                  !ul_is_binary(sample->outcome)};
    if (!ul_has_scale(sample->treatment))
        UL_TRY(ul_pin_separated(ctx, pool, expansion, &dataset->design, sample->weight, treatment,
                                &sample->pinned_z,
                                is_free + ul_theta_offset(sample->columns, UL_TREATMENT_INDEX)));
    if (!ul_has_scale(sample->outcome))
        UL_TRY(ul_pin_separated(ctx, pool, expansion, &dataset->design, sample->weight, outcome,
                                &sample->pinned_y, is_free));
    return UNLURK_OK;
}

unlurk_status ul_dataset_of(unlurk_context *ctx, ul_pool *pool, ul_model_spec *spec,
                            const ul_table *table, ul_dataset *dataset) {
    const unlurk_options *options = spec->options;
    ul_sample *sample = &dataset->system.sample;
    UL_SCRATCH(scratch);
    ul_table used;
    *dataset = (ul_dataset){0};
    UL_TRY(ul_select_columns(ctx, &scratch, table, &spec->wanted, &used));
    UL_TRY(check_roles(ctx, spec, &used));
    const bool refits_unweighted =
        spec->is_summarised && spec->covariates.count > 0 && ul_given(options, UL_OPT_WEIGHTS);
    if (refits_unweighted)
        UL_TRY(ul_number_rows(ctx, &scratch, &used));
    const ul_table all_rows = used;
    UL_TRY(choose_rows(ctx, &scratch, pool, options, &used, sample));
    dataset->rows = ul_shard_count(ctx, used.rows);
    dataset->units = ul_shard_count(ctx, sample->units);
    dataset->rows_dropped = ul_shard_count(ctx, table->rows) - dataset->rows;
    if (used.rows == 0)
        return UL_BAD_DATA(ctx, "one rank is left with no complete row; use fewer ranks");
    UL_TRY(read_weights(ctx, pool, &used, ul_option_text(options, UL_OPT_WEIGHTS), sample));
    UL_TRY(read_part(ctx, pool, &used, options, UL_OPT_OUTCOME, &spec->outcome, &spec->families[0],
                     &dataset->outcome));
    UL_TRY(check_counts(ctx, spec, &dataset->outcome.response, used.rows));
    UL_TRY(read_part(ctx, pool, &used, options, UL_OPT_TREATMENT, &spec->treatment,
                     &spec->families[1], &dataset->treatment));

    ul_expansion expansion;
    UL_TRY(ul_expand_terms(ctx, &scratch, &used, &spec->covariates, spec->intercept,
                           ul_given(options, UL_OPT_MERGE_CASE), &expansion));
    UL_TRY(ul_design_of(ctx, pool, &expansion,
                        ul_given(options, UL_OPT_WEIGHTS) ? sample->weight : NULL,
                        &dataset->design));
    ul_warn_of_dropped(ctx, &dataset->design.dropped);
    sample->outcome = spec->families[0];
    sample->treatment = spec->families[1];
    sample->columns = dataset->design.q.columns;
    sample->x = dataset->design.q.x;
    sample->y = dataset->outcome.response.values;
    sample->z = dataset->treatment.response.values;
    if (dataset->rows <= sample->columns + 1)
        return UL_BAD_DATA(
            ctx,
            "%zu usable row%s too few for %zu coefficients; give more rows or fewer covariates",
            dataset->rows, dataset->rows == 1 ? " is" : "s are", sample->columns + 1);
    UL_TRY(take_limits(ctx, pool, &expansion, dataset));
    UL_TRY(ul_standardise(ctx, pool, dataset));
    UL_TRY(ul_add_extras(ctx, pool, spec, &used, &expansion, dataset));
    return refits_unweighted ? ul_add_unweighted(ctx, pool, spec, &all_rows, &used, dataset)
                             : UNLURK_OK;
}
