/* The regression routes' regressions. Each is of one response on the same k regressors T and on its
 * file's covariates, and only T's coefficients b are of interest. See docs/regression-routes.md. */
#pragma once

#include "host/fit/glm.h"
#include "host/methods/corrections/survey.h"
#include "host/model/design.h"

/* The rows of one file, among those of the survey. */
typedef struct {
    const ul_table *table;
    size_t first;
    ul_expansion expansion;
    ul_design covariates;
} ul_form_file;

typedef struct {
    const char *role, *name; /* "outcome", and its column */
    ul_family family;
    const ul_form_file *file;
    double *y;    /* of about unit size */
    double scale; /* turns an index into the user's units */
    const double *separated;
    bool *is_free; /* by column of the covariates */

    double *b;
    double *root; /* R, upper triangular. M = R'R is the information on b. */
    /* A row's influence on b is R^-1 whitened score, and its share of M is, between R' and R,
     * information whitened whitened'. */
    ul_matrix whitened;
    double *score, *information;
} ul_reduced_form;

typedef struct {
    unlurk_context *ctx;
    ul_arena *arena;
    const ul_survey *survey;
    ul_form_file files[2];
    size_t file_count;
    ul_matrix regressors; /* over all files; centred, and divided by their scales */
    double *scales;
    size_t k;
    ul_reduced_form *forms;
    size_t count;
} ul_reduced_forms;

/* A form's columns are its file's covariates, every other response whose family is logit, and T. */
typedef struct {
    const ul_reduced_forms *all;
    const ul_reduced_form *own;
} ul_form_design;

/* `weight` is over all files, or NULL. */
ul_glm ul_glm_of_form(const ul_form_design *design, const double *weight);

unlurk_status ul_fit_forms(ul_reduced_forms *forms);

/* A copy in `arena` with the b and R of other weights, and nothing by row. */
unlurk_status ul_refit_forms(unlurk_context *ctx, ul_arena *arena, const ul_reduced_forms *forms,
                             const double *weight, ul_reduced_forms *refitted);

/* The variance of the sum over the forms of load . b, where `loads` has k for each. */
unlurk_status ul_variance_of_forms(const ul_reduced_forms *forms, const double *loads,
                                   double *variance);
