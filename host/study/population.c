/* The rows on which the treatment is modelled. How follow-up is cut into rows, or merged into
 * cells, must not change that model. */
#include "host/study/population.h"

#include "host/fit/glm.h"
#include "host/fit/separation.h"
#include "host/model/rows.h"
#include "host/ranks/ranks.h"
#include "host/study/frequencies.h"
#include "host/study/steps.h"

/* Of a dose's variance given the covariates alone. */
static const double NO_VARIANCE = 1e-13;

static bool is_split(const ul_model_spec *spec) {
    return spec->is_survival && ul_given(spec->options, UL_OPT_PERSON);
}

static bool differs_at_risk(const ul_model_spec *spec) {
    return is_split(spec) || ul_given(spec->options, UL_OPT_EXPOSURE) ||
           ul_given(spec->options, UL_OPT_BASELINE_STRATA);
}

/* The offset of a table's cells is the logarithm of their person-time. */
static ul_option time_column(const ul_model_spec *spec, const ul_dataset *dataset) {
    return dataset->is_person_time_table && !ul_given(spec->options, UL_OPT_EXPOSURE)
               ? UL_OPT_OFFSET
               : UL_OPT_EXPOSURE;
}

static bool refits_unweighted(const ul_model_spec *spec) {
    return spec->is_summarised && spec->covariates.count > 0 &&
           ul_given(spec->options, UL_OPT_WEIGHTS);
}

bool ul_has_other_populations(const ul_model_spec *spec) {
    return spec->target || differs_at_risk(spec) || refits_unweighted(spec) ||
           (spec->families[0] == UL_POISSON && ul_given(spec->options, UL_OPT_OFFSET));
}

static size_t row_number(const ul_table *table, size_t row) {
    return (size_t)table->columns[table->column_count - 1].values[row];
}

static unlurk_status keep_first_rows(unlurk_context *ctx, ul_arena *arena,
                                     const unlurk_options *options, ul_table *table) {
    const double *time = NULL;
    ul_factor people;
    UL_TRY(ul_numbers_for(ctx, table, options, UL_OPT_TIME, &time));
    UL_TRY(
        ul_groups_in(ctx, arena, options, table, ul_option_text(options, UL_OPT_PERSON), &people));
    UL_TEMPORARY(ctx, first, people.count, uint32_t);
    for (uint32_t i = 0; i < table->rows; i++)
        first[people.codes[i]] = i;
    for (uint32_t i = 0; i < table->rows; i++)
        if (time[i] < time[first[people.codes[i]]])
            first[people.codes[i]] = i;
    return ul_take_rows(ctx, arena, table, first, people.count, table);
}

static bool keeps_weights(const ul_model_spec *spec, ul_population_kind kind) {
    return kind == UL_AT_RISK || ul_given(spec->options, UL_OPT_PROPENSITY_WEIGHTS);
}

/* The rows that have what the treatment's model needs. One that was not matched may lack the rest.
 */
static unlurk_status choose_rows(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                 ul_population_kind kind, const ul_table *all, ul_table *table) {
    const unlurk_options *options = spec->options;
    const char *const columns[] = {
        spec->treatment.column,
        ul_frequency_column(options),
        ul_option_text(options, UL_OPT_EXPOSURE),
        ul_option_text(options, UL_OPT_OFFSET),
        ul_option_text(options, UL_OPT_BASELINE_STRATA),
        keeps_weights(spec, kind) ? ul_option_text(options, UL_OPT_WEIGHTS) : NULL,
        ul_option_text(options, UL_OPT_PERSON),
        is_split(spec) ? ul_option_text(options, UL_OPT_TIME) : NULL};
    const double *exposure = NULL;
    ul_wanted wanted = {0};
    UL_TRY(ul_want_terms(ctx, arena, &wanted, &spec->covariates));
    for (size_t k = 0; k < UL_COUNT(columns); k++)
        if (columns[k])
            UL_TRY(ul_want_column(ctx, arena, &wanted, columns[k], false));
    UL_TRY(ul_select_columns(ctx, arena, all, &wanted, table));
    UL_APPEND(ctx, arena, table->columns, table->column_count, all->columns[all->column_count - 1]);
    UL_TRY(ul_drop_incomplete(ctx, arena, table, table->column_count));
    UL_TRY(ul_numbers_for(ctx, table, options, UL_OPT_EXPOSURE, &exposure));
    if (exposure)
        UL_TRY(ul_drop_weightless(ctx, arena, table, ul_option_text(options, UL_OPT_EXPOSURE)));
    if (keeps_weights(spec, kind) && ul_given(options, UL_OPT_WEIGHTS))
        UL_TRY(ul_drop_weightless(ctx, arena, table, ul_option_text(options, UL_OPT_WEIGHTS)));
    return is_split(spec) ? keep_first_rows(ctx, arena, options, table) : UNLURK_OK;
}

