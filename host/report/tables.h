/* The tables of the working law's estimates, as cells that any format can lay out. The first row of
 * each is its heading. */
#pragma once

#include "host/report/layout.h"

ul_text_table ul_tipping_table(const json_t *result);

/* What its strengths mean, and why any is missing. */
void ul_tipping_notes(const json_t *result, ul_text *out);

/* The `most` strongest benchmarks; with `both_signs`, also where they act as they do in the data.
 */
ul_text_table ul_benchmark_table(const json_t *result, size_t most, bool both_signs);

/* The estimate at a few strengths along the diagonal. */
ul_text_table ul_diagonal_table(const json_t *result);
