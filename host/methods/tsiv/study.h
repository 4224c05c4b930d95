/* The two files of a two-sample study, joined, and its working models. */
#pragma once

#include "host/methods/corrections/roles.h"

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

/* The first two are also the numbers of the files that hold them. */
enum { UL_TSIV_OUTCOME_ROLE, UL_TSIV_TREATMENT_ROLE, UL_TSIV_INSTRUMENT_ROLE, UL_TSIV_ROLES };

/* The rows of the primary file come first. */
typedef struct {
    ul_role roles[UL_TSIV_ROLES];
    ul_table tables[2];
    ul_working_model instruments; /* On the regression route they are expanded over both files. */
    bool is_regression;
    const ul_survey *survey;

    /* The rest is for the weighting route, but for the covariates' terms. */
    size_t rows, primary;
    double *y, *a, *z;                 /* of about unit size, and 0 where unseen */
    double *in_primary, *in_auxiliary; /* R, and 1 - R */
    const double *certain_h;     /* NULL, or by row the limit of the treatment's index, or 0 */
    bool *free_in_h;             /* the coefficients that the other rows determine */
    double effect_scale;         /* turns an effect of a on y into the user's units */
    double z_scale;              /* turns z into the user's units */
    ul_response z_response;      /* for its name and levels */
    const ul_column *instrument; /* as the terms use it */
    ul_working_model lists[UL_TSIV_LISTS];
    bool binary_z, z_moves_treatment, logistic_treatment, logistic_instrument;
} ul_tsiv_study;

static inline const ul_matrix *ul_tsiv_design(const ul_tsiv_study *study, size_t list) {
    return &study->lists[list].design.q;
}

/* Reads the two files, and chooses the route. It notes the roles and covariates in the correction,
 * in whose arena the study lives. */
unlurk_status ul_tsiv_read_files(const ul_request *request, ul_correction *correction,
                                 ul_tsiv_study *study);

/* Joins them, and builds the weighting route's models. */
unlurk_status ul_tsiv_join_files(ul_correction *correction, ul_tsiv_study *study);

/* Adds the instrument, the modifiers and the models to a result. */
void ul_tsiv_put_study(unlurk_context *ctx, const ul_tsiv_study *study, json_t *result);
