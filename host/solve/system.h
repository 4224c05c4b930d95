/* The estimating equations of a sample, and the same on some of its rows. */
#pragma once

#include "host/inference/variance.h"

typedef enum { UL_ROOT_OK, UL_ROOT_NONE, UL_ROOT_SINGULAR, UL_ROOT_INCOMPATIBLE } ul_root_status;

/* The equations of one sample. Its columns are orthonormal, and its Gaussian parts have sigma 1
 * in the ordinary fit, so that a distance in theta means the same in every study. */
typedef struct {
    ul_sample sample;
    const double *level_scale; /* The sample's last columns are then its levels, times this. */
    const double *peaks;       /* each column's size on the rows that decide its coefficient */
    const bool *is_free;       /* by coefficient; the others are redundant, and keep their values */
    const double *constant;    /* the coefficients that best give every row an index of 1 */
    double *ordinary;          /* theta at c = 0: for a subsample, at first that of the whole */
    ul_root_status ordinary_status;
    int sign;      /* of the Jacobian's determinant there */
    size_t merged; /* the system in which its equal rows are merged, or 0 */

    ul_variance_plan variance;
    size_t views[UL_MOST_VARIANCE_TERMS]; /* the back end's sample for each of its terms */
    int box_side;                         /* of a sketch's lattice, or 0 */
} ul_system;

/* Sets its peaks. */
unlurk_status ul_measure_peaks(unlurk_context *ctx, ul_arena *arena, ul_system *system);

/* The most that a change of theta moves an index, on the rows that decide one coefficient. A level
 * of a few rows can go from one root to another in a distance that hardly shows in theta. */
double ul_largest_local_move(const ul_system *system, const double *change);

/* A system's equations on `count` of its rows, without clusters. */
unlurk_status ul_subsample(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                           size_t count, ul_system *subsample);

/* A system with each distinct row once, under its summed weight. `*worthwhile` is false,
 * and nothing is made, unless that halves the rows. It serves for roots, but not for variances. */
unlurk_status ul_merge_rows(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                            ul_system *merged, bool *worthwhile);

/* The sample whose units and weights make its sum of squared influence values a term's. */
unlurk_status ul_view_for(unlurk_context *ctx, ul_arena *arena, const ul_system *system,
                          const ul_variance_term *term, ul_sample *view);
