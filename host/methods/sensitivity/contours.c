/* The contours are found by root search along a fan of rays. */
#include "host/methods/sensitivity/contours.h"

/* Every COARSE-th ray of a fan is searched, and those between only where the contour bends or ends.
 */
enum { COARSE = 4, RAYS = UL_CONTOUR_RAYS, SIDE_RAYS = RAYS / 2, EVENTS = 2 };

/* The change in log(c_gamma c_delta) between two rays beyond which the contour bends. */
static const double BEND = 0.15;

typedef struct {
    ul_search rays[RAYS];
    bool searched[RAYS];
} fan;

/* A contour is near the hyperbola through its point on the diagonal. So rays whose slopes are even
 * on a log scale cut it evenly, and the outermost meet it outside the extent. */
static void fan_out(const ul_tipping *tipping, const ul_search *diagonal, ul_search *rays) {
    const double extent = tipping->extent;
    const bool crosses = diagonal->end == UL_FOUND && diagonal->strength > 0.0;
    const double known = crosses ? fmin(diagonal->strength, extent) : 0.5 * extent;
    const double steepest = pow(1.1 * extent / known, 2.5);
    for (int r = 0; r < RAYS; r++) {
        const double slope = pow(steepest, (double)(r - SIDE_RAYS) / SIDE_RAYS),
                     lesser = fmin(slope, 1.0 / slope);
        rays[r] = *diagonal;
        rays[r].direction = (ul_strength){tipping->unit.gamma * fmin(1.0, 1.0 / slope),
                                          tipping->unit.delta * fmin(1.0, slope), 0.0};
        rays[r].stride = fmin(0.55 * known / sqrt(lesser), 0.6 * extent);
        rays[r].limit = 1.3 * extent;
    }
}

static bool meets_contour(const ul_search *ray) {
    return ray->end == UL_FOUND && ray->strength > 0.0;
}

static bool needs_ray_between(const fan *of, size_t r, size_t spacing, double extent) {
    const ul_search *a = &of->rays[r - spacing], *b = &of->rays[r + spacing];
    if (!of->searched[r - spacing] || !of->searched[r + spacing] ||
        !((meets_contour(a) && a->strength <= extent) ||
          (meets_contour(b) && b->strength <= extent)))
        return false;
    if (!meets_contour(a) || !meets_contour(b))
        return true;
    /* On a hyperbola the product of the two c's is constant. */
    const double ratio = pow(a->strength / b->strength, 2) * a->direction.gamma *
                         a->direction.delta / (b->direction.gamma * b->direction.delta);
    return fabs(log(ratio)) > BEND;
}

static unlurk_status search_rays(ul_study *study, const ul_tipping *tipping, fan *fans,
                                 size_t spacing) {
    ul_search batch[EVENTS * (SIDE_RAYS + 1)], *homes[UL_COUNT(batch)];
    size_t count = 0;
    for (fan *of = fans; of < fans + EVENTS; of++) {
        for (size_t r = 0; r < RAYS; r += spacing) {
            if (of->searched[r] ||
                (spacing < COARSE && !needs_ray_between(of, r, spacing, tipping->extent)))
                continue;
            of->searched[r] = true;
            homes[count] = &of->rays[r];
            batch[count++] = of->rays[r];
        }
    }
    UL_TRY(ul_run_searches(study, batch, count, tipping->sign, "contours"));
    for (size_t i = 0; i < count; i++)
        *homes[i] = batch[i];
    return UNLURK_OK;
}

static void trace(const fan *of, ul_contour *contour) {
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

unlurk_status ul_find_contours(ul_study *study, const ul_tipping *tipping, ul_contours *found) {
    fan fans[EVENTS] = {0};
    fan_out(tipping, &tipping->significance, fans[0].rays);
    fan_out(tipping, &tipping->zero, fans[1].rays);
    for (size_t spacing = COARSE; spacing > 0; spacing /= 2)
        UL_TRY(search_rays(study, tipping, fans, spacing));
    trace(&fans[0], &found->significance);
    trace(&fans[1], &found->zero);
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
