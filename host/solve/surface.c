#include "host/solve/surface.h"
#include "host/solve/sketch_checks.h"

#include <stdlib.h>

/* The fewest points that are worth a patch, and the share of them that its nodes may number. */
enum { FEWEST_ON_A_LINE = 16, FEWEST_ON_A_RECTANGLE = 48, MOST_PENDING = 64 };
static const double NODES_FOR_A_POINT = 0.7;
/* Of the error that is allowed. Patches have the rest, and a table keeps some in hand. */
static const double SKETCH_SHARE = 0.3, SKETCH_SHARE_OF_FIGURE = 0.6;

const ul_patch *ul_patch_holding(const ul_surface *surface, const ul_estimate *point) {
    double at[2];
    for (const ul_patch *patch = surface->patches; patch; patch = patch->next)
        if (patch->frame.law == point->law && ul_locate(&patch->frame, point->c, at))
            return patch;
    return NULL;
}

/* Strengths that want a patch. */
typedef struct {
    ul_strength *c;
    size_t count;
} region;

static void widen(double *near, double *far, double value) {
    const double low = fmin(value, fmin(*near, *far)), high = fmax(value, fmax(*near, *far));
    *near = fabs(low) <= fabs(high) ? low : high;
    *far = fabs(low) <= fabs(high) ? high : low;
}

static ul_frame frame_around(const ul_law *law, region wanted) {
    ul_frame frame = {law, wanted.c[0], wanted.c[0], true};
    for (size_t i = 1; i < wanted.count; i++) {
        widen(&frame.from.gamma, &frame.to.gamma, wanted.c[i].gamma);
        widen(&frame.from.delta, &frame.to.delta, wanted.c[i].delta);
    }
    double at[2];
    for (size_t i = 0; i < wanted.count && frame.is_line; i++)
        frame.is_line = ul_locate(&frame, wanted.c[i], at);
    return frame;
}

static int by_gamma(const void *first, const void *second) {
    const ul_strength *a = first, *b = second;
    return (a->gamma > b->gamma) - (a->gamma < b->gamma);
}

static int by_delta(const void *first, const void *second) {
    const ul_strength *a = first, *b = second;
    return (a->delta > b->delta) - (a->delta < b->delta);
}

typedef int (*ordering)(const void *, const void *);

static size_t sort_and_count_values(region wanted, ordering order) {
    size_t values = 1;
    qsort(wanted.c, wanted.count, sizeof *wanted.c, order);
    for (size_t i = 1; i < wanted.count; i++)
        values += order(&wanted.c[i - 1], &wanted.c[i]) != 0;
    return values;
}

/* Both halves get the middle line, so that no gap is left between their patches. The weaker is the
 * smoother, and comes last so as to be tried first. */
static unlurk_status halve(unlurk_context *ctx, ul_arena *arena, region whole,
                           ul_patch_verdict verdict, region halves[2]) {
    const size_t gammas = sort_and_count_values(whole, by_gamma),
                 deltas = sort_and_count_values(whole, by_delta);
    const bool is_free = verdict == UL_SPLIT_EITHER || gammas == 1 || deltas == 1;
    const ordering order =
        (is_free ? gammas > deltas : verdict == UL_SPLIT_GAMMA) ? by_gamma : by_delta;
    qsort(whole.c, whole.count, sizeof *whole.c, order);
    size_t begin = whole.count / 2, end = begin;
    while (begin > 0 && order(&whole.c[begin - 1], &whole.c[end]) == 0)
        begin--;
    while (end < whole.count && order(&whole.c[begin], &whole.c[end]) == 0)
        end++;
    if (begin == 0 || end == whole.count)
        begin = end = begin == 0 ? end : begin;
    halves[0] = (region){whole.c, end};
    halves[1].count = whole.count - begin;
    UL_COPY(ctx, arena, halves[1].c, whole.c + begin, halves[1].count);
    const ul_strength low = whole.c[0], high = whole.c[whole.count - 1];
    if (order == by_gamma ? fabs(low.gamma) < fabs(high.gamma)
                          : fabs(low.delta) < fabs(high.delta)) {
        const region weaker = halves[0];
        halves[0] = halves[1];
        halves[1] = weaker;
    }
    return UNLURK_OK;
}

