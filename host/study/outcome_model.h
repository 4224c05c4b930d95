/* One dataset's ordinary regression of the outcome. Its columns are the design's q, any that a
 * flexible fit adds, and last the treatment times each modifier. */
#pragma once

#include "host/fit/added_columns.h"
#include "host/study/dataset.h"

/* The model points into itself, so it must not move. */
typedef struct {
    const ul_dataset *dataset;
    const ul_matrix *q;            /* the dataset's, unless terms are left out */
    ul_added_columns added;        /* Its leading terms are the last modifiers. */
    size_t first_treated, treated; /* where the treatment's columns start, and their count */
    double mean_treatment; /* is taken off in the products, so that q's slopes are average ones */
    ul_glm glm;
    ul_fit fit;
} ul_outcome_model;

unlurk_status ul_fit_outcome(unlurk_context *ctx, ul_arena *arena, const ul_dataset *dataset,
                             ul_family family, ul_outcome_model *model);

/* A model again, on a resample of its dataset. */
unlurk_status ul_refit_outcome(unlurk_context *ctx, ul_arena *arena,
                               const ul_outcome_model *original, const ul_dataset *resample,
                               ul_outcome_model *model);

/* A plain model with more columns. */
unlurk_status ul_fit_flexible(unlurk_context *ctx, ul_arena *arena, const ul_outcome_model *plain,
                              const ul_added_columns *added, ul_outcome_model *model);

/* A plain model with the treatment's coefficients held at 0. */
unlurk_status ul_fit_without_treatment(unlurk_context *ctx, ul_arena *arena,
                                       const ul_outcome_model *plain, ul_outcome_model *model);

/* The coefficient of a plain model without the terms marked in `members`; NaN if it has none. */
unlurk_status ul_coefficient_without(unlurk_context *ctx, const ul_outcome_model *plain,
                                     const bool *members, double *coefficient);

/* The coefficients of the design, its levels included. */
void ul_design_coefficients(const ul_outcome_model *model, double *coefficients);

/* Whether it has a finite fit, in which the effect is known for every row. In a resample, where a
 * rare level often separates, only the effect need be finite. */
bool ul_has_effect(const ul_outcome_model *model);

/* As the GLM's fill, but with the modifiers alone in the treatment's columns. */
void ul_fill_before_treatment(const ul_outcome_model *model, ul_rows block, double *x);

/* What multiplies modifier `j` in a row whose treatment is z. */
static inline double ul_treatment_factor(const ul_outcome_model *model, size_t j, double z) {
    return j == 0 ? z : z - model->mean_treatment;
}

static inline double ul_coefficient_of(const ul_outcome_model *model) {
    return ul_effect_unit(model->dataset) * model->fit.coefficients[model->first_treated];
}

/* Each row's influence on the function of the coefficients whose gradient times H^-1 is `adjoint`.
 * For Cox's model `trend`, unless it is NULL, gets each row's share of that function's drift in
 * time. */
unlurk_status ul_influence_along(unlurk_context *ctx, const ul_outcome_model *model,
                                 const double *adjoint, double *influence, double *trend);

/* The same for the treatment's coefficient. `*model_variance` is what the model itself implies. */
unlurk_status ul_coefficient_influence(unlurk_context *ctx, const ul_outcome_model *model,
                                       double *influence, double *trend, double *model_variance);

/* The residual standard deviation of a Gaussian outcome, in the user's units. */
double ul_residual_sigma(const unlurk_context *ctx, const ul_outcome_model *model);
