/* A symmetric matrix over dense columns and levels. A level meets no other, so the levels are
 * eliminated by a Schur complement:
 *
 *     | A   M |        within = A - M h^-1 M'
 *     | M'  h |        with h diagonal
 *
 * See "Many levels" in docs/method.md. */
#pragma once

#include "host/model/matrix.h"

typedef struct {
    size_t columns, levels;
    double *within; /* upper triangle; A until the levels are eliminated */
    double *border; /* for each level its column of M, or later of M h^-1, and then h */
} ul_schur;

static inline double *ul_border_of(const ul_schur *schur, size_t level) {
    return schur->border + level * (schur->columns + 1);
}

unlurk_status ul_new_schur(unlurk_context *ctx, ul_arena *arena, size_t columns, size_t levels,
                           ul_schur *schur);

/* A column that the levels span is left all 0. */
unlurk_status ul_eliminate_levels(unlurk_context *ctx, const ul_schur *schur);

/* X' diag(weight) X / rows with its levels eliminated. `weight` may be NULL. */
unlurk_status ul_schur_gram(unlurk_context *ctx, ul_arena *arena, const ul_matrix *matrix,
                            const double *weight, ul_schur *schur);

/* The two halves of a solve, around that with `within`. A level with h = 0 gets 0. */
void ul_reduce_right_side(const ul_schur *schur, double *vector);
void ul_complete_solution(const ul_schur *schur, double *vector);

/* a' (the whole matrix) b */
double ul_schur_product(const ul_schur *schur, const double *a, const double *b);
