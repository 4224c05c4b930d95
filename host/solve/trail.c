/* Near a fold theta moves as the square root of what is left of the ray, which no polynomial in the
 * share t follows. But both are smooth in the length s of the path through (t, theta), so there
 *
 *     t(s) = t_0 + rate s + bend s^2
 *
 * is fitted instead. Its top is the fold. See "The root" in docs/method.md. */
#include "host/solve/trail.h"

#include <math.h>

/* The ratio of two steps' speeds past which theta is taken as a function of s. */
static const double SHARP_CHANGE = 1.25;
/* A fit whose top is already behind says only that the fold is near. */
static const double LEAST_OF_LAST_STEP = 0.02;

void ul_extend_trail(ul_trail *trail, double share, const double *theta) {
    for (size_t i = 0; i < trail->size; i++) {
        const double slope = (theta[i] - trail->theta[i]) / (share - trail->at[0]);
        trail->curvature[i] = (slope - trail->slope[i]) / (share - trail->at[1]);
        trail->slope[i] = slope;
        trail->theta[i] = theta[i];
    }
    trail->at[2] = trail->at[1];
    trail->at[1] = trail->at[0];
    trail->at[0] = share;
}

static double earlier_slope(const ul_trail *trail, size_t i) {
    return trail->slope[i] - trail->curvature[i] * (trail->at[0] - trail->at[2]);
}

/* The last two steps, the latest first. */
typedef struct {
    double rates[2], lengths[2]; /* dt/ds, and in s */
    double rate, bend;
    bool is_sharp;
} arc;

static arc arc_of(const ul_trail *trail) {
    arc it = {.is_sharp = false};
    for (int step = 0; step < 2; step++) {
        double squares = trail->length * trail->length;
        for (size_t i = 0; i < trail->size; i++)
            squares += pow(step == 0 ? trail->slope[i] : earlier_slope(trail, i), 2);
        it.rates[step] = 1.0 / sqrt(squares);
        it.lengths[step] = (trail->at[step] - trail->at[step + 1]) / it.rates[step];
    }
    if (fmax(it.rates[0] / it.rates[1], it.rates[1] / it.rates[0]) > SHARP_CHANGE) {
        it.bend = (it.rates[0] - it.rates[1]) / (it.lengths[0] + it.lengths[1]);
        it.rate = it.rates[0] + it.bend * it.lengths[0];
        it.is_sharp = true;
    }
    return it;
}

double ul_share_to_fold(const ul_trail *trail) {
    const double least = LEAST_OF_LAST_STEP * (trail->at[0] - trail->at[1]);
    const arc it = arc_of(trail);
    return it.is_sharp && it.bend < 0.0 ? fmax(least, pow(fmax(it.rate, 0.0), 2) / (-4.0 * it.bend))
                                        : INFINITY;
}

void ul_predict_root(const ul_trail *trail, double share, double *theta) {
    const arc it = arc_of(trail);
    const double ahead = share - trail->at[0],
                 discriminant = it.rate * it.rate + 4.0 * it.bend * ahead;
    if (!(it.is_sharp && it.rate > 0.0 && discriminant > 0.0)) {
        for (size_t i = 0; i < trail->size; i++)
            theta[i] = trail->theta[i] +
                       ahead * (trail->slope[i] + (share - trail->at[1]) * trail->curvature[i]);
        return;
    }
    const double s = 2.0 * ahead / (it.rate + sqrt(discriminant)),
                 turn = (s + it.lengths[0]) / (it.lengths[0] + it.lengths[1]);
    for (size_t i = 0; i < trail->size; i++) {
        const double heading = trail->slope[i] * it.rates[0];
        theta[i] = trail->theta[i] +
                   s * (heading + turn * (heading - earlier_slope(trail, i) * it.rates[1]));
    }
}
