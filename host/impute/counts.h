/* The model of counts over person-time, with which the draws of their predictors must agree. A
 * regression on the count cannot stand in for it: the count's meaning depends on the time. See
 * Bartlett, Seaman, White and Carpenter, "Multiple imputation of covariates by fully conditional
 * specification: accommodating the substantive model". */
#pragma once

#include "host/core/generator.h"
#include "host/model/matrix.h"

typedef struct {
    const ul_matrix *predictors; /* without the count, and with the logarithm of the time */
    const double *y, *observed;  /* by row; the first is 0 where the second is */
    double *coefficients, *index;
    double excess; /* The variance is mean + excess mean^2. */
} ul_count_model;

unlurk_status ul_start_count_model(unlurk_context *ctx, ul_arena *arena,
                                   const ul_matrix *predictors, const double *y,
                                   const double *observed, ul_count_model *model);

/* Draws the coefficients given the predictors as they stand, by the Bayesian bootstrap. */
unlurk_status ul_draw_count_model(unlurk_context *ctx, ul_generator *random, ul_count_model *model);

/* Of a row's count if its index were shifted, up to a constant. */
double ul_count_log_likelihood(const ul_count_model *model, size_t row, double shift);