static unlurk_status read_treatment(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                    const ul_table *table, const ul_part *own,
                                    ul_population *made) {
    ul_response z;
    UL_TRY(ul_response_of(ctx, arena, table, spec->options, UL_OPT_TREATMENT, &spec->treatment,
                          own->response.levels[1] ? UL_CODE_ALWAYS : UL_CODE_IF_NEEDED, &z));
    for (size_t i = 0; i < table->rows; i++)
        z.values[i] = (z.values[i] - own->centre) / own->scale;
    made->z = z.values;
    return UNLURK_OK;
}

static unlurk_status add_design(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                const ul_table *table, ul_population *made) {
    const char *strata =
        spec->target ? NULL : ul_option_text(spec->options, UL_OPT_BASELINE_STRATA);
    UL_SCRATCH(scratch);
    ul_terms terms = spec->covariates;
    ul_expansion expansion;
    if (strata)
        UL_COPY(ctx, arena, terms.terms, terms.terms, terms.count);
    if (strata)
        UL_TRY(ul_add_fixed_effect(ctx, arena, strata, &terms));
    UL_TRY(ul_expand_covariates(ctx, &scratch, spec, &terms, table, &expansion));
    UL_TRY(ul_design_of(ctx, arena, &expansion, made->weight, &made->design));
    if (!spec->is_summarised && !spec->target)
        return UNLURK_OK;
    UL_TRY(ul_recall_given_columns(ctx, arena, &expansion, made->weight, &made->design));
    UL_TRY(ul_profile_terms(ctx, arena, &expansion, &made->terms));
    UL_NEW(ctx, arena, made->is_free, ul_width(&made->design.q));
    UL_NEW(ctx, arena, made->separating, terms.count);
    memset(made->is_free, true, ul_width(&made->design.q));
    const ul_separable treatment = {"treatment", spec->treatment.column, made->z,
                                    false,       made->separating,       NULL};
    return ul_is_binary(spec->families[1])
               ? ul_find_separated(ctx, arena, &expansion, &made->design, made->weight, treatment,
                                   &made->separated, made->is_free)
               : UNLURK_OK;
}

typedef struct {
    const ul_model_spec *spec;
    const ul_table *all, *own;
    ul_dataset *dataset;
} source;

static unlurk_status place_rows(unlurk_context *ctx, ul_arena *arena, source from,
                                const ul_table *table, ul_population *made) {
    UL_NEW(ctx, arena, made->row_of, from.own->rows);
    UL_TEMPORARY(ctx, place_after, from.all->rows, size_t);
    for (size_t i = 0; i < table->rows; i++)
        place_after[row_number(table, i)] = i + 1;
    for (size_t i = 0; i < from.own->rows; i++)
        made->row_of[i] = place_after[row_number(from.own, i)] - 1;
    return UNLURK_OK;
}

/* A table's cells give the variance among all its people, whose number is far above k. */
static void set_sigma(ul_dataset *dataset, const ul_population *of, double mean_square) {
    const double people = (double)of->people,
                 df = fmax(people - (double)ul_width(&of->design.q), 1.0);
    dataset->treatment.sigma =
        dataset->treatment.scale *
        sqrt(mean_square * (dataset->is_person_time_table ? 1.0 : people / df));
}

