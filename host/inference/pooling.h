/* Rubin's rules: over M imputations the variance is W + (1 + 1 / M) B, with W the mean variance and
 * B that of the estimates. Intervals, bands and the bootstrap all take it from here. */
#pragma once

#include "host/inference/intervals.h"
#include "host/study/study.h"

/* What stretches the imputations' deviations, so that their mean square is (1 + 1 / M) B. */
static inline double ul_between_stretch(size_t count) {
    return count > 1 ? sqrt((double)(count + 1) / (double)(count - 1)) : 1.0;
}

double ul_pooled_estimate(const double *estimates, size_t count);

/* (1 + 1 / M) B, between two quantities. */
double ul_between_covariance(const double *a, const double *b, size_t count);

/* From a number of each for every dataset, with Barnard and Rubin's degrees of freedom. One dataset
 * has those of its variance. */
ul_wald ul_pooled_wald(const ul_study *study, const double *estimates, const double *variances);

/* A method: what it makes of one of a study's datasets. */
typedef struct {
    size_t count;
    /* Sets the estimates, and for each a column of the rows' influence values. If the dataset has
     * few counts, it also sets the variances that the model implies. */
    unlurk_status (*estimate)(void *task, size_t dataset, double *estimates, double *influence,
                              double *model_variances);
    void *task;
} ul_estimating;

/* A method's intervals, under the sampling plan. `*influence` is room, made on first use. */
unlurk_status ul_infer(const ul_study *study, ul_estimating method, ul_arena *arena,
                       double **influence, ul_wald *walds);
