/* Which of a table's rows a dataset has, in what order, and what they weigh. */
#include "host/study/steps.h"

#include "host/model/rows.h"
#include "host/ranks/ranks.h"
#include "host/study/frequencies.h"

unlurk_status ul_read_weights(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                              const ul_table *table, const ul_option *factors, size_t count,
                              const double **weights) {
    const double *frequency = ul_frequencies_in(options, table),
                 all_rows = ul_shard_total(ctx, (double)table->rows);
    double *weight = NULL, mean = 0.0;
    bool varies = frequency;
    UL_KEEP(ctx, weight, ul_allocate_aligned(arena, ul_round_up(table->rows, UL_ROW_PADDING)));
    *weights = weight;
    for (size_t i = 0; i < table->rows; i++)
        weight[i] = ul_weight_at(frequency, i);
    for (size_t k = 0; k < count; k++) {
        const double *given = NULL;
        UL_TRY(ul_numbers_for(ctx, table, options, factors[k], &given));
        varies = varies || given;
        for (size_t i = 0; given && i < table->rows; i++)
            weight[i] *= factors[k] == UL_OPT_OFFSET ? exp(given[i]) : given[i];
    }
    if (!varies)
        return UNLURK_OK;
    for (size_t i = 0; i < table->rows; i++)
        mean += weight[i] / all_rows;
    mean = ul_shard_total(ctx, mean);
    for (size_t i = 0; i < table->rows; i++)
        weight[i] /= mean;
    return UNLURK_OK;
}

static unlurk_status take_sampling(unlurk_context *ctx, ul_arena *arena,
                                   const unlurk_options *options, const ul_table *table,
                                   const ul_sampling *sampling, ul_dataset *dataset) {
    dataset->sample = (ul_sample){.rows = table->rows,
                                  .stride = ul_round_up(table->rows, UL_ROW_PADDING),
                                  .units = sampling->units.count,
                                  .unit = sampling->units.of_row,
                                  .unit_start = sampling->units.start,
                                  .strata = sampling->within};
    dataset->variance = sampling->plan;
    dataset->strata = sampling->stratum_count;
    memcpy(dataset->clusters, sampling->cluster_counts, sizeof dataset->clusters);
    if (ul_frequency_column(options))
        UL_COPY(ctx, arena, dataset->frequency, ul_frequencies_in(options, table), table->rows);
    return ul_read_weights(ctx, arena, options, table, &(ul_option){UL_OPT_WEIGHTS}, 1,
                           &dataset->sample.weight);
}

unlurk_status ul_choose_rows(unlurk_context *ctx, ul_arena *scratch, ul_arena *arena,
                             const ul_model_spec *spec, bool numbered, ul_table *table,
                             ul_table *in_arms, ul_dataset *dataset) {
    const unlurk_options *options = spec->options;
    const size_t everybody = ul_people_in(ctx, options, table);
    ul_sampling sampling;
    UL_TRY(ul_begin_sampling(ctx, scratch, options, spec->cluster, table, &sampling));
    if (ul_given(options, UL_OPT_CONTROL))
        UL_TRY(ul_keep_two_arms(ctx, scratch, options, &spec->treatment, table));
    dataset->in_other_arms = everybody - ul_people_in(ctx, options, table);
    if (numbered)
        UL_TRY(ul_number_rows(ctx, scratch, table));
    *in_arms = *table;
    if (ul_given(options, UL_OPT_WEIGHTS))
        UL_TRY(ul_drop_weightless(ctx, scratch, table, ul_option_text(options, UL_OPT_WEIGHTS)));
    UL_TRY(ul_drop_incomplete(ctx, scratch, table, table->column_count));
    dataset->rows = ul_shard_count(ctx, table->rows);
    dataset->people = ul_people_in(ctx, options, table);
    dataset->dropped = everybody - dataset->in_other_arms - dataset->people;
    if (table->rows == 0)
        return UL_BAD_DATA(ctx, "one rank is left with no complete row; use fewer ranks");
    if (!sampling.strata && !sampling.clusters[0])
        UL_TRY(ul_gather_levels(ctx, scratch, &spec->covariates, table));
    UL_TRY(ul_finish_sampling(ctx, scratch, arena, table, &sampling));
    return take_sampling(ctx, arena, options, table, &sampling, dataset);
}
