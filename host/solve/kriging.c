/* Kriging from the nearest points: with k(a, b) = exp(-|a - b|^2 / (2 L^2)),
 *
 *     f(x) = k(x, X) (k(X, X) + noise)^-1 f(X)
 *
 * It needs no grid, so rays, searches and grids all gain from each other's roots. */
#include "host/solve/kriging.h"

#include <cblas.h>
#include <lapacke.h>

enum { NEIGHBOURS = 32 };
static const double LEAST_NOISE = 1e-13;
/* A point this close to another replaces it, so that a search does not crowd out the rest. */
static const double SAME_POINT = 1e-4, LEAST_SHARE_LEFT = 1e-9;

static size_t slot_for(ul_kriging *kriging, ul_coordinates at) {
    for (size_t i = 0; i < kriging->count; i++)
        if (ul_squared_distance(kriging->points[i].at, at) < SAME_POINT * SAME_POINT)
            return i;
    if (kriging->count < kriging->most)
        return kriging->count++;
    const size_t slot = kriging->oldest;
    kriging->oldest = slot + 1 < kriging->most ? slot + 1 : 0;
    return slot;
}

unlurk_status ul_kriging_add(unlurk_context *ctx, ul_arena *arena, ul_kriging *kriging,
                             ul_coordinates at, const double *values, double error) {
    if (kriging->count == kriging->room && kriging->room < kriging->most) {
        kriging->room = ul_smaller(2 * kriging->room + 4, kriging->most);
        UL_GROW(ctx, arena, kriging->points, kriging->room);
        UL_GROW(ctx, arena, kriging->values, kriging->room * kriging->size);
    }
    const size_t slot = slot_for(kriging, at);
    kriging->points[slot] = (ul_sample_point){at, error * error + LEAST_NOISE};
    memcpy(kriging->values + slot * kriging->size, values, kriging->size * sizeof *values);
    return UNLURK_OK;
}

/* Nearest first. */
static int find_neighbours(const ul_kriging *kriging, ul_coordinates at, size_t *nearest) {
    const int most = kriging->neighbours ? (int)kriging->neighbours : NEIGHBOURS;
    double distances[NEIGHBOURS];
    int count = 0;
    for (size_t i = 0; i < kriging->count; i++) {
        const double distance = ul_squared_distance(kriging->points[i].at, at);
        if (count == most && distance >= distances[count - 1])
            continue;
        int place = count < most ? count++ : count - 1;
        for (; place > 0 && distances[place - 1] > distance; place--) {
            distances[place] = distances[place - 1];
            nearest[place] = nearest[place - 1];
        }
        distances[place] = distance;
        nearest[place] = i;
    }
    return count;
}

static double kernel(const ul_kriging *kriging, ul_coordinates a, ul_coordinates b) {
    return exp(-0.5 * ul_squared_distance(a, b) / (kriging->length * kriging->length));
}

double ul_add_prediction(const ul_kriging *kriging, ul_coordinates at, double factor,
                         double *values) {
    size_t nearest[NEIGHBOURS];
    const int count = find_neighbours(kriging, at, nearest), order = count + 1;
    ul_sample_point used[NEIGHBOURS + 1];
    double matrix[(NEIGHBOURS + 1) * (NEIGHBOURS + 1)], weights[NEIGHBOURS + 1],
        shared[NEIGHBOURS + 1];
    for (int j = 0; j < order; j++) {
        used[j] = j < count ? kriging->points[nearest[j]] : (ul_sample_point){.noise = LEAST_NOISE};
        shared[j] = weights[j] = kernel(kriging, used[j].at, at);
        for (int i = 0; i < j; i++)
            matrix[j * order + i] = kernel(kriging, used[i].at, used[j].at);
        matrix[j * order + j] = 1.0 + used[j].noise;
    }
    if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'U', order, 1, matrix, order, weights, order) != 0)
        return 1.0;
    for (int j = 0; j < count; j++)
        cblas_daxpy((int)kriging->size, factor * weights[j],
                    kriging->values + nearest[j] * kriging->size, 1, values, 1);
    return sqrt(fmax(0.0, 1.0 - cblas_ddot(order, shared, 1, weights, 1)));
}

int ul_find_history(const ul_kriging *kriging, ul_coordinates end, size_t history[UL_HISTORY],
                    double shares[UL_HISTORY]) {
    const double squared_length = ul_dot_product(end, end);
    int count = 0;
    for (size_t i = 0; i < kriging->count; i++) {
        const ul_coordinates at = kriging->points[i].at;
        const double share = ul_dot_product(at, end) / squared_length;
        if (!(share > 0.0 && share < 1.0 - LEAST_SHARE_LEFT) ||
            (count == UL_HISTORY && share < shares[0]) ||
            ul_squared_distance(at, ul_scaled_by(end, share)) > UL_SAME_RAY * squared_length)
            continue;
        if (count == UL_HISTORY) {
            memmove(history, history + 1, (size_t)--count * sizeof *history);
            memmove(shares, shares + 1, (size_t)count * sizeof *shares);
        }
        int place = count++;
        for (; place > 0 && shares[place - 1] > share; place--) {
            shares[place] = shares[place - 1];
            history[place] = history[place - 1];
        }
        shares[place] = share;
        history[place] = i;
    }
    return count;
}
