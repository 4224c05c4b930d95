/* The working models of one sample, each fitted when it is first needed. */
#pragma once

#include "host/fit/regression.h"
#include "host/methods/tsiv/study.h"

typedef enum {
    UL_TSIV_SHARE, /* pi0: the sample model with no terms */
    UL_TSIV_PI,
    UL_TSIV_H,
    UL_TSIV_E,
    UL_TSIV_MODELS
} ul_tsiv_model_name;

typedef struct {
    const ul_working_model *list;
    ul_matrix x;
    const double *y;
    size_t first; /* It is fitted to the rows from here on. */
    bool logistic;
    const double *certain; /* as the study has them for h, or NULL */
    const bool *is_free;
    ul_coefficients coefficients;
    double *fitted; /* by joined row */
} ul_tsiv_model;

typedef struct {
    unlurk_context *ctx;
    ul_arena *arena;
    const ul_tsiv_study *study;
    const double *weight; /* the survey's, or a resample's */
    ul_tsiv_model models[UL_TSIV_MODELS];
} ul_tsiv_sample;

/* Fails, with the reason, as often as it is asked for a model that cannot be fitted. */
unlurk_status ul_tsiv_need(ul_tsiv_sample *sample, ul_tsiv_model_name name,
                           const ul_tsiv_model **model);

/* The derivative of a fitted value by its index. */
static inline double ul_tsiv_slope(const ul_tsiv_model *model, size_t row) {
    return model->logistic ? model->fitted[row] * (1.0 - model->fitted[row]) : 1.0;
}

/* Adds to each row's influence on a sum what it does through a model's coefficients. `slopes` holds
 * the derivative of each row's term by its index, and is overwritten. */
unlurk_status ul_tsiv_allow_for(unlurk_context *ctx, const ul_tsiv_model *model,
                                const double *weight, double *slopes, double *influence);
