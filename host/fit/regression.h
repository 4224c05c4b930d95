/* The regression that the corrections and imputation fit. With residuals e = y - link(x B) - added
 * T, it solves
 *
 *     sum weight x e' = 0,      sum weight instruments (V^-1 e)' = 0,
 *
 * where V is the variance of the multinomial logit link(x B), or I under the identity link. Least
 * squares, instrumental variables, and logistic and multinomial regression are special cases. */
#pragma once

#include "host/fit/blocks.h"
#include "host/fit/newton.h"

/* A matrix that is left out has no columns. All columns should be of about unit size. */
typedef struct {
    ul_matrix y, x, added;
    ul_matrix instruments; /* `added` itself if left out, as it must be under the logit link */
    const double *weight;  /* or NULL */
    bool logit;

    /* For the logit link, as in newton.h. */
    const double *precisions;
    const bool *is_free; /* NULL, or the coefficients that may move */
    double longest_step, enough_rise;
    bool steps_by_rows; /* A step's length is the most that it moves any row's predictor. */
} ul_regression;

typedef struct {
    ul_fit_state state;
    double *baseline, *added; /* B and T, with a column for each of y's */
    ul_schur information;     /* under the logit link, the summed scoring matrix */
    double *inverse;          /* under the identity link, of that of one y */
} ul_coefficients;

/* A fit that fails is no error: see its state. */
unlurk_status ul_regress(unlurk_context *ctx, ul_arena *arena, ul_regression regression,
                         ul_coefficients *fit);

/* Turns the indexes of levels 1 to `count`, which are `lead` apart, into their probabilities, and
 * returns that of level 0. */
static inline double ul_softmax(double *indexes, size_t count, size_t lead) {
    double top = 0.0;
    for (size_t j = 0; j < count; j++)
        top = indexes[j * lead] > top ? indexes[j * lead] : top;
    const double first = top > 0.0 ? exp(-top) : 1.0;
    double total = first;
    for (size_t j = 0; j < count; j++)
        total += indexes[j * lead] = indexes[j * lead] == top ? 1.0 : exp(indexes[j * lead] - top);
    const double share = 1.0 / total;
    for (size_t j = 0; j < count; j++)
        indexes[j * lead] *= share;
    return first * share;
}
