/* The covariance of a table's estimates, under the sampling plan of all its rows. */
#pragma once

#include "host/methods/analysis/table/cells.h"

/* Of the `count` rows that are `chosen`, which all have a fit. It is in their standard errors. */
unlurk_status ul_table_covariance(const ul_table_layout *layout, const ul_table_cell *cells,
                                  const size_t *chosen, size_t count, double *covariance);
