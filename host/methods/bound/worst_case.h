/* The worst case over every hidden confounder: its tipping points, benchmarks and curves. */
#pragma once

#include "host/inference/bootstrap.h"
#include "host/methods/bound/benchmarks.h"
#include "host/methods/bound/flexible.h"
#include "host/methods/bound/least_squares.h"
#include "host/methods/bound/risks.h"
#include "host/methods/bound/stated.h"
#include "host/strength/e_value.h"

enum { UL_DIAGONAL_POINTS = 41 };

/* It points into itself, so it must not move. */
typedef struct {
    ul_bound_target target;
    double significance_bias, zero_bias; /* that overturn the headline */
    double effect_biases[UL_EFFECTS];    /* that take each effect's interval to none */
    ul_flexible flexible;
    ul_least_squares least_squares;
    ul_stated stated;
    ul_risks risks;

    ul_groups groups;
    ul_worst_benchmarks benchmarks;

    bool has_effect_bounds; /* at the one strength that was given */
    ul_strength given;
    ul_bounds effect_bounds[UL_EFFECTS];
    const ul_boot_summary *boot; /* NULL, or by the number of the estimate */

    double extent;    /* of the diagonal; NaN until it is traced */
    ul_strength view; /* of the plane, as strengths: the extent, or more to show the benchmarks */
    ul_bounds diagonal[UL_DIAGONAL_POINTS];
    ul_steps steps; /* round strengths along it, for a table */
    ul_bounds step_bounds[UL_MOST_STEPS];
} ul_worst_case;

/* Reads the options of a study that is to have the worst case alone. */
unlurk_status ul_begin_bound(unlurk_context *ctx, const unlurk_options *options, ul_study *study);

/* From a study that has its data, and whose spec is summarised. `width` is that of U's range. */
unlurk_status ul_find_worst_case(ul_study *study, double width, ul_worst_case *found);

/* From a target with no study, which is already in place. */
unlurk_status ul_find_tipping_biases(ul_arena *arena, ul_worst_case *found);

/* Traces the headline's bounds up to --extent, or to a round strength of at least `least` that
 * shows the tipping points. */
unlurk_status ul_trace_worst_case(ul_worst_case *found, double least);

/* For a grid that has its bounds. It does nothing without --bootstrap. */
unlurk_status ul_bootstrap_worst_case(ul_worst_case *found, const ul_grid *grid);

/* The bootstrap's interval around a point's bounds. */
ul_interval ul_boot_limits(const ul_worst_case *found, const ul_grid *grid, size_t point);

/* Adds "worst_case", "effects" and the summaries beside them. */
void ul_put_worst_case(json_t *result, const ul_worst_case *found);

/* Fills an object with the result as a row of `table`. */
void ul_put_row(json_t *row, const ul_worst_case *found);

ul_e_value ul_e_value_of_target(const ul_bound_target *target);

/* Of Chernozhukov and others, for learned predictions; else NaN. */
double ul_learned_robustness(const ul_bound_target *target);
