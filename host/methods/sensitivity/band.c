/* Given the data, the multiplier sums are exactly normal with the influence values' cross-products
 * as their covariance. So the band draws from that law, at a cost that does not depend on n. */
#include "host/methods/sensitivity/band.h"
#include "host/inference/resampling.h"
#include "host/solve/covariance.h"

#include <cblas.h>
#include <lapacke.h>

static const double LEAST_EIGENVALUE_SHARE = 1e-10;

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
    return point->patch ? point->patch->interpolant.count : 1;
}

/* Where a point's anchors begin, or the count of all if they are not among them. */
static size_t first_anchor(const anchor_set *anchors, const ul_estimate *point) {
    const ul_estimate *wanted = point->patch ? point->patch->nodes : point;
    size_t place = 0;
    while (place < anchors->count && anchors->points[place] != wanted)
        place++;
    return place;
}

static unlurk_status list_anchors(unlurk_context *ctx, ul_arena *arena, const ul_grid *grid,
                                  anchor_set *anchors) {
    for (const ul_estimate *point = grid->points; point < grid->points + grid->count; point++) {
        if (point->status != UL_ROOT_OK || first_anchor(anchors, point) < anchors->count)
            continue;
        UL_GROW(ctx, arena, anchors->points, anchors->count + anchor_count(point));
        for (size_t k = 0; k < anchor_count(point); k++)
            anchors->points[anchors->count++] = point->patch ? &point->patch->nodes[k] : point;
    }
    return UNLURK_OK;
}

/* Sets the anchors' variances too, since they are the covariance's diagonal. */
static unlurk_status measure_anchors(ul_study *study, ul_arena *arena, anchor_set *anchors) {
    const size_t count = anchors->count;
    UL_SCRATCH(scratch);
    ul_problem *problems = NULL;
    const double **directions = NULL;
    double *products = NULL;
    UL_NEW(study->ctx, arena, anchors->covariance, count * count);
    UL_NEW(study->ctx, &scratch, problems, count);
    UL_NEW(study->ctx, &scratch, directions, count);
    UL_NEW(study->ctx, &scratch, products, count * count);
    for (size_t m = 0; count > 0 && m < study->count; m++) {
        for (size_t i = 0; i < count; i++) {
            problems[i] = anchors->points[i]->roots[m].problem;
            directions[i] = anchors->points[i]->roots[m].direction;
        }
        UL_TRY(ul_progress(study->ctx, "the band", m, study->count));
        UL_TRY(ul_covariances(&study->engine, problems, count, directions, true, products));
        const double unit = ul_variance_unit(&study->datasets[m]);
        for (size_t i = 0; i < count * count; i++)
            anchors->covariance[i] += products[i] * unit / (double)study->count;
        for (size_t i = 0; i < count; i++)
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
            ul_patch_weights(point->patch, point->c, weights);
        cblas_dgemv(CblasColMajor, CblasNoTrans, (int)rows, (int)anchor_count(point), 1.0,
                    in + first_anchor(anchors, point) * rows, (int)rows, weights, 1, 0.0, out + i,
                    (int)set->count);
    }
}

static unlurk_status make_correlation(const ul_study *study, const anchor_set *anchors,
                                      const band_set *set) {
    const size_t count = set->count;
    const double imputations = (double)study->count;
    UL_SCRATCH(scratch);
    double *half = NULL, *deviations = NULL;
    UL_NEW(study->ctx, &scratch, half, count * anchors->count);
    UL_NEW(study->ctx, &scratch, deviations, count);
    combine_anchors(anchors, set, anchors->covariance, anchors->count, half);
    combine_anchors(anchors, set, half, count, set->covariance);
    for (size_t j = 0; j < count; j++) {
        for (size_t i = 0; i < count; i++) {
            const ul_estimate *a = set->points[i], *b = set->points[j];
            for (size_t m = 0; study->count > 1 && m < study->count; m++)
                set->covariance[j * count + i] += (a->effects[m] - a->estimate) *
                                                  (b->effects[m] - b->estimate) *
                                                  (1.0 + 1.0 / imputations) / (imputations - 1.0);
        }
        deviations[j] = sqrt(set->covariance[j * count + j]);
    }
    for (size_t i = 0; i < count * count; i++)
        set->covariance[i] /= deviations[i / count] * deviations[i % count];
    return UNLURK_OK;
}

/* Columns go by falling eigenvalue. Each takes its sign from a fixed vector with no symmetry, since
 * a symmetric grid would leave the sign of a sum, or the largest entry, to rounding. */
