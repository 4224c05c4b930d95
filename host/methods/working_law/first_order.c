/* To first order a replicate's move is sum (count - 1) phi, over the units' influence values. That
 * errs by about sqrt(parameters / units) standard errors. */
#include "host/methods/working_law/regions.h"
#include "kernels/random.h"

#include <cblas.h>
#include <omp.h>

enum { TRIED_REPLICATES = 20, UNITS_AT_ONCE = 512 };

static unlurk_status add_influence(ul_resamples *resamples, ul_region *region) {
    ul_solver *solver = resamples->solver;
    for (size_t k = 0; k < region->fewest; k++) {
        UL_TRY(ul_prepare_site(resamples, &region->nodes[k]));
        if (region->nodes[k].point.status != UL_ROOT_OK)
            return UNLURK_OK;
    }
    UL_NEW(solver->ctx, resamples->arena, region->influence, solver->study.count);
    for (size_t m = 0; m < solver->study.count; m++) {
        const ul_dataset *dataset = &solver->study.datasets[m];
        const size_t units = dataset->sample.units;
        UL_NEW(solver->ctx, resamples->arena, region->influence[m], units * region->fewest);
        for (size_t k = 0; k < region->fewest; k++) {
            const ul_root *root = &region->nodes[k].point.roots[m];
            double *values = region->influence[m] + k * units;
            UL_TRY(ul_engine_influence_values(&solver->engine, root->problem, root->direction,
                                              values));
            cblas_dscal((int)units, ul_effect_unit(dataset), values, 1);
        }
    }
    return UNLURK_OK;
}

static void drop_influence(const ul_resamples *resamples, ul_region *region) {
    for (size_t m = 0; region->influence && m < resamples->solver->study.count; m++)
        ul_release(resamples->arena, region->influence[m]);
    region->influence = NULL;
}

static size_t first_order_nodes(const ul_region *regions, size_t count) {
    size_t nodes = 0;
    for (const ul_region *region = regions; region < regions + count; region++)
        nodes += region->influence ? region->fewest : 0;
    return nodes;
}

/* Adds one replicate's moves at the nodes of all the regions, from the `picks` of a dataset's
 * units. */
static void add_moves(const ul_region *regions, size_t count, size_t dataset, size_t units,
                      const uint32_t *picks, double *moves) {
    for (size_t first = 0; first < units; first += UNITS_AT_ONCE) {
        const size_t rows = ul_smaller(UNITS_AT_ONCE, units - first);
        double excess[UNITS_AT_ONCE], *next = moves;
        for (size_t i = 0; i < rows; i++)
            excess[i] = (int32_t)picks[first + i] - 1;
        for (const ul_region *region = regions; region < regions + count; region++) {
            if (!region->influence)
                continue;
            cblas_dgemv(CblasColMajor, CblasTrans, (int)rows, (int)region->fewest, 1.0,
                        region->influence[dataset] + first, (int)units, excess, 1, 1.0, next, 1);
            next += region->fewest;
        }
    }
}

/* `*moves` gets a column for each replicate. */
static unlurk_status move_nodes(const ul_solver *solver, ul_arena *arena, const ul_region *regions,
                                size_t count, size_t first, size_t replicates, double **moves) {
    const ul_study *study = &solver->study;
    const size_t nodes = first_order_nodes(regions, count),
                 room = ul_most_units(&solver->engine.config),
                 team = ul_smaller((size_t)solver->ctx->threads, replicates);
    UL_NEW(solver->ctx, arena, *moves, nodes * replicates);
    UL_TEMPORARY(solver->ctx, all_picks, team * room, uint32_t);
#pragma omp parallel for schedule(dynamic) num_threads((int)team)
    for (size_t r = 0; r < (nodes ? replicates : 0); r++) {
        const size_t m = (first + r) % study->count;
        const ul_sample *sample = &study->datasets[m].sample;
        uint32_t *picks = memset(all_picks + (size_t)omp_get_thread_num() * room, 0,
                                 sample->units * sizeof *picks);
        ul_count_picks(ul_option_count(study->options, UL_OPT_SEED), first + r, sample->units,
                       sample->strata, picks);
        add_moves(regions, count, m, sample->units, picks, *moves + r * nodes);
    }
    return ul_poll(solver->ctx);
}

