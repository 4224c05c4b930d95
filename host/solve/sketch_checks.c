#include "host/solve/sketch_checks.h"

#include "host/solve/sketch_error.h"

enum { NEAREST_CHECKS = 3, MOST_CHECKS = 4096 };
/* Misses are smooth over this many units of strength; a Gaussian's sigma or a count's spread makes
 * them less so. */
static const double SMOOTH_LENGTH = 3.0, SHORT_LENGTH = 1.5;
static const double CHECK_NOISE = 3e-3; /* of the misses, so that kriging does not swing */
/* A coarse check errs by about this, with an outcome and a treatment of unit size. */
static const double COARSE_ERROR = 3e-6;
/* Kriging's own standard deviation where a point is as good as checked, where it lies outside the
 * checks, and where nothing is known. */
static const double BESIDE = 0.01, OUTSIDE = 0.03, FAR = 0.5;
static const double SAFETY = 2.0, LARGEST_SMOOTH_STRETCH = 0.5;
static const double UNTOLD_SCALE = 0.1; /* of the misses that no gap between sketches shows */
/* Halving a box's side cuts a miss at least tenfold, and misses of under this share of the gap
 * between the two sketches are taken for luck. */
static const double LEAST_SURPRISE = 0.04;

unlurk_status ul_quick_solver(ul_solver *solver, ul_solver **quick) {
    ul_solver *sketch = solver->sketch;
    *quick = sketch && !solver->engine.is_exact ? sketch : solver;
    if (*quick == solver || sketch->whole)
        return UNLURK_OK;
    UL_SCRATCH(scratch);
    ul_estimate exact = {.law = &ul_no_confounder}, own = exact;
    UL_TRY(ul_estimate_all(solver, &scratch, &exact, 1, "fitting"));
    UL_TRY(ul_estimate_all(sketch, &scratch, &own, 1, NULL));
    if (exact.status != UL_ROOT_OK || own.status != UL_ROOT_OK) {
        *quick = solver;
        return UNLURK_OK;
    }
    UL_ARRAY(solver->ctx, &sketch->study.arena, error, 1, ul_sketch_error);
    UL_NEW(solver->ctx, &sketch->study.arena, error->shifts, solver->study.count);
    UL_NEW(solver->ctx, &sketch->study.arena, error->ratios, solver->study.count);
    for (size_t m = 0; m < solver->study.count; m++) {
        error->shifts[m] = exact.effects[m] - own.effects[m];
        error->ratios[m] = exact.variances[m] / own.variances[m];
    }

    sketch->error = error;
    sketch->whole = solver;
    return UNLURK_OK;
}

static double largest_surprise_near(const ul_law_error *known, ul_coordinates at) {
    double largest = LEAST_SURPRISE, passed = -1.0;
    for (size_t k = 0; k < ul_smaller(NEAREST_CHECKS, known->count); k++) {
        double least = INFINITY, surprise = 0.0;
        for (const ul_sketch_check *own = known->checks; own < known->checks + known->count;
             own++) {
            const double distance = ul_squared_distance(own->at, at);
            surprise = distance > passed && distance < least ? own->surprise : surprise;
            least = distance > passed ? fmin(least, distance) : least;
        }
        passed = least;
        largest = fmax(largest, surprise);
    }
    return largest;
}

typedef struct {
    double deviation; /* kriging's */
    double error;     /* that a limit may have, in standard errors; infinite if nothing is known */
} doubt;

/* Only all the rows show how clusters change a standard error. */
static bool is_told_by_gap(const ul_solver *sketch, const ul_estimate *point) {
    return point->lead_gap > 0.0 && !ul_lacks_clusters(sketch);
}

/* What a point's miss is taken to be proportional to, in standard errors. A limit is about two of
 * them from the estimate. */
static double scale_of(const ul_solver *sketch, const ul_estimate *point) {
    return point->lead_gap / point->wald.std_error + 2.0 * point->lead_stretch +
           (is_told_by_gap(sketch, point) ? 0.0 : UNTOLD_SCALE);
}

/* A large miss far away can swing a prediction, as the nearest checks alone then show. */
static double swing_of(const ul_law_error *known, ul_coordinates at, const double *predicted) {
    ul_kriging nearest = known->misses;
    nearest.neighbours = NEAREST_CHECKS;
    double swing[UL_MISS_NUMBERS] = {predicted[UL_SHIFT], predicted[UL_STRETCH]};
    ul_add_prediction(&nearest, at, -1.0, swing);
    return fabs(swing[UL_SHIFT]) + 2.0 * fabs(swing[UL_STRETCH]);
}

static doubt doubt_of(const ul_solver *sketch, const ul_law_error *known, const ul_estimate *point,
                      bool is_strict) {
    const ul_coordinates at = ul_estimate_coordinates(sketch, point);
    double predicted[UL_MISS_NUMBERS] = {0.0};
    const double deviation = ul_add_prediction(&known->misses, at, 1.0, predicted),
                 furthest = is_strict                       ? BESIDE
                            : is_told_by_gap(sketch, point) ? 1.0
                                                            : FAR;
    if (point->is_checked || ul_dot_product(at, at) == 0.0)
        return (doubt){deviation, 0.0};
    if (known->count == 0 || deviation > furthest)
        return (doubt){deviation, INFINITY};
    /* Misses are rougher than kriging takes them to be, hence the root. And nothing is trusted
     * until a check has come out as predicted. */
    double error =
        SAFETY * sqrt(deviation) * largest_surprise_near(known, at) * scale_of(sketch, point);
    if (deviation >= BESIDE)
        error = fmax(error, known->last_news * (1.0 + deviation));
    if (deviation >= OUTSIDE)
        error = fmax(error, swing_of(known, at, predicted));
    return (doubt){deviation, error};
}

