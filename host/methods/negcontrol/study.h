/* The data and the working models of a negative control study. */
#pragma once

#include "host/methods/corrections/roles.h"

/* The models, in the order in which they are stacked. */
enum {
    UL_NC_TREATMENT,  /* P(A = 1) */
    UL_NC_EXPOSURE,   /* P(Z | a) */
    UL_NC_W_BASELINE, /* P(W | A = 0, Z = 0) */
    UL_NC_CONTRASTS,  /* what a and z add to that */
    UL_NC_Y_BASELINE, /* E[Y | a, Z = 0] */
    UL_NC_RATIO,      /* R(a); for mle, what z adds to E[Y | a, Z = 0] */
    UL_NC_MODELS
};

/* A negative control, with its levels in ascending order. */
typedef struct {
    const char *name;
    ul_factor levels;
} ul_nc_control;

typedef struct {
    size_t rows;
    ul_response outcome, treatment;
    double outcome_scale; /* The outcome's values were divided by this. */
    ul_nc_control z, w;
    size_t confounder_levels;

    const ul_survey *survey;
    ul_working_model *covariates, *models;
    /* As observed, and for the models that may use the treatment, with the other treatment. */
    ul_matrix designs[UL_NC_MODELS][2];
    bool a_contrast, az_contrast;
    bool logit_w, logit_y, pseudo_inverse;
} ul_nc_study;

static inline bool ul_nc_may_use_treatment(size_t model) {
    return model == UL_NC_EXPOSURE || model == UL_NC_Y_BASELINE || model == UL_NC_RATIO;
}