static unlurk_status measure_dose(unlurk_context *ctx, const ul_population *of,
                                  ul_dataset *dataset) {
    const ul_matrix *q = &of->design.q;
    double squares = 0.0;
    UL_TEMPORARY(ctx, coefficients, ul_width(q), double);
    UL_TEMPORARY(ctx, fitted, q->rows, double);
    ul_mean_products(ctx, q, of->weight, of->z, coefficients);
    ul_predict(ctx, q, coefficients, 1, fitted);
    for (size_t i = 0; i < q->rows; i++)
        squares += of->weight[i] * (of->z[i] - fitted[i]) * (of->z[i] - fitted[i]);
    squares = ul_shard_total(ctx, squares) / (double)q->all_rows;
    if (!(squares > NO_VARIANCE))
        return ul_refuse_decided_treatment(ctx, dataset);
    set_sigma(dataset, of, squares);
    return UNLURK_OK;
}

/* Each of a person's rows counts as its share of one. */
static unlurk_status share_out_people(unlurk_context *ctx, ul_arena *arena,
                                      const unlurk_options *options, const ul_table *table,
                                      ul_population *made) {
    UL_SCRATCH(scratch);
    ul_factor people;
    UL_TRY(ul_groups_in(ctx, &scratch, options, table, ul_option_text(options, UL_OPT_PERSON),
                        &people));
    UL_ARRAY(ctx, &scratch, rows, people.count, double);
    UL_ARRAY(ctx, arena, shares, table->rows, double);
    for (size_t i = 0; i < table->rows; i++)
        rows[people.codes[i]]++;
    for (size_t i = 0; i < table->rows; i++)
        shares[i] = 1.0 / rows[people.codes[i]];
    made->frequency = shares;
    made->people = ul_shard_count(ctx, people.count);
    return UNLURK_OK;
}

/* The rows of a table's other outcomes may take this fit with the population. */
static unlurk_status fit_to_lend(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                 ul_population *of) {
    return spec->is_table_row && spec->covariates.count > 0 && ul_is_binary(spec->families[1])
               ? ul_fit_treatment(ctx, arena, of, UL_LOGIT, &of->log_odds)
               : UNLURK_OK;
}

static unlurk_status add_population(unlurk_context *ctx, ul_arena *arena, source from,
                                    ul_population_kind kind, ul_table table,
                                    ul_population **added) {
    const ul_model_spec *spec = from.spec;
    const ul_option factors[] = {time_column(spec, from.dataset), UL_OPT_WEIGHTS};
    const size_t first_factor = spec->target ? 1 : 0;
    UL_ARRAY(ctx, arena, made, 1, ul_population);
    made->people = ul_people_in(ctx, spec->options, &table);
    if (from.dataset->frequency)
        UL_COPY(ctx, arena, made->frequency, ul_frequencies_in(spec->options, &table), table.rows);
    else if (!spec->is_survival && ul_given(spec->options, UL_OPT_PERSON))
        UL_TRY(share_out_people(ctx, arena, spec->options, &table, made));
    UL_TRY(ul_read_weights(ctx, arena, spec->options, &table, factors + first_factor,
                           1 + keeps_weights(spec, kind) - first_factor, &made->weight));
    UL_TRY(read_treatment(ctx, arena, spec, &table, &from.dataset->treatment, made));
    UL_TRY(add_design(ctx, arena, spec, &table, made));
    UL_TRY(place_rows(ctx, arena, from, &table, made));
    if (kind == UL_AT_RISK && ul_has_scale(spec->families[1]))
        UL_TRY(measure_dose(ctx, made, from.dataset));
    from.dataset->populations[kind] = *added = made;
    if (!spec->target)
        UL_TRY(fit_to_lend(ctx, arena, spec, made));
    return UNLURK_OK;
}

static unlurk_status make_population(unlurk_context *ctx, ul_arena *scratch, ul_arena *arena,
                                     source from, ul_population_kind kind, ul_table *table,
                                     ul_population **made) {
    UL_TRY(choose_rows(ctx, scratch, from.spec, kind, kind == UL_AT_RISK ? from.own : from.all,
                       table));
    return add_population(ctx, arena, from, kind, *table, made);
}

