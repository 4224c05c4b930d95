/* A symmetric matrix over dense columns and levels. A level meets no other, so the levels are
 * eliminated by a Schur complement:
 *
 *     | A   M |        within = A - M h^-1 M'
 *     | M'  h |        with h diagonal
 *
 * See "Many levels" in docs/solver.md. */
#pragma once

#include "host/model/matrix.h"

typedef struct {
    size_t columns, levels;
    double *within; /* upper triangle; A until the levels are eliminated */
    double *border; /* for each level its column of M, or later of M h^-1, and then h */
    bool *is_free;  /* by column. The others, and levels with h = 0, get 0 in every solution. */
    double *factor; /* Cholesky's, of `within` on the free columns */
    size_t *kept;   /* work */
} ul_schur;

static inline double *ul_border_of(const ul_schur *schur, size_t level) {
    return schur->border + level * (schur->columns + 1);
}

/* Zeros, with every column free. */
unlurk_status ul_new_schur(unlurk_context *ctx, ul_arena *arena, size_t columns, size_t levels,
                           ul_schur *schur);

/* A column that the levels span is left all 0. */
unlurk_status ul_eliminate_levels(unlurk_context *ctx, const ul_schur *schur);

/* X' diag(weight) X / rows, with its levels eliminated. `weight` may be NULL. */
unlurk_status ul_schur_gram(unlurk_context *ctx, ul_arena *arena, const ul_matrix *matrix,
                            const double *weight, ul_schur *schur);

/* Holds each column whose diagonal is at most `negligible`, or of which the free ones before it
 * leave at most a share of `collinear`. Then it factors the rest. */
void ul_choose_columns(const ul_schur *schur, double negligible, double collinear);

/* False unless `within` is positive definite on the free columns. */
bool ul_factor_schur(const ul_schur *schur);

/* With the whole matrix as L L': vector = L^-1 vector, and vector = L'^-1 vector. */
void ul_whiten(const ul_schur *schur, double *vector);
void ul_unwhiten(const ul_schur *schur, double *vector);

static inline void ul_schur_solve(const ul_schur *schur, double *vector) {
    ul_whiten(schur, vector);
    ul_unwhiten(schur, vector);
}

/* Whether a column is free, or a level, which come after them, has any weight. */
static inline bool ul_is_solved_for(const ul_schur *schur, size_t j) {
    return j < schur->columns ? schur->is_free[j]
                              : ul_border_of(schur, j - schur->columns)[schur->columns] > 0.0;
}

/* Takes from each level's entry what the dense ones account for. */
void ul_complete_solution(const ul_schur *schur, double *vector);

/* a' (the whole matrix) b */
double ul_schur_product(const ul_schur *schur, const double *a, const double *b);
