/* The columns that a correction gives a part to: outcome, treatment, controls, instrument. */
#pragma once

#include "host/model/response.h"

typedef struct {
    ul_option option;
    ul_piece piece;
} ul_role;

/* Parses a role's option, and asks for its column. */
unlurk_status ul_read_role(unlurk_context *ctx, ul_arena *arena, const unlurk_options *options,
                           ul_option option, bool as_labels, ul_wanted *wanted, ul_role *role);

/* Refuses a column that has two of the roles. With no table, names are compared as written. */
unlurk_status ul_check_roles_differ(unlurk_context *ctx, const ul_table *table,
                                    const ul_role *roles, size_t count);

/* Refuses terms, from option `list`, that use a role's column. The table may be NULL likewise. */
unlurk_status ul_check_role_unused(unlurk_context *ctx, const ul_table *table, const ul_role *role,
                                   ul_option list, const ul_terms *terms);

/* A role's values, which are refused if too large or too small to compute with. */
unlurk_status ul_read_response(unlurk_context *ctx, ul_arena *arena, const ul_table *table,
                               const unlurk_options *options, const ul_role *role, ul_coding coding,
                               ul_response *response);

/* Divides values that are not 0/1 by their root mean square, and returns the divisor. */
double ul_scale_to_unit(ul_response *response, size_t rows);

/* Puts numbers in place of a role's column, for the terms that use it, and returns the column. */
unlurk_status ul_recode_column(unlurk_context *ctx, ul_table *table, const ul_role *role,
                               double *values, const ul_column **column);
