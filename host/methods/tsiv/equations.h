/* An estimator's linear equations, sum G H = 0, in the notation of docs/tsiv.md. */
#pragma once

#include "host/methods/tsiv/models.h"

typedef enum {
    UL_TSIV_TSIV,
    UL_TSIV_TS2SLS,
    UL_TSIV_ER,
    UL_TSIV_IPW,
    UL_TSIV_DR,
    UL_TSIV_TR,
    UL_TSIV_DR_EFF,
    UL_TSIV_TR_EFF
} ul_tsiv_estimator;

typedef struct {
    const ul_tsiv_study *study;
    ul_tsiv_estimator estimator;
    const ul_tsiv_model *pi, *h, *e; /* NULL for those that it does not use */
    double *g, *w;                   /* by row */
    double *g_by_index;              /* minus the derivative of g by the index of e */
    double *g_by_variance;    /* minus that by Z's residual variance; NULL unless g uses it */
    double variance;          /* s2 */
    ul_coefficients solution; /* tau is its `added`, with beta in the modifiers' basis */
} ul_tsiv_equations;

static inline size_t ul_tsiv_size(const ul_tsiv_study *study) {
    return ul_tsiv_design(study, UL_TSIV_MODIFIERS)->columns +
           ul_tsiv_design(study, UL_TSIV_OUTCOME)->columns;
}

static inline double ul_tsiv_fitted_h(const ul_tsiv_equations *equations, size_t row) {
    return equations->h ? equations->h->fitted[row] : 0.0;
}

/* Solves with unit weights and Z as the instrument, as for dr in place of dr_eff. Fails with
 * UNLURK_ERR_NUMERIC if a working model does, and with UNLURK_ERR_DATA if J is singular. */
unlurk_status ul_tsiv_solve_plain(ul_tsiv_sample *sample, ul_arena *arena,
                                  ul_tsiv_estimator estimator, ul_tsiv_equations *equations);

/* Solves again, with the equations' present g and w. */
unlurk_status ul_tsiv_solve_linear(const ul_tsiv_sample *sample, ul_arena *arena,
                                   ul_tsiv_equations *self);

/* For each row, `load` . rho at a given tau. With a row of J's inverse, that is its influence on an
 * element of tau. */
unlurk_status ul_tsiv_influence(unlurk_context *ctx, const ul_tsiv_equations *equations,
                                const double *load, const double *tau, double *influence);