static unlurk_status lay_patch(ul_surface *surface, const ul_law *law, region wanted,
                               ul_patch_verdict *verdict, size_t *wasted) {
    ul_solver *solver = surface->solver;
    const ul_frame frame = frame_around(law, wanted);
    *verdict = UL_PATCH_IS_LOST;
    if (wanted.count < (frame.is_line ? FEWEST_ON_A_LINE : FEWEST_ON_A_RECTANGLE) ||
        (frame.from.gamma == frame.to.gamma && frame.from.delta == frame.to.delta))
        return UNLURK_OK;
    UL_ARRAY(solver->ctx, &solver->study.arena, patch, 1, ul_patch);
    patch->frame = frame;
    patch->tolerance = surface->tolerance;
    patch->least_error = surface->least_error;
    patch->is_for_figure = surface->is_for_figure;
    UL_TRY(ul_fit_patch(solver, &solver->study.arena,
                        (size_t)(NODES_FOR_A_POINT * (double)wanted.count), patch, verdict));
    if (*verdict != UL_PATCH_HOLDS) {
        *wasted += patch->interpolant.count;
        ul_release(&solver->study.arena, patch);
        return UNLURK_OK;
    }
    patch->band_nodes = patch->interpolant.count;
    if (ul_lacks_clusters(solver))
        UL_TRY(ul_count_fewest_nodes(solver, patch, &patch->band_nodes));
    patch->next = surface->patches;
    surface->patches = patch;
    surface->error = fmax(surface->error, patch->error);
    return UNLURK_OK;
}

static unlurk_status cover_region(ul_surface *surface, const ul_law *law, region whole) {
    UL_SCRATCH(scratch);
    region pending[MOST_PENDING] = {whole};
    /* A surface that is rough all over is given up, once half as many nodes as points are lost on
     * it. */
    for (size_t count = 1, wasted = 0; count > 0 && 2 * wasted < whole.count;) {
        const region wanted = pending[--count];
        ul_patch_verdict verdict = UL_PATCH_IS_LOST;
        if (wanted.count > 0)
            UL_TRY(lay_patch(surface, law, wanted, &verdict, &wasted));
        if (verdict == UL_PATCH_HOLDS || verdict == UL_PATCH_IS_LOST || count + 2 > MOST_PENDING)
            continue;
        UL_TRY(halve(surface->solver->ctx, &scratch, wanted, verdict, pending + count));
        count += 2;
    }
    return UNLURK_OK;
}

unlurk_status ul_cover(ul_surface *surface, const ul_estimate *points, size_t count) {
    ul_solver *solver = surface->solver;
    if (ul_given(solver->study.options, UL_OPT_EXACT) || points->law->alpha == 0.0)
        return UNLURK_OK;
    UL_SCRATCH(scratch);
    region wanted = {0};
    UL_NEW(solver->ctx, &scratch, wanted.c, count);
    for (size_t i = 0; i < count; i++) {
        if (!ul_patch_holding(surface, &points[i]))
            wanted.c[wanted.count++] = points[i].c;
        if (i + 1 < count && points[i + 1].c.interaction == points[i].c.interaction)
            continue;
        UL_TRY(cover_region(surface, points->law, wanted));
        wanted.count = 0;
    }
    return UNLURK_OK;
}

unlurk_status ul_read_surface(const ul_surface *surface, ul_arena *arena, ul_estimate *points,
                              size_t count, bool in_full, const char *stage) {
    ul_solver *solver = surface->solver;
    size_t other_count = 0;
    UL_TEMPORARY(solver->ctx, others, count, ul_estimate);
    for (ul_estimate *point = points; point < points + count; point++) {
        point->tolerance = surface->tolerance;
        point->is_for_figure = surface->is_for_figure;
        point->patch = ul_patch_holding(surface, point);
        if (point->patch)
            UL_TRY(ul_read_patch(solver, arena, point->patch, point));
        else
            others[other_count++] = *point;
    }
    UL_TRY((in_full ? ul_estimate_all : ul_solve_estimates)(solver, arena, others, other_count,
                                                            stage));
    for (size_t i = 0, next = 0; i < count; i++)
        if (!points[i].patch)
            points[i] = others[next++];
    return UNLURK_OK;
}

unlurk_status ul_read_checked(const ul_surface *surface, ul_arena *arena, ul_estimate *points,
                              size_t count, const char *stage) {
    UL_TRY(ul_read_surface(surface, arena, points, count, true, stage));
    UL_TEMPORARY(surface->solver->ctx, allowed, count, double);
    for (size_t i = 0; i < count; i++)
        allowed[i] = (surface->is_for_figure ? SKETCH_SHARE_OF_FIGURE : SKETCH_SHARE) *
                     ul_allowed_error(surface->least_error, &points[i]);
    return ul_check_sketch(surface->solver, points, count, &(ul_checking){.allowed = allowed});
}

void ul_put_surface(const ul_surface *surface, json_t *result) {
    ul_put_number(surface->solver->ctx, result, "interpolation_error",
                  surface->error + ul_sketch_error_left(surface->solver));
}
