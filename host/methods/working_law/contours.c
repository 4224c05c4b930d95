/* The contours are found by root search along rays from the origin. */
#include "host/methods/working_law/contours.h"

/* Every COARSE-th ray of a set is searched, and those between only where the contour bends or ends.
 */
enum {
    COARSE = 4,
    RAYS = UL_CONTOUR_RAYS,
    SIDE_RAYS = RAYS / 2,
    INNER_RAYS = 8 * COARSE,
    EVENTS = 2
};

/* The change in log(c_gamma c_delta) between two rays beyond which the contour bends. */
static const double BEND = 0.15;
static const double OUTER_WIDENING = 1e4; /* so that the few outer rays come near the axes */
static const double OVERREACH = 1.3;      /* how far past the edge of the view a ray is followed */

/* Enough for a figure: a strength, and the edge of the roots as a share of the extent. */
static const double DRAWN_TOLERANCE = 1e-4, EDGE_SHARE = 0.03;
enum { SPARE_PASSES = 40, SPARE_PASSES_IF_CONFINED = 10 };

typedef struct {
    ul_search rays[RAYS];
    bool searched[RAYS], confined; /* to the extent */
} ray_set;

/* Whether points off the surface would cost too much: past an edge of the roots, or at any
 * strength. */
static bool is_confined(const ul_solver *solver, const ul_tipping *tipping) {
    return !solver->engine.is_exact &&
           (tipping->zero.end == UL_ROOT_LOST || tipping->zero.end == UL_OUT_OF_WORK ||
            ul_is_costly(solver));
}

/* A contour is near the hyperbola through its point on the diagonal. So rays whose slopes are even
 * on a log scale cut it evenly, and those beyond the inner ones are seldom needed to take it out of
 * view. */
static void aim_rays(const ul_tipping *tipping, const ul_search *diagonal, ul_strength view,
                     ray_set *of) {
    ul_search *rays = of->rays;
    const double extent = tipping->extent;
    const bool crosses = diagonal->end == UL_FOUND && diagonal->strength > 0.0;
    const double known = crosses ? fmin(diagonal->strength, extent) : 0.5 * extent;
    const double steepest = pow(1.1 * extent / known, 2.5);
    for (int r = 0; r < RAYS; r++) {
        const double turn = (double)(r - SIDE_RAYS) / INNER_RAYS;
        const double slope = pow(steepest, turn) *
                             pow(OUTER_WIDENING, turn - fmin(1.0, fmax(-1.0, turn))),
                     lesser = fmin(slope, 1.0 / slope);
        rays[r] =
            (ul_search){.law = diagonal->law, .event = diagonal->event, .end = UL_NOT_REACHED};
        rays[r].direction = (ul_strength){tipping->unit.gamma * fmin(1.0, 1.0 / slope),
                                          tipping->unit.delta * fmin(1.0, slope), 0.0};
        rays[r].stride = fmin(0.55 * known / sqrt(lesser), 0.25 * extent);
        rays[r].limit = of->confined ? extent
                                     : OVERREACH * fmin(view.gamma * fmax(1.0, slope),
                                                        view.delta * fmax(1.0, 1.0 / slope));
    }
}

static bool meets_contour(const ul_search *ray) {
    return ray->end == UL_FOUND && ray->strength > 0.0;
}

static bool meets_it_in_view(const ray_set *of, const ul_search *ray) {
    return meets_contour(ray) && (of->confined || ray->strength * OVERREACH <= ray->limit);
}

static bool needs_ray_between(const ray_set *of, size_t r, size_t spacing) {
    if (r < spacing || r + spacing >= RAYS)
        return false;
    const ul_search *a = &of->rays[r - spacing], *b = &of->rays[r + spacing];
    if (!of->searched[r - spacing] || !of->searched[r + spacing] ||
        !(meets_it_in_view(of, a) || meets_it_in_view(of, b)))
        return false;
    if (!meets_contour(a) || !meets_contour(b))
        return true;
    /* On a hyperbola the product of the two c's is constant. */
    const double ratio = pow(a->strength / b->strength, 2) * a->direction.gamma *
                         a->direction.delta / (b->direction.gamma * b->direction.delta);
    return fabs(log(ratio)) > BEND;
}

/* Whether the contour was still in view on the coarse ray before this one. */
static bool needs_outer_ray(const ray_set *of, size_t r) {
    const size_t before = r < SIDE_RAYS ? r + COARSE : r - COARSE;
    return of->searched[before] && meets_it_in_view(of, &of->rays[before]);
}

