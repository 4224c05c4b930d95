/* Which of a table's rows a dataset has, in what order, and what they weigh. */
#pragma once

#include "host/methods/sensitivity/dataset.h"

/* `table` has the model's columns, and is left with the dataset's rows. `*in_arms` gets it as it
 * was before rows of weight 0 and incomplete ones went; both are then numbered if `numbered`. */
unlurk_status ul_choose_rows(unlurk_context *ctx, ul_arena *scratch, ul_arena *arena,
                             const ul_model_spec *spec, bool numbered, ul_table *table,
                             ul_table *in_arms, ul_dataset *dataset);

/* The product of the weights, unless they are left out, and the frequencies; with a mean of 1,
 * which changes neither an estimate nor its sandwich. */
unlurk_status ul_read_weights(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                              const ul_table *table, bool with_weights, const double **weights);

/* A copy of the frequencies, or NULL if there are none. */
unlurk_status ul_keep_frequencies(unlurk_context *ctx, ul_arena *arena,
                                  const unlurk_options *options, const ul_table *table,
                                  const double **frequency);
