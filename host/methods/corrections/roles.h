/* The columns that a correction gives a part to: outcome, treatment, controls, instrument. */
#pragma once

#include "host/methods/corrections/working_model.h"

typedef struct {
    ul_option option;
    ul_piece piece;
} ul_role;

/* Parses a role's option, and asks for its column. */
unlurk_status ul_read_role(ul_correction *correction, ul_option option, ul_role *role);

/* Refuses a column that has two of the roles, or has one and is in a model that may not use it.
 * With no table, names are compared as written. */
unlurk_status ul_check_model_roles(unlurk_context *ctx, const ul_table *table, const ul_role *roles,
                                   size_t role_count, const ul_working_model *models,
                                   size_t model_count);

/* The same for a list of regressors and the covariates. A regressor that is no product has a role
 * too. */
unlurk_status ul_check_regressor_roles(unlurk_context *ctx, const ul_table *table,
                                       const ul_role *roles, size_t role_count,
                                       const ul_working_model *regressors,
                                       const ul_working_model *covariates);

/* A role's values, which are refused if too large or too small to compute with. */
unlurk_status ul_read_response(ul_correction *correction, const ul_table *table,
                               const ul_role *role, ul_coding coding, ul_response *response);

/* Divides values that are not 0/1 by their root mean square, and returns the divisor. */
double ul_scale_to_unit(ul_response *response, size_t rows);

/* Leaves in `centred` the values less their mean. `weight` has mean 1, or is NULL. */
void ul_centre_values(const double *values, const double *weight, size_t rows, double *centred);

/* Puts numbers in place of a role's column, for the terms that use it, and returns the column. */
unlurk_status ul_recode_column(unlurk_context *ctx, ul_table *table, const ul_role *role,
                               double *values, const ul_column **column);
