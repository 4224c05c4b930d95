/* One row's Fredholm equation A a = b and its Tikhonov solution, for any two families.
 *
 * Everything is scaled by sqrt(prior), which makes A symmetric. Each cell gives a vector of
 * numbers, and A, b and their derivatives are sums of products of those: the moments. With
 * p = sqrt(g / prior) posterior and q_j = p (r_j - s_j / 2),
 *
 *     A = sum p p'                  dA/dj = N_j + N_j',    N_j = sum q_j p'
 *     b = sum p (sqrt(g) s)'        db/dj = sum q_j (sqrt(g) s)' + sum p (sqrt(g) (ds/dj + s s_j /
 * 2))'
 *
 * The functions here give one entry each, so that a CPU can loop and a GPU can share them out.
 *
 * See "A row's score" in docs/method.md. */
#pragma once

#include "kernels/cell.h"

/* A cell's vector: [the last sum's right sides | sqrt(g) s | p | q_1 .. q_directions]. */
typedef struct {
    int m, d, directions;
    int score, posterior, length; /* where sqrt(g) s and p start, and the whole length */
    int tall;                     /* the length of [p | q_1 ..] */
    int moments;
} ul_layout;

UL_INLINE ul_layout ul_layout_of(ul_shape shape, int points) {
    ul_layout layout;
    layout.m = points;
    layout.d = ul_parameters(shape);
    layout.directions = ul_directions(shape);
    layout.score = layout.directions * layout.d;
    layout.posterior = layout.score + layout.d;
    layout.tall = points * (1 + layout.directions);
    layout.length = layout.posterior + layout.tall;
    layout.moments = layout.score * points + (layout.d + points) * layout.tall;
    return layout;
}

/* `cell` is a row whose z and y are a node's, and `weight` is that node's. */
UL_INLINE void ul_cell_vector_of(const ul_row_model *model, const ul_row *cell,
                                 const ul_densities *table, ul_real weight, ul_shape shape,
                                 ul_real *vector) {
    const ul_layout layout = ul_layout_of(shape, model->points);
    const int m = layout.m, d = ul_parameters(shape), first = ul_first_direction(shape);
    ul_real *p = vector + layout.posterior;
    ul_score s;
    const ul_cell_mass mass = ul_cell_score(model, cell, table, shape, NULL, p, &s);
    const ul_real root_mass = ul_sqrt(weight * mass.total) * ul_exp(0.5 * mass.peak);
    UL_EACH (i, d) {
        vector[layout.score + i] = root_mass * s.value[i];
        UL_EACH (j, ul_directions(shape))
            vector[j * d + i] =
                root_mass * (s.slope[i][first + j] + 0.5 * s.value[i] * s.value[first + j]);
    }
    const ul_real normaliser = root_mass / mass.total;
    for (int k = 0; k < m; k++) {
        p[k] *= normaliser * model->point[k].inverse_root_prior;
        UL_EACH (j, ul_directions(shape))
            p[(1 + j) * m + k] = p[k] * (p[(1 + j) * m + k] - 0.5 * s.value[first + j]);
    }
}

/* The moments have a column for each vector entry up to the end of p. It holds the sums of that
 * entry times [p], for entries before `score`, or times [p | q_1 ..]. */
UL_INLINE int ul_moment_column(const ul_layout *layout, int entry) {
    return entry < layout->score
               ? entry * layout->m
               : layout->score * layout->m + (entry - layout->score) * layout->tall;
}

/* The two vector entries whose product a moment sums. */
UL_INLINE void ul_moment_factors(const ul_layout *layout, int moment, int *left, int *right) {
    const int rest = moment - layout->score * layout->m;
    *left = layout->posterior + (rest < 0 ? moment % layout->m : rest % layout->tall);
    *right = rest < 0 ? moment / layout->m : layout->score + rest / layout->tall;
}

typedef struct {
    ul_layout layout;
    const ul_real *moments;
    double alpha;
} ul_fredholm;

/* Column k of A, followed by column k of each N_j. */
UL_INLINE const ul_real *ul_kernel_column(const ul_fredholm *system, int k) {
    return system->moments + ul_moment_column(&system->layout, system->layout.posterior + k);
}

/* Column i of b, followed by the first sum of each of its derivatives. */
UL_INLINE const ul_real *ul_right_side(const ul_fredholm *system, int i) {
    return system->moments + ul_moment_column(&system->layout, system->layout.score + i);
}

/* (A x)[k] */
UL_INLINE ul_real ul_apply_kernel(const ul_fredholm *system, int k, const ul_real *x) {
    const ul_real *column = ul_kernel_column(system, k);
    ul_real sum = ul_splat(0.0);
    for (int l = 0; l < system->layout.m; l++)
        sum += column[l] * x[l];
    return sum;
}

/* (dA/dj x)[k] */
UL_INLINE ul_real ul_apply_kernel_slope(const ul_fredholm *system, int j, int k, const ul_real *x) {
    const int m = system->layout.m, n_j = (1 + j) * m;
    const ul_real *column = ul_kernel_column(system, k) + n_j;
    const ul_real *row = ul_kernel_column(system, 0) + n_j + k;
    ul_real sum = ul_splat(0.0);
    for (int l = 0; l < m; l++, row += system->layout.tall)
        sum += (column[l] + *row) * x[l];
    return sum;
}

/* The equations solved are W (A a - b) + alpha a = 0 with W = A. At alpha = 0, W is I, which has
 * the same solution and does not square the condition number. This is (W x)[k]. */
UL_INLINE ul_real ul_apply_weight(const ul_fredholm *system, int k, const ul_real *x) {
    return system->alpha > 0.0 ? ul_apply_kernel(system, k, x) : x[k];
}

/* (W A + alpha I)[k, l] */
UL_INLINE ul_real ul_tikhonov_entry(const ul_fredholm *system, int k, int l) {
    return ul_apply_weight(system, k, ul_kernel_column(system, l)) + (k == l ? system->alpha : 0.0);
}

/* (W b)[k, i], from which the Tikhonov matrix gives a. */
UL_INLINE ul_real ul_tikhonov_right_side(const ul_fredholm *system, int k, int i) {
    return ul_apply_weight(system, k, ul_right_side(system, i));
}

/* An entry of the residual b - A a, and of its derivatives with `a` held still, laid out as a
 * correction is. */
UL_INLINE ul_real ul_residual_entry(const ul_fredholm *system, const ul_real *a, int column,
                                    int k) {
    const int m = system->layout.m, i = column % system->layout.d,
              j = column / system->layout.d - 1;
    const ul_real *a_i = a + (ptrdiff_t)i * m;
    if (j < 0)
        return ul_right_side(system, i)[k] - ul_apply_kernel(system, k, a_i);
    return ul_right_side(system, i)[(1 + j) * m + k] +
           system->moments[ul_moment_column(&system->layout, j * system->layout.d + i) + k] -
           ul_apply_kernel_slope(system, j, k, a_i);
}

/* The right side from which the Tikhonov matrix gives a derivative column of the correction. */
UL_INLINE ul_real ul_slope_right_side(const ul_fredholm *system, const ul_real *residual,
                                      int column, int k) {
    const int m = system->layout.m, i = column % system->layout.d,
              j = column / system->layout.d - 1;
    const ul_real moved = ul_apply_weight(system, k, residual + (ptrdiff_t)column * m);
    return system->alpha > 0.0
               ? moved + ul_apply_kernel_slope(system, j, k, residual + (ptrdiff_t)i * m)
               : moved;
}
