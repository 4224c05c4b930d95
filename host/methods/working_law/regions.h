/* The bootstrap's short cuts. A replicate's move from the estimate is smooth in the strength, so it
 * is found at a few nodes; and in a large study it is linear in the counts that were drawn. See
 * "The bootstrap" in docs/solver.md. */
#pragma once

#include "host/solve/resamples.h"
#include "host/solve/surface.h"

/* What a short cut may miss a refitted replicate by, in standard errors. */
#define UL_REPLICATE_ERROR 0.05

/* The points of a sweep that one patch holds, or a point by itself. Its sites are the patch's nodes
 * and then its checks, or that point. */
typedef struct {
    const ul_patch *patch;
    size_t *members, count; /* by their places in the sweep */
    ul_refit_site *own;     /* a site at each member */
    ul_refit_site *nodes, *checks;
    size_t node_count, check_count;
    size_t fewest;  /* of the nodes, that serve most replicates */
    double *errors; /* what each check may be missed by, in the effect's units */
    /* NULL, or for each of those nodes a column of all the replicates' moves, to first order */
    const double *first_order;
    size_t replicates;
} ul_region;

/* With a surface that has no patches, each point is a region. */
unlurk_status ul_find_regions(const ul_surface *surface, ul_arena *arena, const ul_estimate *points,
                              size_t count, ul_region **regions, size_t *region_count);

/* The weight of each of the first `nodes` in the move at a strength. */
static inline void ul_region_weights(const ul_region *region, size_t nodes, ul_strength c,
                                     double *weights) {
    *weights = 1.0;
    if (region->patch)
        ul_patch_weights(region->patch, nodes, c, weights);
}

/* Each member gets a column of moves, `lead` apart, with one for each slot. */
unlurk_status ul_refit_region(ul_resamples *resamples, const ul_region *region, double *moves,
                              size_t lead);

/* Gives first-order moves to the regions where they predict some refitted replicates. */
unlurk_status ul_try_first_order(ul_resamples *resamples, ul_region *regions, size_t count,
                                 size_t replicates);

/* In such a region, as ul_refit_region() gives them, of `count` replicates from `first` on. */
void ul_first_order_moves(const ul_region *region, size_t first, size_t count, double *moves,
                          size_t lead);