/* `at_nodes` has the region's own first, in columns that are `lead` apart. */
static void interpolate(const ul_region *region, ul_strength c, const double *at_nodes, size_t lead,
                        size_t replicates, double *moves) {
    double weights[UL_MOST_NODES];
    ul_region_weights(region, region->fewest, c, weights);
    for (size_t r = 0; r < replicates; r++)
        moves[r] = cblas_ddot((int)region->fewest, weights, 1, at_nodes + r * lead, 1);
}

unlurk_status ul_first_order_moves(const ul_solver *solver, const ul_region *regions, size_t count,
                                   size_t first, size_t replicates, double *moves, size_t lead) {
    UL_SCRATCH(scratch);
    double *at_nodes = NULL;
    UL_TRY(move_nodes(solver, &scratch, regions, count, first, replicates, &at_nodes));
    const size_t nodes = first_order_nodes(regions, count);
    for (const ul_region *region = regions; region < regions + count; region++) {
        for (size_t i = 0; region->influence && i < region->count; i++)
            interpolate(region, region->own[i].point.c, at_nodes, nodes, replicates,
                        moves + region->members[i] * lead);
        at_nodes += region->influence ? region->fewest : 0;
    }
    return UNLURK_OK;
}

/* Adds the squared misses of the drawn replicates, as shares of what is allowed, to those of each
 * check. The region loses its influence values once twice their root mean square must pass that. */
static unlurk_status try_region(ul_resamples *resamples, ul_region *region, const double *at_nodes,
                                size_t lead, double *squares) {
    double refitted[TRIED_REPLICATES], predicted[TRIED_REPLICATES];
    for (size_t k = 0; region->influence && k < region->check_count; k++) {
        UL_TRY(ul_refit_at(resamples, &region->checks[k], (ul_moves){.effects = refitted}));
        interpolate(region, region->checks[k].point.c, at_nodes, lead, resamples->count, predicted);
        for (size_t slot = 0; slot < resamples->count; slot++)
            squares[k] += pow((predicted[slot] - refitted[slot]) / region->errors[k], 2);
        if (!(2.0 * sqrt(squares[k] / TRIED_REPLICATES) <= 1.0))
            drop_influence(resamples, region);
    }
    return UNLURK_OK;
}

unlurk_status ul_try_first_order(ul_resamples *resamples, ul_region *regions, size_t count) {
    const ul_solver *solver = resamples->solver;
    const ul_thresholds *limits = &solver->ctx->thresholds;
    const size_t units = solver->study.datasets->sample.units;
    size_t values = 0;
    for (ul_region *region = regions;
         units >= limits->first_order_units && region < regions + count; region++) {
        values += region->fewest * units * solver->study.count;
        if (values <= limits->influence_values)
            UL_TRY(add_influence(resamples, region));
    }
    size_t drawn = resamples->batch;
    UL_TEMPORARY(solver->ctx, squares, count * UL_MOST_CHECKS, double);
    for (size_t first = 0; first < TRIED_REPLICATES && first_order_nodes(regions, count) > 0;
         first += drawn) {
        UL_SCRATCH(scratch);
        double *at_nodes = NULL;
        drawn = ul_smaller(drawn, TRIED_REPLICATES - first);
        UL_TRY(ul_progress(solver->ctx, "trying the bootstrap", first, TRIED_REPLICATES));
        UL_TRY(ul_draw_resamples(resamples, first, &drawn));
        UL_TRY(move_nodes(solver, &scratch, regions, count, first, drawn, &at_nodes));
        const size_t nodes = first_order_nodes(regions, count);
        for (ul_region *region = regions; region < regions + count; region++) {
            const size_t own = region->influence ? region->fewest : 0;
            UL_TRY(try_region(resamples, region, at_nodes, nodes,
                              squares + (region - regions) * UL_MOST_CHECKS));
            at_nodes += own;
        }
    }
    return UNLURK_OK;
}