static bool needs_ray(const ray_set *of, size_t r, size_t spacing) {
    if (spacing < COARSE)
        return needs_ray_between(of, r, spacing);
    return (r + INNER_RAYS >= SIDE_RAYS && r <= SIDE_RAYS + INNER_RAYS) || needs_outer_ray(of, r);
}

/* Searches the rays at a spacing that are needed, and sets `*searched` to their count. */
static unlurk_status search_rays(const ul_evaluator *evaluator, ray_set *sets, size_t spacing,
                                 size_t *searched) {
    ul_search batch[EVENTS * (SIDE_RAYS + 1)], *homes[UL_COUNT(batch)];
    size_t count = 0;
    for (ray_set *of = sets; of < sets + EVENTS; of++) {
        const ray_set before = *of;
        for (size_t r = 0; r < RAYS; r += spacing) {
            if (of->searched[r] || !needs_ray(&before, r, spacing))
                continue;
            of->searched[r] = true;
            homes[count] = &of->rays[r];
            batch[count++] = of->rays[r];
        }
    }
    UL_TRY(ul_run_searches(evaluator, batch, count, "contours"));
    for (size_t i = 0; i < count; i++)
        *homes[i] = batch[i];
    *searched = count;
    return UNLURK_OK;
}

static void trace(const ray_set *of, ul_contour *contour) {
    contour->count = 0;
    for (size_t r = 0, number = 0; r < RAYS; number += of->searched[r++]) {
        const ul_search *ray = &of->rays[r];
        if (!of->searched[r] || !meets_contour(ray))
            continue;
        contour->points[contour->count].c = (ul_strength){
            ray->strength * ray->direction.gamma, ray->strength * ray->direction.delta, 0.0};
        contour->points[contour->count++].ray = number;
    }
}

static unlurk_status polish(const ul_evaluator *evaluator, ray_set *of) {
    for (size_t r = 0; r < RAYS; r++)
        of->rays[r].settled = !of->searched[r] || !meets_contour(&of->rays[r]);
    return ul_run_searches(evaluator, of->rays, RAYS, "contours");
}

unlurk_status ul_find_contours(const ul_surface *surface, const ul_tipping *tipping,
                               ul_strength view, bool polished, ul_contours *found) {
    const bool confined = is_confined(surface->solver, tipping);
    ul_evaluator evaluator = ul_evaluator_on(*surface, &tipping->ordinary, tipping->null);
    evaluator.tolerance = DRAWN_TOLERANCE;
    evaluator.loss_tolerance = EDGE_SHARE * tipping->extent;
    evaluator.spare_passes = confined ? SPARE_PASSES_IF_CONFINED : SPARE_PASSES;
    ray_set sets[EVENTS] = {{.confined = confined}, {.confined = confined}};
    view.gamma = fmax(tipping->extent, fmin(view.gamma, tipping->zero.limit));
    view.delta = fmax(tipping->extent, fmin(view.delta, tipping->zero.limit));
    aim_rays(tipping, &tipping->significance, view, &sets[0]);
    aim_rays(tipping, &tipping->zero, view, &sets[1]);
    for (size_t searched = 1; searched > 0;)
        UL_TRY(search_rays(&evaluator, sets, COARSE, &searched));
    for (size_t spacing = COARSE / 2, searched = 0; spacing > 0; spacing /= 2)
        UL_TRY(search_rays(&evaluator, sets, spacing, &searched));
    evaluator = ul_evaluator_on(ul_without_patches(*surface), &tipping->ordinary, tipping->null);
    for (int event = 0; polished && event < EVENTS; event++)
        UL_TRY(polish(&evaluator, &sets[event]));
    trace(&sets[0], &found->significance);
    trace(&sets[1], &found->zero);
    return UNLURK_OK;
}

static void put_contour(unlurk_context *ctx, json_t *list, const ul_contour *contour) {
    for (size_t i = 0; i < contour->count; i++) {
        json_t *point = ul_put(ctx, list, NULL, json_object());
        ul_put_number(ctx, point, "c_gamma", contour->points[i].c.gamma);
        ul_put_number(ctx, point, "c_delta", contour->points[i].c.delta);
        ul_put_count(ctx, point, "ray", contour->points[i].ray);
    }
}

void ul_put_contours(unlurk_context *ctx, json_t *result, const ul_contours *found) {
    json_t *contours = ul_put(ctx, result, "contours", json_object());
    put_contour(ctx, ul_put(ctx, contours, "significance", json_array()), &found->significance);
    put_contour(ctx, ul_put(ctx, contours, "zero", json_array()), &found->zero);
}
