/* The terms and the design of a working model, whose option replaces a default list. */
#pragma once

#include "host/methods/corrections/correction.h"

typedef struct {
    ul_option option;
    const char *may_use; /* the column of the one role that its terms may have, or NULL */
    bool given, no_intercept;
    ul_terms terms;
    ul_expansion expansion;
    ul_design design;
} ul_working_model;

/* The terms of the option. If that was not given, the column `may_use` and then `rest`, either of
 * which may be NULL. Their columns are added to those that the correction wants. */
unlurk_status ul_read_model_terms(ul_correction *correction, ul_option option, const char *may_use,
                                  const ul_terms *rest, ul_working_model *model);

/* Builds the designs of `count` models. The first is the covariates', whose constant and collinear
 * columns are dropped with a warning, there and in the defaults. Any other such column is refused.
 */
unlurk_status ul_build_models(ul_correction *correction, const ul_table *table,
                              ul_working_model *models, size_t count);

/* Refuses a model that is collinear on the rows with weight, which are described as in "the rows
 * with z=0". */
unlurk_status ul_check_model_rank(unlurk_context *ctx, const ul_working_model *model,
                                  const double *weight, const char *rows);

/* Refuses a level of one of a term's factors that no row with weight has. */
unlurk_status ul_refuse_absent_level(unlurk_context *ctx, const ul_working_model *model,
                                     const ul_bound_term *term, const double *weight,
                                     const char *rows);

/* Adds "models": each one's option and terms. */
void ul_put_models(unlurk_context *ctx, json_t *result, const ul_working_model *models,
                   size_t count);

/* The name of a column of the design; NULL if memory ran out. */
const char *ul_model_column_name(ul_arena *arena, const ul_working_model *model, size_t column);
