/* Given the data, the multiplier sums are exactly normal with the influence values' cross-products
 * as their covariance. So the band draws from that law, at a cost that does not depend on n. */
#include "host/methods/sensitivity/band.h"
#include "host/core/resampling.h"

#include <lapacke.h>

static const double LEAST_EIGENVALUE_SHARE = 1e-10;

typedef struct {
    ul_estimate **points; /* those with a root */
    size_t count;
    double *covariance;
} band_set;

static unlurk_status add_within(ul_study *study, const band_set *set) {
    ul_engine *engine = &study->engine;
    const size_t count = set->count;
    UL_SCRATCH(scratch);
    ul_problem *problems = NULL;
    const double **directions = NULL;
    double *products = NULL;
    UL_NEW(study->ctx, &scratch, problems, count);
    UL_NEW(study->ctx, &scratch, directions, count);
    UL_NEW(study->ctx, &scratch, products, count * count);
    for (size_t m = 0; m < study->count; m++) {
        for (size_t i = 0; i < count; i++) {
            problems[i] = set->points[i]->roots[m].problem;
            directions[i] = set->points[i]->roots[m].direction;
        }
        UL_TRY(ul_progress(study->ctx, "the band", m, study->count));
        UL_TRY(ul_engine_influence(engine, problems, count, directions, true, products));
        const double unit = ul_variance_unit(&study->datasets[m]);
        for (size_t i = 0; i < count * count; i++)
            set->covariance[i] += products[i] * unit / (double)study->count;
        for (size_t i = 0; i < count; i++)
            set->points[i]->variances[m] = products[i * count + i] * unit;
    }
    return UNLURK_OK;
}

/* Adds the variance between imputations, and scales by the standard errors. */
static void make_correlation(const ul_study *study, const band_set *set) {
    const double imputations = (double)study->count;
    for (size_t j = 0; j < set->count; j++) {
        for (size_t i = 0; i < set->count; i++) {
            const ul_estimate *a = set->points[i], *b = set->points[j];
            double *entry = &set->covariance[j * set->count + i];
            for (size_t m = 0; study->count > 1 && m < study->count; m++)
                *entry += (ul_root_effect(study, &a->roots[m]) - a->estimate) *
                          (ul_root_effect(study, &b->roots[m]) - b->estimate) *
                          (1.0 + 1.0 / imputations) / (imputations - 1.0);
            *entry = a->status == UL_ROOT_OK && b->status == UL_ROOT_OK
                         ? *entry / a->std_error / b->std_error
                         : 0.0;
        }
    }
}

/* Columns go by falling eigenvalue. Each takes its sign from a fixed vector with no symmetry, since
 * a symmetric grid would leave the sign of a sum, or the largest entry, to rounding. */
static unlurk_status factor_correlation(unlurk_context *ctx, ul_pool *pool, const band_set *set,
                                        ul_normal_law *law) {
    const size_t count = set->count;
    const lapack_int n = (lapack_int)count;
    double *values = NULL, *vectors = NULL, *factor = NULL;
    lapack_int found = 0, *support = NULL;
    UL_NEW(ctx, pool, values, count);
    UL_NEW(ctx, pool, vectors, count * count);
    UL_NEW(ctx, pool, support, 2 * count);
    /* The largest eigenvalue of a correlation matrix is 1 or more. */
    if (LAPACKE_dsyevr(LAPACK_COL_MAJOR, 'V', 'V', 'U', n, set->covariance, n,
                       LEAST_EIGENVALUE_SHARE, 2.0 * n, 0, 0, 0.0, &found, values, vectors, n,
                       support) != 0 ||
        found < 1)
        return UL_FAIL(ctx, UNLURK_ERR_NUMERIC,
                       "the band's covariance could not be factored; try a coarser grid");
    UL_NEW(ctx, pool, factor, count * (size_t)found);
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

/* Sets the variances too, since they are the covariance's diagonal. NaN with no root anywhere. */
static unlurk_status find_critical_value(ul_study *study, const ul_grid *grid, double *critical) {
    unlurk_context *ctx = study->ctx;
    ul_engine *engine = &study->engine;
    UL_SCRATCH(scratch);
    band_set set = {0};
    UL_NEW(ctx, &scratch, set.points, grid->count);
    for (ul_estimate *point = grid->points; point < grid->points + grid->count; point++)
        if (point->status == UL_ROOT_OK)
            set.points[set.count++] = point;
    UL_NEW(ctx, &scratch, set.covariance, set.count * set.count);
    if (set.count > 0)
        UL_TRY(add_within(study, &set));
    bool any = false;
    for (ul_estimate *point = grid->points; point < grid->points + grid->count; point++) {
        ul_pool_estimate(study, point);
        any = any || point->status == UL_ROOT_OK;
    }
    if (!any)
        return UNLURK_OK;

    const size_t draws = ul_option_count(study->options, UL_OPT_DRAWS);
    ul_normal_law law;
    double *maxima = NULL;
    make_correlation(study, &set);
    UL_TRY(factor_correlation(ctx, &scratch, &set, &law));
    UL_NEW(ctx, &scratch, maxima, draws);
    UL_TRY(ul_engine_check(engine, engine->backend->draw_maxima(
                                       engine->state, ul_option_count(study->options, UL_OPT_SEED),
                                       &law, draws, maxima)));
    *critical = fmax(ul_quantile(maxima, draws, study->level),
                     ul_interval_quantile(study->level, INFINITY));
    return UNLURK_OK;
}

unlurk_status ul_sweep_grid(ul_study *study, ul_pool *pool, ul_grid *grid, bool band) {
    if (!band)
        return ul_estimate_all(study, pool, grid->points, grid->count, "solving the grid");
    grid->draws = ul_option_count(study->options, UL_OPT_DRAWS);
    grid->critical_value = NAN;
    UL_TRY(ul_solve_estimates(study, pool, grid->points, grid->count, "solving the grid"));
    UL_TRY(find_critical_value(study, grid, &grid->critical_value));
    const double widening = grid->critical_value / ul_interval_quantile(study->level, INFINITY);
    for (ul_estimate *point = grid->points; point < grid->points + grid->count; point++) {
        const double extra = (widening - 1.0) * (point->conf_high - point->estimate);
        point->band = (ul_interval){point->conf_low - extra, point->conf_high + extra};
    }
    return UNLURK_OK;
}
