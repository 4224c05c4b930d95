/* One fit: learnt on the rows with weight, and evaluated on all. docs/mnar.md has the notation. */
#pragma once

#include "host/methods/mnar/basis.h"

typedef struct {
    const ul_mnar_study *study;
    const double *weight;
    double penalty;
    ul_mnar_moments moments[2];
    ul_mnar_basis bases[2]; /* h, by arm */

    /* By complete row. */
    double *effect;     /* tau */
    double *mean;       /* m of the row's own arm */
    double *odds;       /* xi */
    double *correction; /* corr */
    double *alpha;

    double *imputed; /* imp, by row */
} ul_mnar_fit;

/* w, the rows that a complete row stands for. */
static inline double ul_mnar_standing(const double *odds, size_t row) {
    return odds && odds[row] > 0.0 ? 1.0 + odds[row] : 1.0;
}

/* (2A - 1) alpha res */
static inline double ul_mnar_weighted_residual(const ul_mnar_fit *fit, const double *alpha,
                                               size_t row) {
    return (2.0 * fit->study->treated[row] - 1.0) * alpha[row] *
           (fit->study->y[row] - fit->mean[row]);
}

static inline double ul_mnar_score(const ul_mnar_fit *fit, size_t row) {
    return fit->imputed[row] +
           (row < ul_mnar_complete(fit->study)
                ? fit->correction[row] + ul_mnar_weighted_residual(fit, fit->alpha, row)
                : 0.0);
}
