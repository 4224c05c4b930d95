/* Influence values need fewer digits than an estimate does, and so fewer of a patch's nodes. */
#include "host/solve/patch.h"

#include <cblas.h>

/* The standard deviation of what interpolation may miss, in standard errors. */
static const double TYPICAL_MISS = 0.006;

/* Whether the first nodes give the influence values at all the later points. */
static bool suffice(const ul_patch *patch, size_t nodes, const ul_estimate *const *points,
                    const double *covariance, size_t count) {
    for (size_t j = nodes; j < count; j++) {
        double weights[UL_MOST_NODES], variance = covariance[j * count + j];
        ul_patch_weights(patch, nodes, points[j]->c, weights);
        for (size_t k = 0; k < nodes; k++)
            variance +=
                weights[k] * (cblas_ddot((int)nodes, weights, 1, covariance + k * count, 1) -
                              2.0 * covariance[j * count + k]);
        if (!(variance <= TYPICAL_MISS * TYPICAL_MISS * covariance[j * count + j]))
            return false;
    }
    return true;
}

unlurk_status ul_count_fewest_nodes(ul_solver *solver, const ul_patch *patch, size_t *fewest) {
    const size_t nodes = patch->interpolant.count, count = nodes + patch->check_count;
    UL_TEMPORARY(solver->ctx, points, count, const ul_estimate *);
    UL_TEMPORARY(solver->ctx, roots, count, const ul_root *);
    UL_TEMPORARY(solver->ctx, covariance, count * count, double);
    for (size_t k = 0; k < count; k++) {
        points[k] = k < nodes ? &patch->nodes[k] : &patch->checks[k - nodes];
        roots[k] = points[k]->roots;
    }
    UL_TRY(ul_covariances(&solver->engine, roots, count, true, covariance));
    *fewest = ul_corner_count(patch);
    while (*fewest < nodes && !suffice(patch, *fewest, points, covariance, count))
        ++*fewest;
    return UNLURK_OK;
}
