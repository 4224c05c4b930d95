/* A polynomial on the unit square that grows a node at a time. Term (i, j) is h_i(u) h_j(v), where
 * h_i is 1 at the i-th Leja point and 0 at those before, so a new term leaves the rest alone. See
 * Chkifa, Cohen and Schwab, "High-Dimensional Adaptive Sparse Polynomial Interpolation and
 * Applications to Parametric PDEs". */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { UL_LEJA_POINTS = 17, UL_MOST_NODES = 169 };

typedef struct {
    double points[UL_LEJA_POINTS];                    /* 1, 0, 1/2, ... */
    double at_points[UL_LEJA_POINTS][UL_LEJA_POINTS]; /* h_i at point k, as [k][i] */
    int terms[UL_MOST_NODES][2];
    size_t count;
} ul_interpolant;

void ul_start_interpolant(ul_interpolant *self);

/* Adds a term, after any lower ones that are missing. False if there is no room for them. */
bool ul_add_term(ul_interpolant *self, int i, int j);

/* What the values at the first `count` nodes are multiplied by to give the value at a place. */
void ul_node_weights(const ul_interpolant *self, size_t count, const double at[2], double *weights);
