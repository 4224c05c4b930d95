#include "host/study/diagnostics.h"
#include "host/model/rows.h"
#include "host/ranks/ranks.h"
#include "host/study/arms.h"
#include "host/study/survival_rows.h"

enum {
    FEWEST_ROWS_FOR_A_COEFFICIENT = 10,
    FEWEST_EVENTS_FOR_A_COEFFICIENT = 5,
    MOST_VALUES_OF_A_MARGIN = 50,
    FEWEST_INCIDENTAL_LEVELS = 10,
    FEW_ROWS_FOR_A_LEVEL = 20
};

void ul_warn_of_stacking(unlurk_context *ctx, const ul_table *table) {
    static const char *const NAMES[] = {".imp",        "_mi_m",      "_Imputation_",
                                        "Imputation_", "imputation", "_mj"};
    for (size_t i = 0; i < UL_COUNT(NAMES); i++)
        for (size_t j = 0; j < table->column_count; j++)
            if (strcasecmp(table->columns[j].name, NAMES[i]) == 0)
                ul_warn(ctx,
                        "%s has a column '%s', so it may stack several imputations, which makes "
                        "standard errors far too small; if so, add --imputation-column %s",
                        table->source, table->columns[j].name, table->columns[j].name);
}

unlurk_status ul_is_table_of_cells(unlurk_context *ctx, const ul_model_spec *spec,
                                   const ul_table *table, bool by_outcome, bool *is_table) {
    const size_t most =
        ul_smaller(ul_larger(ul_shard_count(ctx, table->rows) / 2, 2), MOST_VALUES_OF_A_MARGIN);
    UL_DICTIONARY(cells);
    UL_TEXT(key);
    UL_TEMPORARY(ctx, margins, table->column_count, const double *);
    size_t count = 0;
    *is_table = true;
    for (const ul_column *column = table->columns;
         *is_table && column < table->columns + table->column_count; column++) {
        UL_SCRATCH(scratch);
        ul_factor margin = {0};
        if (!ul_is_margin(spec, table, column, by_outcome))
            continue;
        margins[count++] = column->values;
        if (!column->is_text)
            UL_TRY(ul_factor_of(ctx, &scratch, column, table->rows, most, UL_CASE_APART, &margin));
        *is_table = margin.count <= most;
    }
    for (size_t i = 0; *is_table && i < table->rows; i++) {
        key.length = 0;
        for (size_t j = 0; j < count; j++)
            ul_append(&key, (const char *)&margins[j][i], sizeof(double));
        *is_table =
            ul_dictionary_add(&cells, (ul_span){ul_text_of(&key), key.length}, i) == (int64_t)i;
    }
    *is_table = ul_shard_count(ctx, !*is_table) == 0;
    return UNLURK_OK;
}

static unlurk_status warn_of_counts_as_weights(unlurk_context *ctx, const ul_model_spec *spec,
                                               const ul_table *table) {
    const unlurk_options *options = spec->options;
    const double *weights = NULL;
    size_t fractions = 0, several = 0;
    bool is_table = false;
    UL_TRY(ul_numbers_for(ctx, table, options, UL_OPT_WEIGHTS, &weights));
    for (size_t i = 0; weights && i < table->rows; i++) {
        fractions += weights[i] != floor(weights[i]);
        several += weights[i] > 1.0;
    }
    if (weights && ul_shard_count(ctx, fractions) == 0 && ul_shard_count(ctx, several) > 0)
        UL_TRY(ul_is_table_of_cells(ctx, spec, table, true, &is_table));
    if (is_table)
        ul_warn(ctx,
                "the weights are whole numbers and the rows are the cells of a table; if '%s' "
                "counts people, give it as --frequency, or standard errors are far too large",
                ul_option_text(options, UL_OPT_WEIGHTS));
    return UNLURK_OK;
}

static void warn_of_few_events(unlurk_context *ctx, const ul_model_spec *spec,
                               const ul_dataset *dataset, size_t coefficients) {
    const ul_sample *sample = &dataset->sample;
    double events = 0.0;
    for (size_t i = 0; i < sample->rows; i++)
        events += sample->y[i] * ul_weight_at(dataset->frequency, i);
    events = ul_shard_total(ctx, events);
    const double others =
        ul_is_binary(sample->outcome) ? (double)dataset->people - events : INFINITY;
    if (!ul_has_scale(sample->outcome) &&
        fmin(events, others) < (double)(FEWEST_EVENTS_FOR_A_COEFFICIENT * coefficients) &&
        (events == floor(events) || !spec->any_amount))
        ul_warn(ctx,
                "there are only %.0f %s for %zu coefficients, under %d for each, so the intervals "
                "are too short",
                fmin(events, others), others < events ? "non-events" : "events", coefficients,
                FEWEST_EVENTS_FOR_A_COEFFICIENT);
}

