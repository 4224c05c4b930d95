/* The steps from options and files to a dataset, in their order. Only this folder takes them. */
#pragma once

#include "host/study/dataset.h"

unlurk_status ul_read_model_spec(unlurk_context *ctx, ul_arena *arena,
                                 const unlurk_options *options, ul_model_spec *spec);

/* Refuses a table in which one column has two roles. */
unlurk_status ul_check_roles(unlurk_context *ctx, const ul_model_spec *spec, const ul_table *table);

/* The covariates' columns, with a large factor absorbed if the back end allows. */
unlurk_status ul_expand_covariates(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                   const ul_terms *terms, const ul_table *table,
                                   ul_expansion *expansion);

/* Reads --modifiers and --predictions into a spec that has its covariates. */
unlurk_status ul_read_effect_terms(unlurk_context *ctx, ul_arena *arena, ul_model_spec *spec);

/* Then reads --balance and the weights' target. */
unlurk_status ul_read_balance(unlurk_context *ctx, ul_arena *arena, ul_model_spec *spec);

/* Fits the propensity, makes any weights from it, and measures the balance. The tables are as for
 * ul_add_populations(), and the dataset has its treatment. */
unlurk_status ul_add_balance(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                             const ul_table *all, const ul_table *own, ul_dataset *dataset);

/* Adds the modifiers and the predictions, from a `table` of the dataset's own rows. */
unlurk_status ul_add_effect_terms(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                  const ul_table *table, ul_dataset *dataset);

/* Whether a model has populations beside its own rows. */
bool ul_has_other_populations(const ul_model_spec *spec);

/* The tables are that of all rows and that of the dataset's, both numbered if there are other
 * populations. One that is unusable gets a warning. A dose gets its sigma here. */
unlurk_status ul_add_populations(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                 const ul_expansion *expansion, const ul_table *all,
                                 const ul_table *own, ul_dataset *dataset);

/* Adds the unweighted population alone. `*table` gets its rows, in `scratch`. */
unlurk_status ul_add_unweighted(unlurk_context *ctx, ul_arena *scratch, ul_arena *arena,
                                const ul_model_spec *spec, const ul_table *all, const ul_table *own,
                                ul_dataset *dataset, ul_table *table, ul_population **made);

/* The model's columns, and those that only its imputation needs. */
unlurk_status ul_want_imputations(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                  ul_terms *helpers, ul_wanted *wanted);

/* One table, or imputations: given as files, stacked in one file, or made here. In that last case
 * `*with_gaps` is the table that they complete. */
unlurk_status ul_load_imputations(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                  const unlurk_data *data, ul_tables *tables,
                                  const ul_table **with_gaps);

/* Makes each row of a table of trials a cluster, if they differ by more than chance. */
unlurk_status ul_cluster_if_overdispersed(unlurk_context *ctx, ul_arena *arena, ul_model_spec *spec,
                                          const ul_table *table);

/* `table` has the model's columns, and is left with the dataset's rows. `*in_arms` gets it as it
 * was before rows of weight 0 and incomplete ones went; both are then numbered if `numbered`. */
unlurk_status ul_choose_rows(unlurk_context *ctx, ul_arena *scratch, ul_arena *arena,
                             const ul_model_spec *spec, bool numbered, ul_table *table,
                             ul_table *in_arms, ul_dataset *dataset);

/* The product of the frequencies and of the columns that `factors` name, with a mean of 1, which
 * changes neither an estimate nor its sandwich. */
unlurk_status ul_read_weights(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                              const ul_table *table, const ul_option *factors, size_t count,
                              const double **weights);

/* The dataset has its treatment and its outcome. A Gaussian outcome has the offset taken off it. */
unlurk_status ul_add_follow_up(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                               const ul_table *table, ul_dataset *dataset);

/* For a dataset that has those times. */
unlurk_status ul_add_horizon(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                             const ul_table *table, ul_times times, size_t strata,
                             ul_dataset *dataset);

/* Sets the projections alone. `squares` gets the mean squares of z and y themselves. */
unlurk_status ul_project(unlurk_context *ctx, ul_arena *arena, ul_dataset *dataset,
                         double squares[2]);

/* Gives each Gaussian part a residual deviation of 1, and sets the projections. */
unlurk_status ul_standardise(unlurk_context *ctx, ul_arena *arena, ul_dataset *dataset);

unlurk_status ul_refuse_decided_treatment(unlurk_context *ctx, const ul_dataset *dataset);