static unlurk_status error_for(ul_solver *sketch, const ul_law *law, ul_law_error **known) {
    if ((*known = ul_error_under(sketch, law)))
        return UNLURK_OK;
    const ul_sample *sample = &sketch->engine.systems->sample;
    UL_NEW(sketch->ctx, &sketch->study.arena, *known, 1);
    **known = (ul_law_error){.next = sketch->error->laws,
                             .law = law,
                             .misses = {.size = UL_MISS_NUMBERS,
                                        .most = MOST_CHECKS,
                                        .length = ul_are_binary(sample->outcome, sample->treatment)
                                                      ? SMOOTH_LENGTH
                                                      : SHORT_LENGTH}};
    sketch->error->laws = *known;
    return UNLURK_OK;
}

/* A point that has no root on all rows loses its estimate. A figure's must be close by. */
static unlurk_status check_point(ul_solver *sketch, ul_law_error *known, ul_estimate *point,
                                 doubt before, double allowed) {
    UL_SCRATCH(scratch);
    const bool is_loose =
        0.3 * allowed > COARSE_ERROR * fabs(ul_effect_unit(sketch->study.datasets));
    ul_estimate exact = {.law = point->law,
                         .c = point->c,
                         .is_for_figure = point->is_for_figure,
                         .allowed_stretch = 0.5 * allowed / point->wald.std_error,
                         .tolerance = is_loose ? UL_COARSE_TOLERANCE : UL_FIGURE_TOLERANCE};
    UL_TRY(ul_estimate_all(sketch->whole, &scratch, &exact, 1, NULL));
    if (exact.status != UL_ROOT_OK) {
        point->status = exact.status;
        return UNLURK_OK;
    }
    const size_t count = sketch->study.count;
    const double own = ul_sketch_deviation(sketch, point->variances);
    const ul_coordinates at = ul_estimate_coordinates(sketch, point);
    double miss[UL_MISS_NUMBERS] = {0.0};
    for (size_t m = 0; m < count; m++)
        miss[UL_SHIFT] +=
            (exact.effects[m] - point->effects[m] - sketch->error->shifts[m]) / own / (double)count;
    miss[UL_STRETCH] = 0.5 * log(ul_pooled_estimate(exact.variances, count)) - log(own);
    point->is_checked = true;
    memcpy(point->effects, exact.effects, count * sizeof *exact.effects);
    memcpy(point->variances, exact.variances, count * sizeof *exact.variances);
    /* Beside a fold, a miss says nothing of the neighbours'. */
    if (fabs(miss[UL_STRETCH]) > LARGEST_SMOOTH_STRETCH)
        return UNLURK_OK;
    double news[UL_MISS_NUMBERS] = {miss[UL_SHIFT], miss[UL_STRETCH]};
    ul_add_prediction(&known->misses, at, -1.0, news);
    const double missed =
        fabs(news[UL_SHIFT]) * exp(-miss[UL_STRETCH]) + 2.0 * fabs(news[UL_STRETCH]);

    UL_APPEND(sketch->ctx, &sketch->study.arena, known->checks, known->count,
              (ul_sketch_check){at, missed / scale_of(sketch, point) /
                                        sqrt(fmax(before.deviation, BESIDE))});
    known->last_news = missed;
    return ul_kriging_add(sketch->ctx, &sketch->study.arena, &known->misses, at, miss, CHECK_NOISE);
}

/* Checks the point that is most in doubt, or sets `*is_done` if none is too much so. */
static unlurk_status check_next(ul_solver *sketch, ul_estimate *points, size_t count,
                                const ul_checking *how, bool *is_done) {
    ul_estimate *worst = NULL;
    doubt greatest = {.error = 1.0};
    ul_law_error *known = NULL;
    double left = 0.0;
    for (size_t i = 0; i < count; i++) {
        if (points[i].status != UL_ROOT_OK)
            continue;
        UL_TRY(error_for(sketch, points[i].law, &known));
        doubt own = doubt_of(sketch, known, &points[i], how->is_strict);
        left = fmax(left, own.error);
        own.error *= points[i].wald.std_error / how->allowed[i];
        if (own.error > greatest.error ||
            (isinf(own.error) && own.deviation > greatest.deviation)) {
            greatest = own;
            worst = &points[i];
        }
    }
    *is_done = !worst;
    if (worst)
        return check_point(sketch, ul_error_under(sketch, worst->law), worst, greatest,
                           how->allowed[worst - points]);
    sketch->error->left = fmax(sketch->error->left, left);
    return UNLURK_OK;
}

unlurk_status ul_check_sketch(ul_solver *sketch, ul_estimate *points, size_t count,
                              const ul_checking *how) {
    if (!sketch->whole)
        return UNLURK_OK;
    bool is_done = false;
    for (size_t done = 0; !is_done; done++) {
        UL_TRY(ul_progress(sketch->ctx, "checking on all rows", done, done + 4));
        UL_TRY(check_next(sketch, points, count, how, &is_done));
    }
    for (size_t i = 0; i < count; i++) {
        const ul_wald before = points[i].wald;
        ul_pool_estimate(sketch, &points[i]);
        const double moved = fmax(fabs(points[i].wald.conf_low - before.conf_low),
                                  fabs(points[i].wald.conf_high - before.conf_high));
        if (how->changes)
            how->changes[i] = isnan(moved) ? INFINITY : moved / how->allowed[i];
    }
    return UNLURK_OK;
}

double ul_sketch_error_left(const ul_solver *solver) {
    return solver->error ? solver->error->left : 0.0;
}