void ul_warn_of_many_coefficients(unlurk_context *ctx, size_t rows, size_t coefficients,
                                  const char *remedy) {
    if (FEWEST_ROWS_FOR_A_COEFFICIENT * coefficients > rows)
        ul_warn(ctx,
                "there are %zu coefficients for %zu rows, so the standard error is too small; %s",
                coefficients, rows, remedy);
}

void ul_warn_of_small_levels(unlurk_context *ctx, size_t rows, size_t levels, const char *remedy) {
    if (levels >= FEWEST_INCIDENTAL_LEVELS && rows < FEW_ROWS_FOR_A_LEVEL * levels)
        ul_warn(ctx,
                "a factor has only %.3g rows for each of its %zu levels, which biases a logit or "
                "probit coefficient away from 0, to twice its size with pairs; %s",
                (double)rows / (double)levels, levels, remedy);
}

unlurk_status ul_diagnose_design(unlurk_context *ctx, const ul_model_spec *spec,
                                 const ul_table *table, const ul_expansion *expansion,
                                 const ul_dataset *dataset) {
    const unlurk_options *options = spec->options;
    const size_t levels = expansion->most_levels;
    const bool has_own_variance =
        ul_given(options, UL_OPT_STD_ERROR) || ul_given(options, UL_OPT_CONF_LOW);
    const size_t coefficients =
        dataset->people - (size_t)ul_residual_df(dataset) - spec->is_survival;
    if (!dataset->clusters[0] && !dataset->has_few_counts && !ul_given(options, UL_OPT_VARIANCE) &&
        !has_own_variance)
        ul_warn_of_many_coefficients(ctx, dataset->people, coefficients,
                                     "add --variance hc1, or --cluster if rows come in groups");
    if (ul_is_binary(spec->families[0]))
        ul_warn_of_small_levels(
            ctx, dataset->people, levels,
            ul_given(options, UL_OPT_ESTIMATE)
                ? "the benchmarks are then too strong, and so is the estimate unless its model "
                  "allows for that"
                : "--outcome-family gaussian gives a risk difference that has no such bias");
    if (dataset->survival.strata > 1 && !dataset->survival.is_nested &&
        dataset->people < FEW_ROWS_FOR_A_LEVEL * dataset->survival.strata)
        ul_warn(ctx, "the baseline strata are small, so the standard error is too small, and a "
                     "bootstrap of rows is biased; give them as --cluster too");
    if (!has_own_variance || !ul_given(options, UL_OPT_FIXED_EFFECTS))
        warn_of_few_events(ctx, spec, dataset, coefficients);
    ul_warn_of_few_carriers(ctx, dataset);
    UL_TRY(ul_warn_of_own_products(ctx, expansion, table, spec, dataset));
    if (spec->is_survival)
        UL_TRY(ul_diagnose_survival(ctx, spec, table, dataset));
    return dataset->frequency ? UNLURK_OK : warn_of_counts_as_weights(ctx, spec, table);
}

void ul_warn_of_dispersion(unlurk_context *ctx, const ul_outcome_model *model) {
    const ul_dataset *dataset = model->dataset;
    const ul_sample *sample = &dataset->sample;
    double pearson = 0.0;
    if (sample->outcome != UL_POISSON)
        return;
    for (size_t i = 0; i < sample->rows; i++) {
        const double mean = exp(model->fit.index[i]);
        if (!sample->separated_y || sample->separated_y[i] == 0.0)
            pearson += sample->weight[i] * (sample->y[i] - mean) * (sample->y[i] - mean) / mean;
    }
    const double dispersion = ul_shard_total(ctx, pearson) / (double)dataset->rows *
                              (double)dataset->people / ul_residual_df(dataset);
    if (dispersion > UL_MOST_DISPERSION)
        ul_warn(ctx,
                "the counts are overdispersed (Pearson dispersion %.3g); the estimate under a "
                "working law leans on Poisson variance and may remove too "
                "little, but the worst case does not, so go by that",
                dispersion);
}
