/* The tables of results, as cells that any format can lay out. The first row of each is its
 * heading, and each is on one scale, which its caption names. */
#pragma once

#include "host/report/figures/scale.h"
#include "host/report/figures/sides.h"
#include "host/report/layout.h"

typedef struct {
    /* It has no alignment if the result has nothing for it.  */
    ul_text_table (*make)(const json_t *result);
    void (*caption)(const json_t *result, ul_text *out);
    const char *fixed_caption; /* in its place */
} ul_table_kind;

/* It takes the place of what `room` held. */
const char *ul_caption_of_table(const ul_table_kind *kind, const json_t *result, ul_text *room);

extern const ul_table_kind ul_bounds_table, ul_differences_table, ul_ratios_table,
    ul_benchmarks_table, ul_least_squares_table, ul_stated_table, ul_restricted_means_table,
    ul_risks_table, ul_balance_table;
extern const ul_table_kind ul_law_tipping_table, ul_law_steps_table, ul_law_benchmarks_table,
    ul_sweep_table, ul_sweep_excerpt_table;
extern const ul_table_kind ul_estimators_table, ul_resampled_table, ul_components_table,
    ul_control_outcomes_table, ul_patterns_table, ul_robust_sets_table, ul_rank_table,
    ul_models_table;

/* Writes a list of tables, which ends in NULL, with their captions. */
void ul_tables_text(const ul_table_kind *const *kinds, const json_t *result, ul_text *out);

/* The two columns of a strength, and a row's cells in them. */
void ul_strength_columns(ul_text_table *table, const ul_sides *sides);
void ul_strength_cells(ul_text_table *table, const ul_sides *sides, double on_treatment,
                       double on_outcome);

/* Likewise from a point's c's. */
void ul_point_cells(ul_text_table *table, const ul_sides *sides, const json_t *point);

/* Says what those columns hold. */
void ul_strength_caption(const ul_sides *sides, ul_text *out);

/* Like "between 0.1 and 0.4" or "any value". */
void ul_robust_set_words(const json_t *result, const json_t *entry, ul_text *out);

/* Like "The effect of a on the mean of y". */
void ul_corrected_effect_words(const json_t *result, ul_text *out);
