#include "host/methods/corrections/survey.h"

#include "host/inference/variance.h"
#include "host/methods/corrections/concatenation.h"
#include "host/model/matrix.h"
#include "host/model/rows.h"

ul_survey ul_plain_survey(size_t first, size_t second) {
    return (ul_survey){.rows = {first, second},
                       .sampling.plan = ul_independent_rows(first + second, NULL),
                       .fewest_units = second ? ul_smaller(first, second) : first};
}

static unlurk_status with_survey(unlurk_context *ctx, ul_arena *arena,
                                 const unlurk_options *options, const ul_wanted *own,
                                 ul_wanted *all) {
    *all = (ul_wanted){0};
    for (size_t i = 0; i < own->count; i++)
        UL_APPEND(ctx, arena, all->columns, all->count, own->columns[i]);
    if (ul_given(options, UL_OPT_WEIGHTS))
        UL_TRY(ul_want_column(ctx, arena, all, ul_option_text(options, UL_OPT_WEIGHTS), false));
    return ul_want_sampling(ctx, arena, options, all);
}

unlurk_status ul_load_surveyed(unlurk_context *ctx, ul_arena *arena, const ul_request *request,
                               size_t index, const ul_wanted *wanted, ul_table *loaded) {
    ul_wanted all;
    UL_TRY(with_survey(ctx, arena, request->options, wanted, &all));
    return ul_load_table(ctx, arena, request->data, index, request->options, &all, loaded);
}

static bool has_groups(const unlurk_options *options) {
    return ul_given(options, UL_OPT_CLUSTER) || ul_given(options, UL_OPT_STRATA);
}

/* With groups, a last column tells where the rows were. */
static unlurk_status keep_usable(unlurk_context *ctx, ul_arena *arena,
                                 const unlurk_options *options, const ul_wanted *wanted,
                                 ul_table *table) {
    ul_wanted all;
    UL_TRY(with_survey(ctx, arena, options, wanted, &all));
    UL_TRY(ul_select_columns(ctx, arena, table, &all, table));
    if (has_groups(options))
        UL_TRY(ul_number_rows(ctx, arena, table));
    UL_TRY(ul_drop_incomplete(ctx, arena, table, table->column_count));
    return ul_given(options, UL_OPT_WEIGHTS)
               ? ul_drop_weightless(ctx, arena, table, ul_option_text(options, UL_OPT_WEIGHTS))
               : UNLURK_OK;
}

/* False if some file has no weight. */
static bool scale_weights(const ul_survey *survey, double *weight) {
    for (size_t file = 0; file < 2 && survey->rows[file] > 0; weight += survey->rows[file++]) {
        double greatest = 0.0, total = 0.0;
        for (size_t i = 0; i < survey->rows[file]; i++)
            greatest = weight[i] > greatest ? weight[i] : greatest;
        if (greatest == 0.0)
            return false;
        for (size_t i = 0; i < survey->rows[file]; i++)
            total += weight[i] /= greatest;
        for (size_t i = 0; i < survey->rows[file]; i++)
            weight[i] *= (double)survey->rows[file] / total;
    }
    return true;
}

static const double *last_column(const ul_table *table) {
    return table->columns[table->column_count - 1].values;
}

/* Restates a sampling of sorted rows for the rows as they are, which `places` gives for each. */
static unlurk_status unsort(unlurk_context *ctx, ul_arena *arena, const double *places, size_t rows,
                            ul_sampling *sampling) {
    UL_ARRAY(ctx, arena, unit_of, rows, uint32_t);
    for (uint32_t i = 0; i < rows; i++)
        unit_of[(size_t)places[i]] = sampling->units.of_row ? sampling->units.of_row[i] : i;
    sampling->units = (ul_units){sampling->units.count, unit_of, NULL};
    for (size_t k = 0; k < sampling->plan.count; k++) {
        ul_variance_term *term = &sampling->plan.terms[k];
        double *factors = NULL;
        UL_ARRAY(ctx, arena, order, rows, uint32_t);
        if (term->factors)
            UL_NEW(ctx, arena, factors, rows);
        for (size_t i = 0; i < rows; i++)
            order[i] = (uint32_t)places[term->order ? term->order[i] : i];
        for (size_t i = 0; factors && i < rows; i++)
            factors[(size_t)places[i]] = term->factors[i];
        term->order = order;
        term->factors = factors;
    }
    return UNLURK_OK;
}

