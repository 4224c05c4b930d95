/* The one regression that the corrections fit. With residuals e = y - link(x B) - added T,
 * it solves
 *
 *     sum weight x e' = 0,      sum weight instruments (V^-1 e)' = 0,
 *
 * where V is the variance of the multinomial logit link(x B), or I under the identity link. Least
 * squares, instrumental variables, and logistic and multinomial regression are special cases. */
#pragma once

#include "host/fit/blocks.h"

/* A matrix that is left out has no columns. All columns should be of about unit size. */
typedef struct {
    ul_matrix y, x, added;
    ul_matrix instruments; /* `added` itself if left out, as it must be under the logit link */
    const double *weight;  /* or NULL */
    bool logit;

    /* For the logit link. */
    size_t most_steps;
    double longest_move; /* of a row's predictor in a step. With 0, which needs a single y and
                            nothing added, steps that raise the loss are halved instead. */
    double ridge;        /* half this, times the squares of B but for its first, joins the loss */
} ul_regression;

typedef enum { UL_FIT_SOLVED, UL_FIT_SINGULAR, UL_FIT_DIVERGED } ul_fit_state;

typedef struct {
    ul_fit_state state;
    double *baseline, *added; /* B and T, with a column for each of y's */
    double *inverse; /* of the summed scoring matrix; under the identity link, of one y's */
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

/* log(1 + exp(index)) - y index */
static inline double ul_logistic_loss(double index, double y) {
    return fmax(index, 0.0) + log1p(exp(-fabs(index))) - y * index;
}
