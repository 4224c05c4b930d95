/* What a dataset holds for the worst case and the benchmarks, beyond its estimating equations. */
#pragma once

#include "host/methods/sensitivity/dataset.h"

/* Reads --modifiers and --predictions into a spec that has its covariates. */
unlurk_status ul_read_extra_terms(unlurk_context *ctx, ul_arena *arena, ul_model_spec *spec);

/* `table` has the dataset's own rows, and `expansion` its covariates. */
unlurk_status ul_add_extras(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                            const ul_table *table, const ul_expansion *expansion,
                            ul_dataset *dataset);

/* The reference back end stays dense, as the check. */
unlurk_status ul_expand_covariates(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                   const ul_table *table, ul_expansion *expansion);

/* Both tables are numbered: that of all rows, and that of the dataset's. If the former is unusable,
 * there is a warning in place of the model. */
unlurk_status ul_add_unweighted(unlurk_context *ctx, ul_arena *arena, const ul_model_spec *spec,
                                const ul_table *all, const ul_table *own, ul_dataset *dataset);
