/* The tables of the worst case. One has no alignment if the result has nothing for it. */
#pragma once

#include "host/report/layout.h"

/* At bound's own points, or for analyze along the diagonal. */
ul_text_table ul_bounds_table(const json_t *result);

/* Says what that table bounds, as in "The odds ratio under the worst confounder of each strength".
 */
void ul_bounds_caption(const json_t *result, ul_text *out);

ul_text_table ul_effects_table(const json_t *result);

/* Of the `most` first benchmarks. */
ul_text_table ul_worst_benchmark_table(const json_t *result, size_t most);
ul_text_table ul_least_squares_table(const json_t *result, size_t most);
