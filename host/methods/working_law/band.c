/* Given the data, the multiplier sums are exactly normal with the influence values' cross-products
 * as their covariance. So the band draws from that law, at a cost that does not depend on n. */
#include "host/inference/band.h"
#include "host/methods/working_law/uncertainty.h"

#include <cblas.h>

/* The solved points that the grids' points are made of: patches' nodes, and points themselves. */
typedef struct {
    const ul_estimate **points;
    size_t count;
    double *covariance; /* within imputations, averaged over them */
} anchor_set;

/* A grid's points that have a root. */
typedef struct {
    ul_estimate **points;
    size_t count;
    double *covariance;
} band_set;

static size_t anchor_count(const ul_estimate *point) {
    return point->patch ? point->patch->band_nodes : 1;
}

/* Where a point's anchors begin, or the count of all if they are not among them. */
static size_t first_anchor(const anchor_set *anchors, const ul_estimate *point) {
    const ul_estimate *wanted = point->patch ? point->patch->nodes : point;
    size_t place = 0;
    while (place < anchors->count && anchors->points[place] != wanted)
        place++;
    return place;
}

static unlurk_status list_anchors(unlurk_context *ctx, ul_arena *arena, const ul_sweep *sweep,
                                  anchor_set *anchors) {
    for (const ul_estimate *point = sweep->points; point < sweep->points + sweep->count; point++) {
        if (point->status != UL_ROOT_OK || first_anchor(anchors, point) < anchors->count)
            continue;
        UL_GROW(ctx, arena, anchors->points, anchors->count + anchor_count(point));
        for (size_t k = 0; k < anchor_count(point); k++)
            anchors->points[anchors->count++] = point->patch ? &point->patch->nodes[k] : point;
    }
    return UNLURK_OK;
}

/* Sets the anchors' variances too, since they are the covariance's diagonal. A sketch has its own
 * already, and with clusters its roots are taken to all the rows. */
static unlurk_status measure_anchors(ul_solver *solver, ul_arena *arena, anchor_set *anchors) {
    const size_t count = anchors->count;

    UL_NEW(solver->ctx, arena, anchors->covariance, count * count);
    UL_TEMPORARY(solver->ctx, roots, count, const ul_root *);
    UL_TEMPORARY(solver->ctx, products, count * count, double);
    for (size_t m = 0; count > 0 && m < solver->study.count; m++) {
        for (size_t i = 0; i < count; i++)
            roots[i] = &anchors->points[i]->roots[m];
        UL_TRY(ul_progress(solver->ctx, "the band", m, solver->study.count));
        UL_TRY(ul_covariances(ul_lacks_clusters(solver) ? &solver->whole->engine : &solver->engine,
                              roots, count, true, products));
        const double unit = pow(ul_effect_unit(&solver->study.datasets[m]), 2);
        for (size_t i = 0; i < count * count; i++)
            anchors->covariance[i] += products[i] * unit / (double)solver->study.count;
        for (size_t i = 0; !solver->whole && i < count; i++)
            anchors->points[i]->variances[m] = products[i * count + i] * unit;
    }
    return UNLURK_OK;
}

/* An interpolated point's influence values are the same sum of its anchors' as its estimate is. So
 * this takes `rows` rows with a column for each anchor, and gives their transpose with a row for
 * each point. */
static void combine_anchors(const anchor_set *anchors, const band_set *set, const double *in,
                            size_t rows, double *out) {
    for (size_t i = 0; i < set->count; i++) {
        const ul_estimate *point = set->points[i];
        double weights[UL_MOST_NODES] = {1.0};
        if (point->patch)
            ul_patch_weights(point->patch, anchor_count(point), point->c, weights);
        cblas_dgemv(CblasColMajor, CblasNoTrans, (int)rows, (int)anchor_count(point), 1.0,
                    in + first_anchor(anchors, point) * rows, (int)rows, weights, 1, 0.0, out + i,
                    (int)set->count);
    }
}

static unlurk_status make_covariance(const ul_solver *solver, const anchor_set *anchors,
                                     const band_set *set) {
    const size_t count = set->count;
    UL_TEMPORARY(solver->ctx, half, count * anchors->count, double);
    combine_anchors(anchors, set, anchors->covariance, anchors->count, half);
    combine_anchors(anchors, set, half, count, set->covariance);
    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < count; i++)
            set->covariance[j * count + i] += ul_between_covariance(
                set->points[i]->effects, set->points[j]->effects, solver->study.count);
    return UNLURK_OK;
}

/* NaN with no root anywhere. */
static unlurk_status find_critical_value(ul_solver *solver, const anchor_set *anchors,
                                         const ul_sweep *sweep, double *critical) {
    unlurk_context *ctx = solver->ctx;
    ul_engine *engine = &solver->engine;
    UL_SCRATCH(scratch);
    band_set set = {0};
    UL_NEW(ctx, &scratch, set.points, sweep->count);
    for (ul_estimate *point = sweep->points; point < sweep->points + sweep->count; point++) {
        ul_pool_estimate(solver, point);
        if (point->status == UL_ROOT_OK)
            set.points[set.count++] = point;
    }
    *critical = NAN;
    if (set.count == 0)
        return UNLURK_OK;

    const size_t draws = ul_option_count(solver->study.options, UL_OPT_DRAWS);
    ul_normal_law law;
    UL_NEW(ctx, &scratch, set.covariance, set.count * set.count);
    UL_TRY(make_covariance(solver, anchors, &set));
    UL_TRY(ul_standardised_law(ctx, &scratch, set.covariance, set.count, &law));
    UL_TEMPORARY(ctx, maxima, draws, double);
    UL_TRY(ul_engine_draw_maxima(engine, ul_seed_of(solver->study.options), &law, draws, maxima));
    *critical = fmax(ul_quantile(maxima, draws, solver->study.confidence),
                     ul_interval_quantile(solver->study.confidence, INFINITY));
    return UNLURK_OK;
}

static unlurk_status add_band(ul_solver *solver, const anchor_set *anchors, ul_sweep *sweep) {
    sweep->draws = ul_option_count(solver->study.options, UL_OPT_DRAWS);
    UL_TRY(find_critical_value(solver, anchors, sweep, &sweep->critical_value));
    const double widening =
        sweep->critical_value / ul_interval_quantile(solver->study.confidence, INFINITY);
    for (ul_estimate *point = sweep->points; point < sweep->points + sweep->count; point++) {
        const double extra = (widening - 1.0) * (point->wald.conf_high - point->wald.estimate);
        point->band = (ul_interval){point->wald.conf_low - extra, point->wald.conf_high + extra};
    }
    return UNLURK_OK;
}

unlurk_status ul_sweep_with_bands(const ul_surface *surface, ul_arena *arena,
                                  ul_sweep *const *sweeps, size_t count) {
    ul_solver *solver = surface->solver;
    UL_SCRATCH(scratch);
    anchor_set anchors = {0};
    for (size_t i = 0; i < count; i++) {
        UL_TRY(solver->whole ? ul_read_checked(surface, arena, sweeps[i]->points, sweeps[i]->count,
                                               "solving the grid")
                             : ul_read_surface(surface, arena, sweeps[i]->points, sweeps[i]->count,
                                               false, "solving the grid"));
        UL_TRY(list_anchors(solver->ctx, &scratch, sweeps[i], &anchors));
    }
    UL_TRY(measure_anchors(solver, &scratch, &anchors));
    for (size_t i = 0; i < count; i++)
        UL_TRY(add_band(solver, &anchors, sweeps[i]));
    return UNLURK_OK;
}
