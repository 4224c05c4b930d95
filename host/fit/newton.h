/* Newton's method for every likelihood, and the test of whether it has a maximum.
 *
 * Under separation the likelihood levels off while each step still moves the separated rows' index
 * by about 1, until rounding drowns their information. So a maximum needs a short step, from an
 * information matrix that rounding has not reached. See "The ordinary fit" in docs/solver.md. */
#pragma once

#include "host/fit/schur.h"

typedef enum {
    UL_FIT_CONVERGED,
    UL_FIT_SINGULAR,  /* from the start */
    UL_FIT_SEPARATED, /* The likelihood is at its supremum, but some coefficients run on. */
    UL_FIT_DIVERGED,
} ul_fit_state;

/* Columns should be of about unit size. The levels' coefficients follow theirs. */
typedef struct {
    /* To be set first: the start, and in `information` which columns may move. Those that earlier
     * ones span are then held too. */
    double *coefficients;
    const double *precisions; /* NULL, or of a normal prior at 0 on each coefficient */
    bool is_warm;             /* The start is a finite fit to all rows, so it needs no pilot. */

    ul_fit_state state;
    double *score, *step; /* of the last pass */
    ul_schur information;
    double scale;              /* the information that a column of ones has */
    double *index, *row_score; /* by row, if the likelihood keeps them */
} ul_fit;

typedef struct {
    /* Sets the fit's score, information and scale, at its coefficients. */
    unlurk_status (*evaluate)(unlurk_context *ctx, const void *model, ul_fit *fit);
    const void *model;
    /* For levels that do meet. Then `evaluate` eliminates them, with h = 1, and this multiplies
     * their part of a vector by the inverse of their block. */
    void (*solve_levels)(const void *model, double *vector);
    /* If not 0, steps are cut to this length, and not halved where they overshoot. */
    double longest_step;
    double (*length_of)(const void *model, const double *step); /* or NULL for its norm */
    double enough_rise; /* if not 0: of a last step, in a posterior that is sure to have a mode */
} ul_likelihood;

/* Makes room, with every coefficient 0 and free. */
unlurk_status ul_start_fit(unlurk_context *ctx, ul_arena *arena, size_t columns, size_t levels,
                           ul_fit *fit);

/* A likelihood with no maximum is no error: see the fit's state. */
unlurk_status ul_maximise(unlurk_context *ctx, const ul_likelihood *likelihood, ul_fit *fit);

/* Whether a column's coefficient has a finite limit, though others may have none. */
bool ul_has_limit(const ul_fit *fit, size_t column);