static unlurk_status factor_correlation(unlurk_context *ctx, ul_arena *arena, const band_set *set,
                                        ul_normal_law *law) {
    const size_t count = set->count;
    const lapack_int n = (lapack_int)count;
    double *values = NULL, *vectors = NULL, *factor = NULL;
    lapack_int found = 0, *support = NULL;
    UL_NEW(ctx, arena, values, count);
    UL_NEW(ctx, arena, vectors, count * count);
    UL_NEW(ctx, arena, support, 2 * count);
    /* The largest eigenvalue of a correlation matrix is 1 or more. */
    if (LAPACKE_dsyevr(LAPACK_COL_MAJOR, 'V', 'V', 'U', n, set->covariance, n,
                       LEAST_EIGENVALUE_SHARE, 2.0 * n, 0, 0, 0.0, &found, values, vectors, n,
                       support) != 0 ||
        found < 1)
        return UL_FAIL(ctx, UNLURK_ERR_NUMERIC,
                       "the band's covariance could not be factored; try a coarser grid");
    UL_NEW(ctx, arena, factor, count * (size_t)found);
    *law = (ul_normal_law){count, 0, factor};
    for (size_t k = (size_t)found;
         k-- > 0 && values[k] > LEAST_EIGENVALUE_SHARE * values[found - 1]; law->rank++) {
        const double *vector = vectors + k * count;
        double along = 0.0;
        for (size_t i = 0; i < count; i++)
            along += vector[i] * sin((double)((i + 1) * (i + 1)));
        for (size_t i = 0; i < count; i++)
            factor[law->rank * count + i] = vector[i] * copysign(sqrt(values[k]), along);
    }
    return UNLURK_OK;
}

/* NaN with no root anywhere. */
static unlurk_status find_critical_value(ul_study *study, const anchor_set *anchors,
                                         const ul_grid *grid, double *critical) {
    unlurk_context *ctx = study->ctx;
    ul_engine *engine = &study->engine;
    UL_SCRATCH(scratch);
    band_set set = {0};
    UL_NEW(ctx, &scratch, set.points, grid->count);
    for (ul_estimate *point = grid->points; point < grid->points + grid->count; point++) {
        ul_pool_estimate(study, point);
        if (point->status == UL_ROOT_OK)
            set.points[set.count++] = point;
    }
    *critical = NAN;
    if (set.count == 0)
        return UNLURK_OK;

    const size_t draws = ul_option_count(study->options, UL_OPT_DRAWS);
    ul_normal_law law;
    double *maxima = NULL;
    UL_NEW(ctx, &scratch, set.covariance, set.count * set.count);
    UL_TRY(make_correlation(study, anchors, &set));
    UL_TRY(factor_correlation(ctx, &scratch, &set, &law));
    UL_NEW(ctx, &scratch, maxima, draws);
    UL_TRY(ul_engine_draw_maxima(engine, ul_option_count(study->options, UL_OPT_SEED), &law, draws,
                                 maxima));
    *critical = fmax(ul_quantile(maxima, draws, study->confidence),
                     ul_interval_quantile(study->confidence, INFINITY));
    return UNLURK_OK;
}

static unlurk_status add_band(ul_study *study, const anchor_set *anchors, ul_grid *grid) {
    grid->draws = ul_option_count(study->options, UL_OPT_DRAWS);
    UL_TRY(find_critical_value(study, anchors, grid, &grid->critical_value));
    const double widening =
        grid->critical_value / ul_interval_quantile(study->confidence, INFINITY);
    for (ul_estimate *point = grid->points; point < grid->points + grid->count; point++) {
        const double extra = (widening - 1.0) * (point->conf_high - point->estimate);
        point->band = (ul_interval){point->conf_low - extra, point->conf_high + extra};
    }
    return UNLURK_OK;
}

unlurk_status ul_sweep_with_bands(const ul_surface *surface, ul_arena *arena, ul_grid *const *grids,
                                  size_t count) {
    ul_study *study = surface->study;
    UL_SCRATCH(scratch);
    anchor_set anchors = {0};
    for (size_t i = 0; i < count; i++) {
        UL_TRY(ul_read_surface(surface, arena, grids[i]->points, grids[i]->count, false,
                               "solving the grid"));
        UL_TRY(list_anchors(study->ctx, &scratch, grids[i], &anchors));
    }
    UL_TRY(measure_anchors(study, &scratch, &anchors));
    for (size_t i = 0; i < count; i++)
        UL_TRY(add_band(study, &anchors, grids[i]));
    return UNLURK_OK;
}
