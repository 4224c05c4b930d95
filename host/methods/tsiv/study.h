/* The two files of a two-sample study, pooled, and its working models. */
#pragma once

#include "host/core/method.h"
#include "host/methods/corrections/roles.h"
#include "host/methods/corrections/working_model.h"

/* The lists of terms: C, then l, d, s, f and m of docs/tsiv.md. */
enum {
    UL_TSIV_COVARIATES,
    UL_TSIV_OUTCOME,
    UL_TSIV_TREATMENT,
    UL_TSIV_SAMPLE,
    UL_TSIV_INSTRUMENT,
    UL_TSIV_MODIFIERS,
    UL_TSIV_LISTS
};

/* The rows of the primary file come first. */
typedef struct {
    size_t rows, primary;
    double *y, *a, *z;           /* of about unit size, and 0 where unseen */
    double *in_primary;          /* R */
    double effect_scale;         /* turns an effect of a on y into the user's units */
    double z_scale;              /* likewise for z */
    const ul_column *instrument; /* as the terms use it */
    ul_working_model lists[UL_TSIV_LISTS];
    bool binary_z, z_moves_treatment, logistic_treatment, logistic_instrument;
} ul_tsiv_study;

static inline const ul_matrix *ul_tsiv_design(const ul_tsiv_study *study, size_t list) {
    return &study->lists[list].design.q;
}

/* Also describes the study in the result. */
unlurk_status ul_tsiv_read_study(unlurk_context *ctx, ul_pool *pool, const ul_request *request,
                                 json_t *result, ul_tsiv_study *study);
