#include "host/solve/solved_rays.h"

enum { MOST_SEGMENTS = 512 };
/* Within the step that a ray takes itself, so that going sideways risks no more; and no known end
 * may lie in between. */
static const double BESIDE = 0.55, CLEAR_OF_EDGE = 0.6, SAFETY_STEP = 0.2;
/* Between two ends that are further apart than this, a root may pass. */
static const double WIDEST_EDGE_GAP = 0.5;

unlurk_status ul_add_segment(unlurk_context *ctx, ul_arena *arena, ul_solved_rays *solved,
                             ul_ray_segment segment) {
    /* A full list leaves later rays to fend for themselves, but must still learn of every loss. */
    if (solved->count >= MOST_SEGMENTS && segment.status == UL_ROOT_OK)
        return UNLURK_OK;
    UL_APPEND(ctx, arena, solved->segments, solved->count, segment);
    return UNLURK_OK;
}

static ul_coordinates end_of(const ul_ray_segment *segment) {
    return ul_scaled_by(segment->direction, segment->lost_from);
}

/* In the plane without interaction, anticlockwise from a direction. */
static double angle_to(ul_coordinates direction, const ul_ray_segment *segment) {
    const ul_coordinates other = segment->direction;
    return atan2(direction.gamma * other.delta - direction.delta * other.gamma,
                 ul_dot_product(direction, other));
}

/* The edge may bulge between two ends, but by no more than a right-angled corner would. */
static ul_root_status loss_between(const ul_solved_rays *solved, ul_coordinates direction,
                                   double distance) {
    const ul_ray_segment *sides[2] = {NULL, NULL};
    double angles[2] = {M_PI_4, M_PI_4};
    for (const ul_ray_segment *own = solved->segments; own < solved->segments + solved->count;
         own++) {
        if (own->status == UL_ROOT_OK || own->direction.interaction != 0.0)
            continue;
        const double angle = angle_to(direction, own);
        if (fabs(angle) < angles[angle > 0.0]) {
            angles[angle > 0.0] = fabs(angle);
            sides[angle > 0.0] = own;
        }
    }
    if (!sides[0] || !sides[1] || sides[0]->status != sides[1]->status)
        return UL_ROOT_OK;
    const double gap = sqrt(ul_squared_distance(end_of(sides[0]), end_of(sides[1]))),
                 edge = fmax(sides[0]->lost_from, sides[1]->lost_from) + 0.5 * gap;
    if (gap > WIDEST_EDGE_GAP || distance < edge)
        return UL_ROOT_OK;
    for (const ul_ray_segment *own = solved->segments; own < solved->segments + solved->count;
         own++) {
        const double angle = own->to > edge ? angle_to(direction, own) : M_PI;
        if (angle > -angles[0] && angle < angles[1])
            return UL_ROOT_OK;
    }
    return sides[0]->status;
}

ul_root_status ul_known_loss(const ul_solved_rays *solved, ul_coordinates at, double *reached) {
    const double distance = sqrt(ul_dot_product(at, at));
    *reached = 0.0;
    if (distance == 0.0)
        return UL_ROOT_OK;
    const ul_coordinates direction = ul_scaled_by(at, 1.0 / distance);
    double furthest = 0.0; /* A loss is void if its ray has since been followed further. */
    for (size_t i = solved->count; i-- > 0;) {
        const ul_ray_segment *own = &solved->segments[i];
        if (ul_squared_distance(own->direction, direction) >= UL_SAME_RAY)
            continue;
        if (own->status != UL_ROOT_OK && distance >= own->lost_from && own->to >= furthest) {
            *reached = own->to / distance;
            return own->status;
        }
        furthest = fmax(furthest, own->to);
    }
    return at.interaction == 0.0 ? loss_between(solved, direction, distance) : UL_ROOT_OK;
}

static bool is_safe(const ul_solved_rays *solved, ul_coordinates at) {
    bool beside = false;
    for (const ul_ray_segment *own = solved->segments; own < solved->segments + solved->count;
         own++) {
        if (own->status != UL_ROOT_OK &&
            ul_squared_distance(at, end_of(own)) < CLEAR_OF_EDGE * CLEAR_OF_EDGE)
            return false;
        if (beside)
            continue;
        const double along = fmin(own->to, fmax(own->from, ul_dot_product(at, own->direction)));
        beside = ul_squared_distance(at, ul_scaled_by(own->direction, along)) < BESIDE * BESIDE;
    }
    return beside;
}

double ul_safe_share(const ul_solved_rays *solved, ul_coordinates at) {
    const double steps = ceil(sqrt(ul_dot_product(at, at)) / SAFETY_STEP);
    size_t safe = 0;
    while ((double)safe < steps && is_safe(solved, ul_scaled_by(at, (double)(safe + 1) / steps)))
        safe++;
    return safe > 0 ? (double)safe / steps : 0.0;
}
