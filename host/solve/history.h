/* The last three roots on a ray, and what they predict. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Newton's divided differences of theta through three shares of the ray, the latest first. Where
 * shares are equal the differences are derivatives. */
typedef struct {
    size_t size;
    double length; /* of the whole ray */
    double at[3];
    double *theta, *slope, *curvature;
} ul_ray_history;

void ul_extend_history(ul_ray_history *history, double share, const double *theta);

/* How much further the ray seems to go before it folds back, as a share of it; or infinity. */
double ul_share_to_fold(const ul_ray_history *history);

void ul_predict_root(const ul_ray_history *history, double share, double *theta);
