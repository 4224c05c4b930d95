#include "host/methods/working_law/regions.h"

#include <cblas.h>

enum { CHECKS = 2 };

static unlurk_status add_sites(ul_solver *solver, ul_arena *arena, const ul_estimate *points,
                               ul_region *region) {
    const ul_patch *patch = region->patch;
    UL_NEW(solver->ctx, arena, region->own, region->count);
    UL_NEW(solver->ctx, arena, region->errors, CHECKS);
    for (size_t i = 0; i < region->count; i++)
        region->own[i] = ul_site_at(solver, &points[region->members[i]]);
    region->nodes = region->checks = region->own;
    region->node_count = region->check_count = region->fewest = 1;
    *region->errors = UL_REPLICATE_ERROR * points[*region->members].wald.std_error;
    if (!patch)
        return UNLURK_OK;
    region->node_count = patch->interpolant.count;
    region->check_count = CHECKS;
    UL_NEW(solver->ctx, arena, region->nodes, region->node_count + CHECKS);
    region->checks = region->nodes + region->node_count;
    for (size_t k = 0; k < region->node_count; k++)
        region->nodes[k] = ul_site_at(solver, &patch->nodes[k]);
    for (size_t k = 0; k < CHECKS; k++) {
        region->checks[k] = ul_site_at(solver, &patch->checks[k]);
        region->errors[k] = UL_REPLICATE_ERROR * patch->checks[k].wald.std_error;
    }
    return ul_count_fewest_nodes(solver, patch, &region->fewest);
}

unlurk_status ul_find_regions(const ul_surface *surface, ul_arena *arena, const ul_estimate *points,
                              size_t count, ul_region **regions, size_t *region_count) {
    unlurk_context *ctx = surface->solver->ctx;
    UL_NEW(ctx, arena, *regions, count);
    ul_region *end = *regions;
    for (size_t i = 0; i < count; i++) {
        if (points[i].status != UL_ROOT_OK)
            continue;
        const ul_patch *patch = ul_patch_holding(surface, &points[i]);
        ul_region *own = patch ? *regions : end;
        while (own < end && own->patch != patch)
            own++;
        end += own == end;
        own->patch = patch;
        UL_APPEND(ctx, arena, own->members, own->count, i);
    }
    *region_count = (size_t)(end - *regions);
    for (ul_region *region = *regions; region < end; region++)
        UL_TRY(add_sites(surface->solver, arena, points, region));
    return UNLURK_OK;
}

/* A batch on a patch. Each site has a column of effects' moves, and one of thetas'. */
typedef struct {
    ul_resamples *resamples;
    const ul_region *region;
    double *effects, *thetas;
    bool *is_open; /* by slot: it has had a root at every site so far, and is not yet settled */
    bool *is_left; /* to be refitted at every member */
    double *moves;
    size_t lead;
} refitting;

static ul_moves moves_at(const refitting *self, size_t site) {
    const size_t slots = self->resamples->count;
    return (ul_moves){.wanted = self->is_open,
                      .effects = self->effects + site * slots,
                      .thetas = self->thetas + site * slots * self->resamples->size};
}

/* `out` gets the columns of the first nodes, of `rows` each, interpolated to a strength. */
static void interpolate(const ul_region *region, size_t nodes, ul_strength c, const double *columns,
                        size_t rows, double *out) {
    double weights[UL_MOST_NODES];
    ul_region_weights(region, nodes, c, weights);
    cblas_dgemv(CblasColMajor, CblasNoTrans, (int)rows, (int)nodes, 1.0, columns, (int)rows,
                weights, 1, 0.0, out, 1);
}

/* A replicate with no root at any corner is taken to have none between. */
static unlurk_status refit_corners(const refitting *self) {
    const size_t corners = ul_corner_count(self->region->patch), slots = self->resamples->count;
    for (size_t k = 0; k < corners; k++) {
        ul_moves moves = moves_at(self, k);
        moves.wanted = NULL;
        UL_TRY(ul_refit_at(self->resamples, &self->region->nodes[k], moves));
    }
    for (size_t slot = 0; slot < slots; slot++) {
        size_t lost = 0;
        for (size_t k = 0; k < corners; k++)
            lost += isnan(self->effects[k * slots + slot]) != 0;
        self->is_open[slot] = lost == 0;
        self->is_left[slot] = lost > 0 && lost < corners;
    }
    return UNLURK_OK;
}

