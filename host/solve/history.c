/* Near a fold theta moves as the square root of what is left of the ray, which no polynomial in the
 * share t follows. But both are smooth in the length s of the path through (t, theta), so there
 *
 *     t(s) = t_0 + rate s + curvature s^2
 *
 * is fitted instead. Its top is the fold. See "The root" in docs/solver.md. */
#include "host/solve/history.h"

#include <math.h>

/* The ratio of two steps' speeds past which theta is taken as a function of s. */
static const double SHARP_CHANGE = 1.25;
/* A fit whose top is already behind says only that the fold is near. */
static const double LEAST_OF_LAST_STEP = 0.02;

void ul_extend_history(ul_ray_history *history, double share, const double *theta) {
    for (size_t i = 0; i < history->size; i++) {
        const double slope = (theta[i] - history->theta[i]) / (share - history->at[0]);
        history->curvature[i] = (slope - history->slope[i]) / (share - history->at[1]);
        history->slope[i] = slope;
        history->theta[i] = theta[i];
    }
    history->at[2] = history->at[1];
    history->at[1] = history->at[0];
    history->at[0] = share;
}

static double earlier_slope(const ul_ray_history *history, size_t i) {
    return history->slope[i] - history->curvature[i] * (history->at[0] - history->at[2]);
}

/* The last two steps, the latest first. */
typedef struct {
    double rates[2], lengths[2]; /* dt/ds, and in s */
    double rate, curvature;
    bool is_sharp;
} arc;

static arc arc_of(const ul_ray_history *history) {
    arc it = {.is_sharp = false};
    for (int step = 0; step < 2; step++) {
        double squares = history->length * history->length;
        for (size_t i = 0; i < history->size; i++)
            squares += pow(step == 0 ? history->slope[i] : earlier_slope(history, i), 2);
        it.rates[step] = 1.0 / sqrt(squares);
        it.lengths[step] = (history->at[step] - history->at[step + 1]) / it.rates[step];
    }
    if (fmax(it.rates[0] / it.rates[1], it.rates[1] / it.rates[0]) > SHARP_CHANGE) {
        it.curvature = (it.rates[0] - it.rates[1]) / (it.lengths[0] + it.lengths[1]);
        it.rate = it.rates[0] + it.curvature * it.lengths[0];
        it.is_sharp = true;
    }
    return it;
}

double ul_share_to_fold(const ul_ray_history *history) {
    const double least = LEAST_OF_LAST_STEP * (history->at[0] - history->at[1]);
    const arc it = arc_of(history);
    return it.is_sharp && it.curvature < 0.0
               ? fmax(least, pow(fmax(it.rate, 0.0), 2) / (-4.0 * it.curvature))
               : INFINITY;
}

void ul_predict_root(const ul_ray_history *history, double share, double *theta) {
    const arc it = arc_of(history);
    const double ahead = share - history->at[0],
                 discriminant = it.rate * it.rate + 4.0 * it.curvature * ahead;
    if (!(it.is_sharp && it.rate > 0.0 && discriminant > 0.0)) {
        for (size_t i = 0; i < history->size; i++)
            theta[i] = history->theta[i] + ahead * (history->slope[i] + (share - history->at[1]) *
                                                                            history->curvature[i]);
        return;
    }
    const double s = 2.0 * ahead / (it.rate + sqrt(discriminant)),
                 turn = (s + it.lengths[0]) / (it.lengths[0] + it.lengths[1]);
    for (size_t i = 0; i < history->size; i++) {
        const double heading = history->slope[i] * it.rates[0];
        theta[i] = history->theta[i] +
                   s * (heading + turn * (heading - earlier_slope(history, i) * it.rates[1]));
    }
}
