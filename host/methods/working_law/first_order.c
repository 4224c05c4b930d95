/* To first order a replicate's move is sum (count - 1) phi, over the units' influence values. That
 * errs by about sqrt(parameters / units) standard errors. */
#include "host/methods/working_law/regions.h"

#include <cblas.h>

enum { TRIED_REPLICATES = 20 };

typedef struct {
    ul_solver *solver;
    const ul_estimate **nodes;
    size_t count, replicates;
} moving;

static unlurk_status move_dataset(const moving *self, size_t m, size_t first, size_t count,
                                  double *values) {
    const ul_study *study = &self->solver->study;
    UL_TEMPORARY(study->ctx, problems, self->count, ul_problem);
    UL_TEMPORARY(study->ctx, directions, self->count, const double *);
    UL_TEMPORARY(study->ctx, replicates, count, ul_replicate);
    UL_TEMPORARY(study->ctx, moves, count * self->count, double);
    ul_first_order job = {problems, directions, self->count, ul_seed_of(study->options),
                          .replicates = replicates};
    for (size_t k = 0; k < self->count; k++) {
        problems[k] = self->nodes[k]->roots[m].problem;
        directions[k] = self->nodes[k]->roots[m].direction;
    }
    for (size_t r = first; r < first + count; r++)
        if (r % study->count == m)
            replicates[job.replicate_count++] = (ul_replicate){m, r};
    if (job.replicate_count > 0)
        UL_TRY(ul_engine_first_order(&self->solver->engine, job, moves));
    for (size_t i = 0; i < job.replicate_count; i++)
        for (size_t k = 0; k < self->count; k++)
            values[k * self->replicates + replicates[i].number - first] =
                moves[i * self->count + k] * ul_effect_unit(&study->datasets[m]);
    return UNLURK_OK;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): others lower the count. */
static unlurk_status move_batch(const void *task, size_t first, size_t *count, double *values) {
    const moving *self = task;
    for (size_t m = 0; m < self->solver->study.count; m++)
        UL_TRY(move_dataset(self, m, first, *count, values));
    return UNLURK_OK;
}

/* Lists a region's nodes, if they all have roots and their influence values are not too many. */
static unlurk_status add_nodes(ul_resamples *resamples, ul_arena *arena, const ul_region *region,
                               moving *self) {
    const size_t units = self->solver->study.datasets->sample.units;
    if ((self->count + region->fewest) * units > self->solver->ctx->thresholds.influence_values)
        return UNLURK_OK;
    for (size_t k = 0; k < region->fewest; k++) {
        UL_TRY(ul_prepare_site(resamples, &region->nodes[k]));
        if (region->nodes[k].point.status != UL_ROOT_OK)
            return UNLURK_OK;
    }
    UL_GROW(self->solver->ctx, arena, self->nodes, self->count + region->fewest);
    for (size_t k = 0; k < region->fewest; k++)
        self->nodes[self->count++] = &region->nodes[k].point;
    return UNLURK_OK;
}

static unlurk_status move_nodes(ul_resamples *resamples, ul_region *regions, size_t count,
                                size_t replicates) {
    moving self = {.solver = resamples->solver, .replicates = replicates};
    double *moves = NULL;
    UL_SCRATCH(scratch);
    UL_TEMPORARY(self.solver->ctx, starts, count + 1, size_t);
    for (size_t i = 0; i < count; starts[++i] = self.count)
        UL_TRY(add_nodes(resamples, &scratch, &regions[i], &self));
    const ul_replicates all = {.stage = "bootstrap",
                               .count = replicates,
                               .width = self.count,
                               .task = &self,
                               .run_batch = move_batch,
                               .batch = replicates};
    if (self.count > 0)
        UL_TRY(ul_run_replicates(self.solver->ctx, resamples->arena, all, &moves));
    for (size_t i = 0; i < count; i++) {
        regions[i].first_order = starts[i + 1] > starts[i] ? moves + starts[i] * replicates : NULL;
        regions[i].replicates = replicates;
    }
    return UNLURK_OK;
}

static void interpolate(const ul_region *region, ul_strength c, size_t first, size_t count,
                        double *moves) {
    double weights[UL_MOST_NODES];
    ul_region_weights(region, region->fewest, c, weights);
    for (size_t r = 0; r < count; r++)
        moves[r] = cblas_ddot((int)region->fewest, weights, 1, region->first_order + first + r,
                              (int)region->replicates);
}

void ul_first_order_moves(const ul_region *region, size_t first, size_t count, double *moves,
                          size_t lead) {
    for (size_t i = 0; i < region->count; i++)
        interpolate(region, region->own[i].point.c, first, count,
                    moves + region->members[i] * lead);
}

/* Adds the squared misses of the drawn replicates, as shares of what is allowed, to those of each
 * check. The region loses its moves once twice their root mean square must pass that. */
static unlurk_status try_region(ul_resamples *resamples, ul_region *region, size_t first,
                                double *squares) {
    double refitted[TRIED_REPLICATES], predicted[TRIED_REPLICATES];
    for (size_t k = 0; region->first_order && k < region->check_count; k++) {
        UL_TRY(ul_refit_at(resamples, &region->checks[k], (ul_moves){.effects = refitted}));
        interpolate(region, region->checks[k].point.c, first, resamples->count, predicted);
        for (size_t slot = 0; slot < resamples->count; slot++)
            squares[k] += pow((predicted[slot] - refitted[slot]) / region->errors[k], 2);
        if (!(2.0 * sqrt(squares[k] / TRIED_REPLICATES) <= 1.0))
            region->first_order = NULL;
    }
    return UNLURK_OK;
}

static bool any_has_moves(const ul_region *regions, size_t count) {
    while (count > 0 && !regions[count - 1].first_order)
        count--;
    return count > 0;
}

unlurk_status ul_try_first_order(ul_resamples *resamples, ul_region *regions, size_t count,
                                 size_t replicates) {
    const ul_solver *solver = resamples->solver;
    if (solver->study.datasets->sample.units < solver->ctx->thresholds.first_order_units)
        return UNLURK_OK;
    UL_TRY(move_nodes(resamples, regions, count, ul_larger(replicates, TRIED_REPLICATES)));
    size_t drawn = resamples->batch;
    UL_TEMPORARY(solver->ctx, squares, count * UL_MOST_CHECKS, double);
    for (size_t first = 0; first < TRIED_REPLICATES && any_has_moves(regions, count);
         first += drawn) {
        drawn = ul_smaller(drawn, TRIED_REPLICATES - first);
        UL_TRY(ul_progress(solver->ctx, "trying the bootstrap", first, TRIED_REPLICATES));
        UL_TRY(ul_draw_resamples(resamples, first, &drawn));
        for (size_t i = 0; i < count; i++)
            UL_TRY(try_region(resamples, &regions[i], first, squares + i * UL_MOST_CHECKS));
    }
    return UNLURK_OK;
}