/* From where the first `nodes` put it. */
static unlurk_status refit_site(const refitting *self, size_t site, size_t nodes) {
    ul_resamples *resamples = self->resamples;
    ul_moves moves = moves_at(self, site);
    moves.is_predicted = true;
    interpolate(self->region, nodes, self->region->nodes[site].point.c, self->thetas,
                resamples->count * resamples->size, moves.thetas);
    UL_TRY(ul_refit_at(resamples, &self->region->nodes[site], moves));
    for (size_t slot = 0; slot < resamples->count; slot++) {
        const bool is_lost = self->is_open[slot] && isnan(moves.effects[slot]);
        self->is_left[slot] |= is_lost;
        self->is_open[slot] &= !is_lost;
    }
    return UNLURK_OK;
}

/* Interpolates the replicates whose checks the first `nodes` meet. */
static unlurk_status settle(const refitting *self, size_t nodes) {
    const ul_region *region = self->region;
    const size_t slots = self->resamples->count;
    UL_TEMPORARY(self->resamples->solver->ctx, predicted, slots, double);
    UL_TEMPORARY(self->resamples->solver->ctx, misses, slots, bool);
    for (size_t k = 0; k < region->check_count; k++) {
        const double *refitted = moves_at(self, region->node_count + k).effects;
        interpolate(region, nodes, region->checks[k].point.c, self->effects, slots, predicted);
        for (size_t slot = 0; slot < slots; slot++)
            misses[slot] |= !(fabs(predicted[slot] - refitted[slot]) <= 0.5 * region->errors[k]);
    }
    for (size_t i = 0; i < region->count; i++) {
        interpolate(region, nodes, region->own[i].point.c, self->effects, slots, predicted);
        for (size_t slot = 0; slot < slots; slot++)
            if (self->is_open[slot] && !misses[slot])
                self->moves[region->members[i] * self->lead + slot] = predicted[slot];
    }
    for (size_t slot = 0; slot < slots; slot++)
        self->is_open[slot] &= misses[slot];
    return UNLURK_OK;
}

/* With the fewest nodes; then those that miss a check with all the nodes. */
static unlurk_status refit_nodes(const refitting *self) {
    const ul_region *region = self->region;
    UL_TRY(refit_corners(self));
    for (size_t k = ul_corner_count(region->patch); k < region->fewest; k++)
        UL_TRY(refit_site(self, k, k));
    for (size_t k = 0; k < region->check_count; k++)
        UL_TRY(refit_site(self, region->node_count + k, region->fewest));
    UL_TRY(settle(self, region->fewest));
    for (size_t k = region->fewest; k < region->node_count; k++)
        UL_TRY(refit_site(self, k, k));
    return settle(self, region->node_count);
}

unlurk_status ul_refit_region(ul_resamples *resamples, const ul_region *region, double *moves,
                              size_t lead) {
    unlurk_context *ctx = resamples->solver->ctx;
    const size_t slots = resamples->count, sites = region->node_count + region->check_count;
    refitting self = {resamples, region, .moves = moves, .lead = lead};
    UL_SCRATCH(scratch);
    if (region->patch) {
        UL_NEW(ctx, &scratch, self.effects, sites * slots);
        UL_NEW(ctx, &scratch, self.thetas, sites * slots * resamples->size);
        UL_NEW(ctx, &scratch, self.is_open, slots);
        UL_NEW(ctx, &scratch, self.is_left, slots);
        UL_TRY(refit_nodes(&self));
        for (size_t slot = 0; slot < slots; slot++)
            self.is_left[slot] |= self.is_open[slot];
    }
    for (size_t i = 0; i < region->count; i++)
        UL_TRY(ul_refit_at(
            resamples, &region->own[i],
            (ul_moves){.wanted = self.is_left, .effects = moves + region->members[i] * lead}));
    return UNLURK_OK;
}
