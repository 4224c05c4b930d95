/* Kriging from the nearest stations: with k(a, b) = exp(-|a - b|^2 / (2 L^2)),
 *
 *     f(x) = k(x, X) (k(X, X) + noise)^-1 f(X)
 *
 * It needs no grid, so rays, searches and grids all gain from each other's roots. */
#include "host/solve/chart.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { NEIGHBOURS = 32 };
static const double SMOOTH_LENGTH = 3.0, LEAST_NOISE = 1e-13;
/* A station this close to another replaces it, so that a search does not crowd out the rest. */
static const double SAME_STATION = 1e-4, LEAST_SHARE_LEFT = 1e-9;

static size_t slot_for(ul_chart *chart, ul_spot at) {
    for (size_t i = 0; i < chart->count; i++)
        if (ul_squared_distance(chart->stations[i].at, at) < SAME_STATION * SAME_STATION)
            return i;
    if (chart->count < chart->most)
        return chart->count++;
    const size_t slot = chart->oldest;
    chart->oldest = slot + 1 < chart->most ? slot + 1 : 0;
    return slot;
}

unlurk_status ul_chart_add(unlurk_context *ctx, ul_arena *arena, ul_chart *chart, ul_spot at,
                           const double *values, double error) {
    if (chart->count == chart->room && chart->room < chart->most) {
        chart->room = ul_smaller(2 * chart->room + 4, chart->most);
        UL_GROW(ctx, arena, chart->stations, chart->room);
        UL_GROW(ctx, arena, chart->values, chart->room * chart->size);
    }
    const size_t slot = slot_for(chart, at);
    chart->stations[slot] = (ul_station){at, error * error + LEAST_NOISE};
    memcpy(chart->values + slot * chart->size, values, chart->size * sizeof *values);
    return UNLURK_OK;
}

/* Nearest first. */
static int find_neighbours(const ul_chart *chart, ul_spot at, size_t *nearest) {
    double distances[NEIGHBOURS];
    int count = 0;
    for (size_t i = 0; i < chart->count; i++) {
        const double distance = ul_squared_distance(chart->stations[i].at, at);
        if (count == NEIGHBOURS && distance >= distances[count - 1])
            continue;
        int place = count < NEIGHBOURS ? count++ : count - 1;
        for (; place > 0 && distances[place - 1] > distance; place--) {
            distances[place] = distances[place - 1];
            nearest[place] = nearest[place - 1];
        }
        distances[place] = distance;
        nearest[place] = i;
    }
    return count;
}

static double kernel(ul_spot a, ul_spot b) {
    return exp(-0.5 * ul_squared_distance(a, b) / (SMOOTH_LENGTH * SMOOTH_LENGTH));
}

void ul_add_prediction(const ul_chart *chart, ul_spot at, double factor, double *values) {
    size_t nearest[NEIGHBOURS];
    const int count = find_neighbours(chart, at, nearest), order = count + 1;
    ul_station used[NEIGHBOURS + 1];
    double matrix[(NEIGHBOURS + 1) * (NEIGHBOURS + 1)], weights[NEIGHBOURS + 1];
    for (int j = 0; j < order; j++) {
        used[j] = j < count ? chart->stations[nearest[j]] : (ul_station){.noise = LEAST_NOISE};
        weights[j] = kernel(used[j].at, at);
        for (int i = 0; i < j; i++)
            matrix[j * order + i] = kernel(used[i].at, used[j].at);
        matrix[j * order + j] = 1.0 + used[j].noise;
    }
    if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'U', order, 1, matrix, order, weights, order) != 0)
        return;
    for (int j = 0; j < count; j++)
        cblas_daxpy((int)chart->size, factor * weights[j], chart->values + nearest[j] * chart->size,
                    1, values, 1);
}

int ul_find_trail(const ul_chart *chart, ul_spot end, size_t trail[UL_TRAIL],
                  double shares[UL_TRAIL]) {
    const double squared_length = ul_spot_product(end, end);
    int count = 0;
    for (size_t i = 0; i < chart->count; i++) {
        const ul_spot at = chart->stations[i].at;
        const double share = ul_spot_product(at, end) / squared_length;
        if (!(share > 0.0 && share < 1.0 - LEAST_SHARE_LEFT) ||
            (count == UL_TRAIL && share < shares[0]) ||
            ul_squared_distance(at, ul_spot_times(end, share)) > UL_SAME_RAY * squared_length)
            continue;
        if (count == UL_TRAIL) {
            memmove(trail, trail + 1, (size_t)--count * sizeof *trail);
            memmove(shares, shares + 1, (size_t)count * sizeof *shares);
        }
        int place = count++;
        for (; place > 0 && shares[place - 1] > share; place--) {
            shares[place] = shares[place - 1];
            trail[place] = trail[place - 1];
        }
        shares[place] = share;
        trail[place] = i;
    }
    return count;
}
