/* Studies whose numbers are computed rightly, yet mislead. See "Warnings" in docs/models.md. */
#pragma once

#include "host/study/outcome_model.h"

#define UL_MOST_DISPERSION 1.5

/* Of a table as it was read, whose imputations no option numbers. */
void ul_warn_of_stacking(unlurk_context *ctx, const ul_table *table);

/* For a variance that takes the rows one by one; and for a logit or probit model. */
void ul_warn_of_many_coefficients(unlurk_context *ctx, size_t rows, size_t coefficients,
                                  const char *remedy);
void ul_warn_of_small_levels(unlurk_context *ctx, size_t rows, size_t levels, const char *remedy);

/* Of a dataset that has its design, the table of its rows, and its covariates. */
unlurk_status ul_diagnose_design(unlurk_context *ctx, const ul_model_spec *spec,
                                 const ul_table *table, const ul_expansion *expansion,
                                 const ul_dataset *dataset);

/* Of counts at their ordinary fit. */
void ul_warn_of_dispersion(unlurk_context *ctx, const ul_outcome_model *model);

/* Whether all rows differ in the treatment and the covariates, or else `by_outcome`, though each of
 * those has few values. */
unlurk_status ul_is_table_of_cells(unlurk_context *ctx, const ul_model_spec *spec,
                                   const ul_table *table, bool by_outcome, bool *is_table);
