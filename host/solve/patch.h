/* A rectangle or a line of strengths, on which the estimates are interpolated from solved nodes. */
#pragma once

#include "host/solve/estimates.h"
#include "host/solve/interpolant.h"

/* The strengths from one corner to the opposite, or on the line between them. */
typedef struct {
    const ul_law *law;
    ul_strength from, to; /* with the same interaction */
    bool is_line;
} ul_frame;

enum { UL_MOST_CHECKS = 4 };

typedef struct ul_patch {
    struct ul_patch *next;
    ul_frame frame;
    ul_tolerance tolerance; /* of its nodes */
    double least_error;     /* These two are as its surface has them. */
    bool is_for_figure;
    ul_interpolant interpolant;
    ul_estimate nodes[UL_MOST_NODES], checks[UL_MOST_CHECKS];
    size_t band_nodes;  /* how many of the first serve a band */
    size_t check_count; /* 0 until they are solved */
    double error;       /* the largest at its checks, in standard errors */
} ul_patch;

typedef enum {
    UL_PATCH_HOLDS,
    UL_SPLIT_GAMMA,
    UL_SPLIT_DELTA,
    UL_SPLIT_EITHER,
    UL_PATCH_IS_LOST
} ul_patch_verdict;

/* What a limit of a point's interval may be off by: a hundredth of a standard error, or more. */
static inline double ul_allowed_error(double least_error, const ul_estimate *point) {
    return fmax(0.01 * point->wald.std_error, least_error);
}

/* Whether a frame holds a strength, and where on the unit square. */
bool ul_locate(const ul_frame *frame, ul_strength c, double at[2]);

/* Solves at most `budget` nodes of a patch that has its frame. They live in `arena`. */
unlurk_status ul_fit_patch(ul_solver *solver, ul_arena *arena, size_t budget, ul_patch *patch,
                           ul_patch_verdict *verdict);

/* The weight of each of the first `nodes` nodes in a point that the patch holds. */
void ul_patch_weights(const ul_patch *patch, size_t nodes, ul_strength c, double *weights);

/* Fills in such a point, whose effects and variances go in `arena`. */
unlurk_status ul_read_patch(const ul_solver *solver, ul_arena *arena, const ul_patch *patch,
                            ul_estimate *point);

/* Its corners are its first nodes. */
static inline size_t ul_corner_count(const ul_patch *patch) {
    return patch->frame.is_line ? 2 : 4;
}

/* How many of its first nodes give the influence values at all the rest. */
unlurk_status ul_count_fewest_nodes(ul_solver *solver, const ul_patch *patch, size_t *fewest);
