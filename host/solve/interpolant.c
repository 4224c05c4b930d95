#include "host/solve/interpolant.h"

#include <math.h>

enum { CANDIDATES = 512 };

static double distance_product(const ul_interpolant *self, int count, double x) {
    double product = 1.0;
    for (int k = 0; k < count; k++)
        product *= x - self->points[k];
    return product;
}

static void basis_at(const ul_interpolant *self, double x, double *basis) {
    for (int i = 0; i < UL_LEJA_POINTS; i++)
        basis[i] = distance_product(self, i, x) / distance_product(self, i, self->points[i]);
}

void ul_start_interpolant(ul_interpolant *self) {
    self->count = 0;
    for (int i = 0; i < UL_LEJA_POINTS; i++) {
        double furthest = 0.0;
        for (int k = CANDIDATES; k >= 0; k--) {
            const double x = (double)k / CANDIDATES, distance = fabs(distance_product(self, i, x));
            if (distance > furthest) {
                furthest = distance;
                self->points[i] = x;
            }
        }
    }
    for (int k = 0; k < UL_LEJA_POINTS; k++)
        basis_at(self, self->points[k], self->at_points[k]);
}

static bool has_term(const ul_interpolant *self, int i, int j) {
    for (size_t k = 0; k < self->count; k++)
        if (self->terms[k][0] == i && self->terms[k][1] == j)
            return true;
    return false;
}

bool ul_add_term(ul_interpolant *self, int i, int j) {
    if (i >= UL_LEJA_POINTS || j >= UL_LEJA_POINTS)
        return false;
    for (int a = 0; a <= i; a++) {
        for (int b = 0; b <= j; b++) {
            if (has_term(self, a, b))
                continue;
            if (self->count == UL_MOST_NODES)
                return false;
            self->terms[self->count][0] = a;
            self->terms[self->count++][1] = b;
        }
    }
    return true;
}

/* The terms' values at the nodes are a unit triangle, which is solved from the last node back. */
void ul_node_weights(const ul_interpolant *self, size_t count, const double at[2],
                     double *weights) {
    double along[2][UL_LEJA_POINTS];
    basis_at(self, at[0], along[0]);
    basis_at(self, at[1], along[1]);
    for (size_t l = count; l-- > 0;) {
        const int i = self->terms[l][0], j = self->terms[l][1];
        weights[l] = along[0][i] * along[1][j];
        for (size_t k = l + 1; k < count; k++)
            weights[l] -= weights[k] * self->at_points[self->terms[k][0]][i] *
                          self->at_points[self->terms[k][1]][j];
    }
}