unlurk_status ul_add_unweighted(unlurk_context *ctx, ul_arena *scratch, ul_arena *arena,
                                const ul_model_spec *spec, const ul_table *all, const ul_table *own,
                                ul_dataset *dataset, ul_table *table, ul_population **made) {
    return UL_QUIETLY(ctx, make_population(ctx, scratch, arena, (source){spec, all, own, dataset},
                                           UL_UNWEIGHTED, table, made));
}

/* Its own warnings would repeat the dataset's, or speak of rows that the user did not ask about. */
static unlurk_status try_population(unlurk_context *ctx, ul_arena *arena, source from,
                                    ul_population_kind kind) {
    UL_SCRATCH(scratch);
    ul_table table;
    ul_population *made = NULL;
    const unlurk_status status =
        UL_QUIETLY(ctx, make_population(ctx, &scratch, arena, from, kind, &table, &made));
    if (status != UNLURK_ERR_DATA)
        return status;
    ul_warn(ctx, "%s: %s",
            kind == UL_AT_RISK
                ? "the benchmarks, and a dose's spread, are measured on the rows as they are and "
                  "may be far off, since the treatment has no model by person, person-time or "
                  "baseline strata"
                : "the benchmarks look too weak if the weights balance the covariates, and that "
                  "could not be checked on the rows of weight 0",
            ctx->error);
    return UNLURK_OK;
}

unlurk_status ul_add_populations(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                 const ul_expansion *expansion, const ul_table *all,
                                 const ul_table *own, ul_dataset *dataset) {
    const source from = {spec, all, own, dataset};
    const bool is_dose = ul_has_scale(spec->families[1]);
    UL_ARRAY(ctx, arena, sampled, 1, ul_population);
    *sampled = (ul_population){.design = dataset->design,
                               .weight = dataset->sample.weight,
                               .frequency = dataset->frequency,
                               .z = dataset->sample.z,
                               .separated = dataset->sample.separated_z,
                               .is_free = dataset->treatment.is_free,
                               .separating = dataset->treatment.separating,
                               .people = dataset->people};
    dataset->populations[UL_AS_SAMPLED] = dataset->populations[UL_AT_RISK] = sampled;
    if (spec->is_summarised)
        UL_TRY(ul_profile_terms(ctx, arena, expansion, &sampled->terms));
    if (is_dose)
        set_sigma(dataset, sampled, 1.0);
    if (spec->target)
        return UNLURK_OK;
    if ((differs_at_risk(spec) || dataset->is_person_time_table) &&
        (is_dose || (spec->is_summarised && spec->covariates.count > 0)))
        UL_TRY(try_population(ctx, arena, from, UL_AT_RISK));
    if (dataset->populations[UL_AT_RISK] == sampled)
        UL_TRY(fit_to_lend(ctx, arena, spec, sampled));
    return refits_unweighted(spec) ? try_population(ctx, arena, from, UL_UNWEIGHTED) : UNLURK_OK;
}

unlurk_status ul_fit_treatment(unlurk_context *ctx, ul_arena *arena, const ul_population *of,
                               ul_family family, const double **coefficients) {
    if (of->log_odds && family == UL_LOGIT) {
        *coefficients = of->log_odds;
        return UNLURK_OK;
    }
    const ul_glm glm = ul_glm_on(&of->design.q, family, of->z, of->weight, of->separated);
    UL_SCRATCH(scratch);
    ul_fit fit;
    UL_TRY(ul_start_glm(ctx, &scratch, &glm, &fit));
    UL_NEW(ctx, arena, fit.coefficients, ul_glm_size(&glm));
    memcpy(fit.information.is_free, of->is_free, glm.columns);
    UL_TRY(ul_fit_glm(ctx, &glm, &fit));
    *coefficients = fit.state == UL_FIT_CONVERGED ? fit.coefficients : NULL;
    return UNLURK_OK;
}
