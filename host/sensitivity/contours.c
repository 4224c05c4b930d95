/* The two events over the (c_gamma, c_delta) plane, by root search along a fan of rays. */
#include "host/sensitivity/tipping.h"

enum { SIDE_RAYS = 9, RAYS = 2 * SIDE_RAYS + 1 };

/* A contour is near the hyperbola through its point on the diagonal. So rays whose slopes are even
 * on a log scale cut it evenly, and the outermost meet it just outside the extent. */
static void fan_out(const ul_tipping *tipping, const ul_search *diagonal, ul_search *rays) {
    const double extent = tipping->extent;
    const bool crosses = diagonal->end == UL_FOUND && diagonal->strength > 0.0;
    const double known = crosses ? fmin(diagonal->strength, extent) : 0.5 * extent;
    const double steepest = 1.6 * pow(extent / known, 2);
    for (int r = 0; r < RAYS; r++) {
        const double slope = pow(steepest, (double)(r - SIDE_RAYS) / SIDE_RAYS),
                     lesser = fmin(slope, 1.0 / slope);
        rays[r] = *diagonal;
        rays[r].direction = (ul_strength){tipping->unit.gamma * fmin(1.0, 1.0 / slope),
                                          tipping->unit.delta * fmin(1.0, slope), 0.0};
        rays[r].stride = 0.55 * known / sqrt(lesser);
        rays[r].limit = 1.4 * extent;
    }
}

unlurk_status ul_add_contours(ul_study *study, const ul_tipping *tipping, json_t *result) {
    unlurk_context *ctx = study->ctx;
    ul_search rays[2 * RAYS];
    fan_out(tipping, &tipping->significance, rays);
    fan_out(tipping, &tipping->zero, rays + RAYS);
    UL_TRY(ul_run_searches(study, rays, UL_COUNT(rays), tipping->sign, "contours"));

    json_t *contours = ul_put(ctx, result, "contours", json_object());
    for (size_t event = 0; event < 2; event++) {
        json_t *contour = ul_put(ctx, contours, event ? "zero" : "significance", json_array());
        for (size_t r = 0; r < RAYS; r++) {
            const ul_search *ray = &rays[event * RAYS + r];
            if (ray->end != UL_FOUND || ray->strength == 0.0)
                continue;
            json_t *point = ul_put(ctx, contour, NULL, json_object());
            ul_put_number(ctx, point, "c_gamma", ray->strength * ray->direction.gamma);
            ul_put_number(ctx, point, "c_delta", ray->strength * ray->direction.delta);
            ul_put_count(ctx, point, "ray", r);
        }
    }
    return UNLURK_OK;
}