static unlurk_status count_units(unlurk_context *ctx, const ul_table *tables, ul_survey *survey) {
    const ul_units units = survey->sampling.units;
    for (size_t file = 0; file < 2 && survey->rows[file] > 0; file++) {
        size_t count = 0;
        UL_TEMPORARY(ctx, is_seen, units.count, bool);
        for (size_t i = 0; i < survey->rows[file]; i++) {
            const uint32_t unit = units.of_row[file * survey->rows[0] + i];
            count += !is_seen[unit];
            is_seen[unit] = true;
        }
        if (count < 2)
            return UL_BAD_DATA(ctx,
                               "every row of %s is in a single cluster; a standard error needs "
                               "many, so leave out --cluster",
                               tables[file].source);
        survey->fewest_units = ul_smaller(survey->fewest_units, count);
    }
    return UNLURK_OK;
}

/* The groups are sorted in a table of their own, so that the files need not be. */
static unlurk_status plan_groups(unlurk_context *ctx, ul_arena *arena,
                                 const unlurk_options *options, const ul_table *loaded,
                                 const ul_table *tables, ul_survey *survey) {
    UL_SCRATCH(scratch);
    const size_t rows = ul_survey_rows(survey);
    ul_wanted wanted = {0};
    ul_table groups;
    UL_TEMPORARY(ctx, kept, rows, uint32_t);
    for (size_t file = 0, row = 0; file < 2; file++)
        for (size_t i = 0; i < survey->rows[file]; i++)
            kept[row++] = (uint32_t)(file * loaded->rows) + (uint32_t)last_column(&tables[file])[i];
    UL_TRY(ul_want_sampling(ctx, &scratch, options, &wanted));
    UL_TRY(survey->rows[1] ? ul_concatenate_tables(ctx, &scratch, loaded, &wanted, &groups)
                           : ul_select_columns(ctx, &scratch, loaded, &wanted, &groups));
    UL_TRY(ul_begin_sampling(ctx, arena, options, ul_option_text(options, UL_OPT_CLUSTER), &groups,
                             &survey->sampling));
    UL_TRY(ul_take_rows(ctx, &scratch, &groups, kept, rows, &groups));
    UL_TRY(ul_number_rows(ctx, &scratch, &groups));
    UL_TRY(ul_finish_sampling(ctx, &scratch, arena, &groups, &survey->sampling));
    UL_TRY(unsort(ctx, arena, last_column(&groups), rows, &survey->sampling));
    return count_units(ctx, tables, survey);
}

unlurk_status ul_read_survey(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                             const ul_wanted *wanted, ul_table *tables, size_t count,
                             ul_survey *survey) {
    ul_table loaded[2] = {{0}};
    for (size_t file = 0; file < count; file++) {
        loaded[file] = tables[file];
        UL_TRY(keep_usable(ctx, arena, options, &wanted[file], &tables[file]));
    }
    *survey = ul_plain_survey(tables->rows, count > 1 ? tables[1].rows : 0);
    survey->dropped = loaded[0].rows + loaded[1].rows - ul_survey_rows(survey);
    survey->is_given = has_groups(options) || ul_given(options, UL_OPT_WEIGHTS);
    if (ul_given(options, UL_OPT_WEIGHTS)) {
        UL_NEW(ctx, arena, survey->weight, ul_survey_rows(survey));
        for (size_t file = 0; file < count; file++) {
            const double *values = NULL;
            UL_TRY(ul_numbers_for(ctx, &tables[file], options, UL_OPT_WEIGHTS, &values));
            memcpy(survey->weight + file * tables->rows, values,
                   tables[file].rows * sizeof *values);
        }
        scale_weights(survey, survey->weight);
    }
    return has_groups(options) ? plan_groups(ctx, arena, options, loaded, tables, survey)
                               : UNLURK_OK;
}

unlurk_status ul_weigh_resample(unlurk_context *ctx, const ul_survey *survey, const double *counts,
                                double *weight) {
    for (size_t i = 0; i < ul_survey_rows(survey); i++)
        weight[i] = counts[i] * ul_weight_at(survey->weight, i);
    return !survey->is_given || scale_weights(survey, weight)
               ? UNLURK_OK
               : UL_BAD_DATA(ctx, "a resample has no row of one file");
}

void ul_put_survey(unlurk_context *ctx, const unlurk_options *options, const ul_survey *survey,
                   json_t *result) {
    static const ul_option NAMED[] = {UL_OPT_WEIGHTS, UL_OPT_CLUSTER, UL_OPT_STRATA};
    const ul_sampling *sampling = &survey->sampling;
    const struct {
        const char *key;
        size_t count;
    } counts[] = {{"n_clusters", sampling->cluster_counts[0]},
                  {"n_second_clusters", sampling->cluster_counts[1]},
                  {"n_strata", sampling->stratum_count}};
    for (size_t k = 0; k < UL_COUNT(NAMED); k++) {
        ul_put_text(ctx, result, ul_option_name(NAMED[k]), ul_option_text(options, NAMED[k]));
        ul_put(ctx, result, counts[k].key,
               counts[k].count ? json_integer((json_int_t)counts[k].count) : json_null());
    }
}
