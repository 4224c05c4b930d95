/* What carries the comparison of the arms, and covariates that spoil it. */
#pragma once

#include "host/study/dataset.h"

/* Warns if few rows or clusters carry an arm, or a dose. */
void ul_warn_of_few_carriers(unlurk_context *ctx, const ul_dataset *dataset);

/* Warns of a column that was made by multiplying the treatment by another. `table` has the
 * dataset's rows, whose dose is not yet standardised. */
unlurk_status ul_warn_of_own_products(unlurk_context *ctx, const ul_expansion *expansion,
                                      const ul_table *table, const ul_model_spec *spec,
                                      const ul_dataset *dataset);
