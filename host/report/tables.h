/* The tables of results, as cells that any format can lay out. The first row of each is its
 * heading. One has no alignment if the result has nothing for it. */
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

/* At bound's own points, or for analyze along the diagonal. */
ul_text_table ul_bounds_table(const json_t *result);

/* Says what that table bounds, as in "The odds ratio under the worst confounder of each strength".
 */
void ul_bounds_caption(const json_t *result, ul_text *out);

ul_text_table ul_effects_table(const json_t *result);

/* Of the `most` first benchmarks. */
ul_text_table ul_worst_benchmark_table(const json_t *result, size_t most);
ul_text_table ul_least_squares_table(const json_t *result, size_t most);

typedef struct {
    const char *heading, *note;
    bool in_brief; /* whether the text has it too, and not only the report */
    ul_text_table (*make)(const json_t *result);
} ul_correction_table;

/* The estimates come first, and the list ends in an entry with no heading. */
extern const ul_correction_table ul_correction_tables[];

/* Like "between 0.1 and 0.4" or "any value". */
void ul_robust_set_words(const json_t *entry, ul_text *out);
