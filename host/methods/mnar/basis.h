/* Orthonormal bases of the study's terms. All come from one Gram matrix for each arm, so a further
 * pattern of missing values costs no further pass over the rows. */
#pragma once

#include "host/methods/mnar/study.h"

/* Of one arm's rows, each counted as often as its weight says. */
typedef struct {
    size_t size;          /* the study's terms */
    double complete;      /* rows */
    double *gram;         /* the sum over those of terms times terms' */
    double *pattern_sums; /* by pattern: the sum of the terms over its rows */
} ul_mnar_moments;

unlurk_status ul_mnar_moments_of(unlurk_context *ctx, ul_arena *arena, const ul_mnar_study *study,
                                 size_t arm, const double *weight, ul_mnar_moments *moments);

/* The sum over an arm's complete rows of weight times value times each term. */
void ul_mnar_sum_terms(const unlurk_context *ctx, const ul_mnar_study *study, size_t arm,
                       const double *weight, const double *values, double *sums);

typedef struct {
    size_t count, *terms; /* those kept */
    double *inverse;      /* upper triangular: the basis is those terms times this */
    double rows;          /* that it is orthonormal over */
} ul_mnar_basis;

/* With no list, of the first `list.count` terms. */
unlurk_status ul_mnar_basis_of(unlurk_context *ctx, ul_arena *arena, const ul_mnar_moments *moments,
                               ul_mnar_list list, ul_mnar_basis *basis);

/* From sums by the study's term to means by the basis's column. */
void ul_mnar_project(const ul_mnar_basis *basis, const double *sums, double *means);

/* From coefficients of the basis to those of the study's terms, which are zero on entry. */
void ul_mnar_expand(const ul_mnar_basis *basis, const double *coefficients, double *of_terms);

/* The ridge logit of y on a basis, over the rows of `terms`. Leaves coefficients as above. */
unlurk_status ul_mnar_logit(unlurk_context *ctx, const ul_matrix *terms, const ul_mnar_basis *basis,
                            const double *y, const double *weight, double *of_terms,
                            bool *converged);
