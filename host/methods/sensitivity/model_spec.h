/* From the options to the model that they ask for. */
#pragma once

#include "host/methods/sensitivity/dataset.h"

unlurk_status ul_read_model_spec(unlurk_context *ctx, ul_arena *arena,
                                 const unlurk_options *options, ul_model_spec *spec);

/* Refuses a table in which one column has two roles. */
unlurk_status ul_check_roles(unlurk_context *ctx, const ul_model_spec *spec, const ul_table *table);
